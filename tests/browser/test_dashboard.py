import pytest
from playwright.sync_api import expect

DECOMPOSE, PREDICT = "?tab=Decompose", "?tab=Predict&alpha=2&mach=0.86"


def test_the_thresholds_change_the_map_and_reset_puts_it_back(visit_part):
    tab = visit_part(DECOMPOSE)
    original = tab.data("cases-0")
    with tab.changes("cases-0", "indicator-trace", "density-data", "weight-frames"):
        tab.drag("Score floor", 0.8)
    tab.click("Reset to the paper's values")
    tab.wait_for("cases-0", original)
    expect(tab.typed("Score floor")).to_have_value("0.0625")


def test_a_click_on_the_map_selects_a_case_and_the_airfoil_keeps_its_shape(visit_part):
    tab = visit_part(DECOMPOSE)
    for view in ("Learn", "Decompose"):  # a figure must still answer once it has been away
        tab.click(view)
        tab.settle()
    tab.page.mouse.click(*tab.point("cases", 0.8, 5))
    tab.sees("Nearest CFD case: α = 5.00°, M∞ = 0.800 (training)")
    (left, bottom), (right, top) = tab.point("pressure", 0, 0), tab.point("pressure", 1, 1)
    assert right - left == pytest.approx(bottom - top, rel=0.01)
    assert right - left > 120


def test_extremes_give_a_plain_message(visit_small):
    tab = visit_small(DECOMPOSE)
    tab.type("Kernel width", 0.001)
    tab.sees("narrower than a grid cell")
    tab.type("Score floor", 0.9)
    expect(tab.typed("Saturation")).to_have_value("0.9")
    tab.type("Peak test", 7)
    tab.sees("No shock is detected")
    tab.click("Modes")
    tab.sees("No sector has 3 aligned snapshots")
    tab.click("p* I")
    tab.click("Predict")
    tab.data("prediction-data")


def test_modes_follow_the_energy_and_the_chosen_mode(visit_part):
    tab = visit_part("?tab=Modes")
    with tab.changes("mode-data"):
        tab.type("Mode", 3)
    tab.click("p* II")
    tab.data("aligned-mode-data")
    tab.click("Mollified p̃")
    tab.type("Mode", 12)
    with tab.changes("spectrum-ranks"):
        tab.drag("POD energy", 0)
    tab.settle()
    number = tab.typed("Mode").input_value()
    assert int(number) < 12 and f"{number} of {number}" in tab.evaluate("mode", "m.title.text")
    tab.sees("The likely cause is your choice of POD energy = 0.9.")
    tab.page.get_by_role("button", name="Go back to POD energy").click()
    expect(tab.typed("POD energy")).to_have_value("0.999")


def test_predict_is_continuous_and_shows_errors_for_a_test_case(visit_part):
    tab = visit_part(PREDICT)
    with tab.changes("prediction-data", "standard-data"):
        tab.slider("Mach number").press("ArrowLeft")
    tab.sees("no CFD case here")
    tab.click("Flip")
    tab.settle()
    assert tab.evaluate("prediction", "m.title.text") == "Nearest case"
    tab.click("Flip")
    with tab.changes("prediction-error-data"):
        tab.click("Nearest test case")
    tab.sees("a test case, which no model has seen")
    tab.sees("Drag counts")
    assert tab.data("predict-surface-CFD") and tab.data("predict-surface-shocks")
    tab.slider("Mach number").press("End")
    tab.sees("outside the training cases")


def test_a_refit_marks_plots_stale_keeps_them_live_and_the_newest_wins(visit_part):
    tab, other = visit_part(PREDICT), visit_part(PREDICT)
    original = other.data("prediction-data")
    tab.wait_for("prediction-data", original)
    tab.type("Kernel width", 0.031)
    expect(tab.page.locator(".stale:visible")).to_be_visible()
    with tab.changes("prediction-data"):
        tab.type("Angle of attack", 3)
    tab.type("Kernel width", 0.12)
    tab.settle()
    expect(tab.page.locator(".stale:visible")).to_have_count(0)
    assert other.data("prediction-data") == original
    other.type("Angle of attack", 3)
    other.type("Kernel width", 0.12)
    other.wait_for("prediction-data", tab.data("prediction-data"))
