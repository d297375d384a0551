import re

import numpy as np
import pytest
from playwright.sync_api import expect

from .harness import THUMB

MODELS = "Standard POD", "Neither", "*Refined model"
# The title, a source that the question's slider changes, and the options; * marks the true one.
STEPS = [
    ("One shock, or a smear?", "start-refined-data", MODELS),
    ("POD meets a moving shock", "staircase-POD", ("Exactly", "*As a stair", "As a smooth ramp")),
    ("position is random", "ramp-CDF ramp p̃", ("It shrinks", "*It stays", "It grows")),
    ("Spread the jump", "lesson-cut-weight-η", ("It drifts from p", "*It stays p")),
    ("Where is the shock?", "lesson-indicator-data", ("*They shorten", "Nothing", "They lengthen")),
    ("Two views", "after-2-data", ("As it lies", "Alike", "*In its frame")),
    ("Build a prediction", "lesson-built-data", ("From the start", "*Only with them", "Never")),
    ("Bend the frame", "step-refined-sharp-frames", ("*Paper's model", "Refined model", "Both")),
    ("Change the airfoil", "shape-refined-data", MODELS),
]


def drag_to_mark(tab, slider):
    share = tab.page.locator(".mark:visible").evaluate("(e) => e.style.getPropertyValue('--share')")
    tab.drag(slider, float(share) + (0.012 if float(share) < 0.9 else 0))  # no hand is exact


def answer_in_every_way(tab, source, options):
    """The move is made by Show me and then by hand. Only its end gets a verdict, for any guess."""
    right = next(each[1:] for each in options if each.startswith("*"))
    tab.settle()
    opening, tested = tab.data(source), tab.page.get_by_role("slider").first
    verdicts = tab.page.get_by_text(re.compile("✓ Right|✗ No"))
    tab.click(options[0].lstrip("*"))
    tab.sees(f"You say “{options[0].lstrip('*')}”")
    with tab.changes(source):
        tab.click("Show me")
    expect(verdicts).to_be_visible(timeout=120_000)
    tab.drag(tested, 0)
    tab.sees("The answer is at the orange mark")
    drag_to_mark(tab, tested)
    for option in options:
        tab.click(option.lstrip("*"))
        verdict = "✓ Right." if option.startswith("*") else f"✗ No, it is “{right}”."
        expect(tab.page.get_by_text(verdict)).to_be_in_viewport(ratio=1)
    for other in tab.page.get_by_role("slider").all()[1:]:
        expect(other).to_be_in_viewport()
        tab.drag(other, 0.3 if other.evaluate(THUMB)[0] > 0.5 else 0.8, moves=2)
        tab.sees("You have also moved")
        expect(verdicts).to_have_count(0)
        tab.click("Put it back")
        expect(verdicts).to_be_visible()
    tab.click("Reset step")
    tab.wait_for(source, opening)
    expect(verdicts).to_have_count(0)


@pytest.mark.parametrize("data", ["rae2822", "naca-family"])
def test_each_step_gives_its_verdict_at_the_end_of_its_move_alone(visit, data):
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
        assert tab.page.get_by_role("slider").count() <= 3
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
    tab.drag("Rank r", 1)
    for key, title in (
        *(("ArrowRight", "position is random"), ("ArrowLeft", "POD meets")),
        *(("PageDown", "position is random"), ("PageUp", "POD meets")),
    ):
        tab.page.keyboard.press(key)
        tab.sees(title)
    expect(tab.typed("Rank r")).to_have_value("12")
    tab.page.keyboard.press("Escape")
    tab.sees("Decompose")


def test_dragging_the_thickness_changes_the_outline_and_moves_the_shock(visit):
    def thickness_and_shock():
        tab.settle()
        y = tab.evaluate("shape-refined-airfoil", "Array.from(m.data.y)")
        x, slope = tab.evaluate("shape-slope-Refined model", "[[...m.data.x], [...m.data.y]]")
        start, end = tab.evaluate("shape-refined", "[m.x_range.start, m.x_range.end]")
        assert start < x[np.argmax(slope)] < end  # the close-up has followed the shock
        return np.ptp(y), x[np.argmax(slope)]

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


def test_the_figures_of_an_answer_are_in_the_plots(visit):
    def answer(step):
        tab.go(f"?step={step}", (1440, 900))
        tab.click("Show me")
        tab.settle()
        return tab.page.locator(".feedback").inner_text()

    def top(source):
        return tab.evaluate(source, "Math.max(...m.data.y)")

    tab = visit("?step=1")
    text = answer(0)
    ours, theirs = top("start-slope-Refined model"), top("start-slope-Standard POD")
    assert f"peaks at {ours:.0f}, and at {theirs:.0f}" in text
    assert answer(2).endswith(f"from {top('pdf-at first'):.1f} to {top('pdf-PDF'):.1f}.")
    answer(3)
    total, p = (tab.evaluate(f"lesson-cut-{name}", "[...m.data.y]") for name in ("p̃ + p*", "p"))
    assert total == pytest.approx(p[::5], abs=1e-6)
    text = answer(7)
    places, sizes = tab.evaluate("step-jumps-Paper's model", "[[...m.data.x], [...m.data.y]]")
    assert f"jump is {max(sizes):.1f}%" in text
    tab.click("Show me")  # which pauses at that jump
    tab.page.wait_for_function(
        "([box, jump]) => Math.abs(box.valueAsNumber - jump) < 1e-4",
        arg=[tab.typed("Mach number").element_handle(), places[np.argmax(sizes)]],
    )


# The frames of the figures, and how far their legends reach, on the page.
EXTENTS = """() => [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure")
  .map((view) => {
    const {right, bottom} = view.el.getBoundingClientRect()
    const legend = view.shadow_el.querySelector(".bk-Legend")?.getBoundingClientRect()
    const [name, width] = [view.model.name, view.frame.bbox.width]
    return {name, width, bottom, right: Math.max(right, legend?.right ?? 0)}
  })"""


@pytest.mark.parametrize(("query", "size"), [("&msd_projector=on", (1280, 720)), ("", (390, 844))])
def test_every_step_fits_a_projector_and_a_phone(visit_small, query, size):
    tab = visit_small("?step=1")
    for step in range(10):
        tab.go(f"?step={step}{query}", size)
        figures = tab.page.evaluate(EXTENTS)
        assert tab.page.evaluate("document.documentElement.scrollWidth") == size[0], step
        assert figures and all(each["right"] <= size[0] for each in figures), figures
        if query:
            assert all(each["bottom"] <= size[1] for each in figures), figures
            assert all(each["width"] > 200 for each in figures if "before" in each["name"])
            for name in ("Copy link", "Next" if step < 9 else "Explore"):
                expect(tab.page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)
