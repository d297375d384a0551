import re

import numpy as np
import pytest
from playwright.sync_api import expect

MODELS = "Standard POD", "Neither", "*Mollified-sharp"
# The title, a source that the question's slider changes, and the options; * marks the true one.
STEPS = [
    ("One shock, or a smear?", "start-refined-data", MODELS),
    ("POD meets a moving shock", "staircase-POD", ("Exactly", "*As a stair", "As a smooth ramp")),
    ("position is random", "ramp-CDF ramp p̃", ("It shrinks", "*It stays", "It grows")),
    ("Spread the jump", "lesson-cut-weight-η", ("It drifts from p", "*It stays p")),
    ("Where is the shock?", "lesson-indicator-data", ("*They shorten", "Nothing", "They lengthen")),
    ("Two views", "after-2-data", ("As it lies", "Alike", "*In its frame")),
    ("Build a prediction", "lesson-built-data", ("From the start", "*Only with them", "Never")),
    ("Ours: bend", "step-refined-sharp-frames", ("*The paper's", "Ours", "Neither", "Both")),
    ("Change the airfoil", "shape-refined-data", MODELS),
]


def answer_in_every_way(tab, source, options):
    """The move is made as stated, or overdone to either end of the slider."""
    right = next(each[1:] for each in options if each.startswith("*"))
    tab.settle()
    opening, tested = tab.data(source), tab.page.get_by_role("slider").first
    for option, key in zip(options, (None, "End", "Home", "End"), strict=False):
        tab.click(option.lstrip("*"))
        tab.sees(f"You say “{option.lstrip('*')}”")
        if key:
            is_lowest = tested.input_value() == tested.get_attribute("min")
            tab.drag(tested, 1 if is_lowest or key == "End" else 0)
        else:
            with tab.changes(source):
                tab.click("Show me")
        verdict = "✓ Right." if option.startswith("*") else f"✗ No, it is “{right}”."
        expect(tab.page.get_by_text(verdict)).to_be_in_viewport(ratio=1, timeout=120_000)
        tab.click("Reset step")
        tab.wait_for(source, opening)
        expect(tab.page.get_by_text(verdict)).to_have_count(0)


@pytest.mark.parametrize("data", ["rae2822", "naca-family"])
def test_no_slider_changes_which_answer_is_right(visit, data):
    tab = visit(f"?data={data}", fresh=True, size=(1280, 720))
    tab.sees("a test case that neither has seen")
    for number, (title, source, options) in enumerate(STEPS):
        tab.sees(title)
        if (number, data) == (8, "rae2822"):
            tab.sees("cannot show this step's effect. All its cases have the same airfoil.")
            tab.click("Open the NACA family")
            expect(tab.slider("thickness")).to_be_visible()
            break
        answer_in_every_way(tab, source, options)
        expect(tab.page.locator(".equation svg").first).to_be_visible(visible=0 < number < 8)
        sliders = tab.page.get_by_role("slider").all()
        assert len(sliders) <= 3
        for slider in sliders:
            expect(slider).to_be_in_viewport()
            tab.drag(slider, number % 2, moves=2)
        if number < 8:
            tab.click("Next")
    tab.click("Next")
    tab.click("Explore it yourself")
    tab.sees("Nearest CFD case")
    expect(tab.typed("Kernel width")).to_have_value("0.075")


def test_a_link_wins_over_a_step_and_a_step_leaves_the_other_tabs_alone(visit_small):
    tab = visit_small("?step=2&sigma=0.11", fresh=True)
    expect(tab.typed("Kernel width")).to_have_value("0.11")
    tab.type("Kernel width", 0.2)
    tab.page.wait_for_url("**sigma=0.2*")
    address = tab.page.url
    tab.click("Next")
    tab.sees("Spread the jump")
    expect(tab.typed("Kernel width")).to_have_value("0.075")
    tab.page.goto(address)
    expect(tab.typed("Kernel width")).to_have_value("0.2")
    tab.click("Decompose")
    tab.sees("Nearest CFD case")
    expect(tab.typed("Kernel width")).to_have_value("0.11")


def test_the_start_leads_to_its_own_model_in_predict(visit_small):
    tab = visit_small()
    tab.click("Open the refined model in Predict")
    tab.page.wait_for_url(re.compile("tab=Predict.*model=refined"))


def test_a_projector_has_large_type_and_follows_the_arrow_keys(visit_small):
    def size_of_type():
        title = tab.page.get_by_text("POD meets a moving shock")
        return title.evaluate("(e) => parseFloat(getComputedStyle(e).fontSize)")

    tab = visit_small("?step=1", fresh=True, size=(1280, 720))
    usual = size_of_type()
    tab.click("Projector")
    tab.page.wait_for_url("**msd_projector=on*")
    tab.page.reload()
    tab.settle()
    assert size_of_type() > 1.25 * usual
    assert tab.page.evaluate("document.documentElement.scrollHeight") == 720
    for key, title in (("ArrowRight", "position is random"), ("ArrowLeft", "POD meets")):
        tab.page.keyboard.press(key)
        tab.sees(title)
    tab.page.keyboard.press("Escape")
    tab.sees("Decompose")


def test_dragging_the_thickness_changes_the_outline_and_moves_the_shock(visit):
    def thickness_and_shock():
        tab.settle()
        y = tab.evaluate("shape-refined-airfoil", "Array.from(m.data.y)")
        x, cp = np.array(
            tab.evaluate("shape-surface-Mollified-sharp", "[[...m.data.x], [...m.data.y]]")
        )
        return np.ptp(y), x[np.diff(cp[: x.argmin()][x[: x.argmin()] > 0.2]).argmin()]

    tab = visit(
        "?step=8&data=naca-family&alpha=1.8&mach=0.78&thickness=0.095&camber=0.008", fresh=True
    )
    thin, early = thickness_and_shock()
    with tab.changes("shape-refined-airfoil", "shape-refined-data", "shape-standard-data"):
        tab.hold_slider_at("thickness", 0.85)
    tab.page.mouse.up()
    thick, late = thickness_and_shock()
    assert thick - thin == pytest.approx(
        float(tab.typed("thickness").input_value()) - 0.095, abs=0.003
    )
    assert late > early + 0.02
    tab.page.wait_for_url(re.compile(r"thickness=0\.13.*data=naca-family"))
    tab.click("Decompose")
    with tab.changes("cases-1"):
        tab.page.get_by_role("combobox", name="Maps: across").select_option(label="camber")
    assert tab.evaluate("cases", "m.below[0].axis_label") == "camber (chord)"
