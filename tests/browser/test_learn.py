import re

import numpy as np
import pytest
from playwright.sync_api import expect

# The title, the slider that answers the question, a source that it changes, and the true answer.
STEPS = [
    ("One shock, or a smear?", "Mach number", "start-refined-data", "Mollified-sharp"),
    ("A moving shock defeats POD", "Rank r", "staircase-POD", "As a stair"),
    ("Pretend the position is random", "Kernel width", "ramp-CDF ramp p̃", "It stays"),
    ("Spread the jump, keep the rest", "Kernel width", "lesson-cut-p̃", "No"),
    ("Where is the shock?", "Score floor", "lesson-indicator-data", "Shortens them"),
    ("Give the correction its own frame", "Mach number", "after-2-data", "Aligned"),
    ("Put the shock back", "Corrections added", "lesson-built-data", "No"),
    ("Ours: bend the frame", "Mach number", "step-refined-sharp-frames", "Curved"),
]


def test_a_first_visitor_is_led_through_every_step(visit):
    tab = visit(size=(1280, 720))
    tab.sees("a test case that neither has seen")
    for number, (title, slider, source, answer) in enumerate(STEPS):
        tab.sees(title)
        expect(tab.page.locator(".equation svg").first).to_be_visible(visible=number > 0)
        assert tab.page.get_by_role("slider").count() <= 3
        expect(tab.slider(slider)).to_be_in_viewport()
        tab.click(answer)
        tab.sees(f"You say “{answer}”")
        with tab.changes(source):
            tab.hold_slider_at(slider, 0.45 if number == 5 else 0.55 + 0.02 * number)
        tab.page.mouse.up()
        tab.sees("✓ Right.")
        if number in (3, 4):
            tab.click("Reset settings")
        tab.click("Next")
    tab.click("Open the NACA family, whose shapes vary")
    expect(tab.slider("thickness")).to_be_visible()
    tab.click("Explore it yourself")
    tab.sees("Nearest CFD case")


def test_an_old_link_keeps_its_topic_and_a_wrong_guess_is_corrected(visit):
    tab = visit("?step=1")
    tab.sees("A moving shock defeats POD")
    tab.click("Exactly")
    tab.type("Rank r", 12)
    tab.sees("✗ Here it is “As a stair”")


def test_dragging_the_thickness_changes_the_outline_and_moves_the_shock(visit):
    def thickness_and_shock():
        tab.settle()
        y = tab.evaluate("shape-refined-airfoil", "Array.from(m.data.y)")
        x, cp = np.array(
            tab.evaluate("shape-surface-Mollified-sharp", "[[...m.data.x], [...m.data.y]]")
        )
        return np.ptp(y), x[np.diff(cp[: x.argmin()][x[: x.argmin()] > 0.2]).argmin()]

    tab = visit("?step=8&data=naca-family&alpha=1.8&mach=0.78&thickness=0.095&camber=0.008")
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
