import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.lesson import STEPS

from .harness import SHOWN_FIGURES


def drag_to_mark(tab, slider):
    share = tab.page.locator(".mark:visible").evaluate("(e) => e.style.getPropertyValue('--share')")
    tab.drag(slider, float(share) + (0.012 if float(share) < 0.9 else 0))  # no hand is exact


def guess_wrongly_and_drag(tab, source, options):
    """Return the verdict, which for a wrong guess is the longest. tests/app tries other guesses."""
    right = next(each[1:] for each in options if each.startswith("*"))
    wrong = next(each for each in options if not each.startswith("*"))
    tab.settle()
    tab.click(wrong)
    tab.sees(f"You say “{wrong}”")
    with tab.changes(source):
        drag_to_mark(tab, tab.page.get_by_role("slider").first)
    tab.settle()
    expect(verdict := tab.page.get_by_text(f"✗ No, it is “{right}”.")).to_be_in_viewport(ratio=1)
    sliders = tab.page.get_by_role("slider").all()
    assert len(sliders) <= 3
    for each in sliders:
        expect(each).to_be_in_viewport()
    return verdict.inner_text()


def check_figures_are_in_the_plots(tab, step, verdict):
    def top(source):
        return tab.evaluate(source, "Math.max(...m.data.y)")

    if step == 0:
        ours, theirs = top("start-slope-Refined model"), top("start-slope-Standard POD")
        assert f"peaks at {ours:.0f}, and at {theirs:.0f}" in verdict
    elif step == 2:
        assert verdict.endswith(f"from {top('pdf-at first'):.1f} to {top('pdf-PDF'):.1f}.")
    elif step == 3:
        total, p = (tab.evaluate(f"lesson-cut-{name}", "[...m.data.y]") for name in ("p̃ + p*", "p"))
        assert total == pytest.approx(p[::5], abs=1e-6)
    elif step == 7:
        places, sizes = tab.evaluate("step-jumps-Paper's model", "[[...m.data.x], [...m.data.y]]")
        assert f"jump is {max(sizes):.1f}%" in verdict
        tab.click("Show me")  # which pauses at that jump
        tab.page.wait_for_function(
            "([box, jump]) => Math.abs(box.valueAsNumber - jump) < 1e-4",
            arg=[tab.typed("Mach number").element_handle(), places[np.argmax(sizes)]],
        )


def test_each_step_gives_its_verdict_at_the_end_of_a_drag(visit):
    tab = visit(fresh=True, size=(1280, 720))
    tab.sees("a test case that neither has seen")
    for number, (title, source, options) in enumerate(STEPS):
        tab.sees(title)
        if number == 8:
            expect(tab.slider("thickness")).to_be_visible(timeout=120_000)
        check_figures_are_in_the_plots(tab, number, guess_wrongly_and_drag(tab, source, options))
        expect(tab.page.locator(".equation svg").first).to_be_visible(visible=0 < number < 8)
        tab.click("Next")
    tab.click("Exercises")
    tab.click("Explore it yourself")
    tab.sees("Nearest CFD case")
    expect(tab.typed("Kernel width")).to_have_value("0.075")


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


# The frames of the figures, and how far their legends reach, on the page.
EXTENTS = """() => SHOWN
  .map((view) => {
    const {right, bottom} = view.el.getBoundingClientRect()
    const legend = view.shadow_el.querySelector(".bk-Legend")?.getBoundingClientRect()
    const [name, width] = [view.model.name, view.frame.bbox.width]
    return {name, width, bottom, right: Math.max(right, legend?.right ?? 0)}
  })""".replace("SHOWN", SHOWN_FIGURES)


@pytest.mark.parametrize(("query", "size"), [("&msd_projector=on", (1280, 720)), ("", (390, 844))])
def test_every_step_fits_a_projector_and_a_phone(visit_small, query, size):
    tab = visit_small("?step=1")
    for step in range(13):
        tab.go(f"?step={step}{query}", size)
        figures = tab.page.evaluate(EXTENTS)
        assert tab.page.evaluate("document.documentElement.scrollWidth") == size[0], step
        assert figures and all(each["right"] <= size[0] for each in figures), figures
        if query:
            assert all(each["bottom"] <= size[1] for each in figures), figures
            assert all(each["width"] > 200 for each in figures if "before" in each["name"])
            for name in ("Copy link", "Next" if step < 12 else "Explore"):
                expect(tab.page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)
