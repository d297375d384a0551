import numpy as np
import pytest
from playwright.sync_api import expect

from msd_core import Settings
from msd_core.study.opening import open_study
from tests.synthetic import QUICK_GRID, rae2822_part

from .harness import SHOWN_FIGURES


def test_decompose_cuts_aligns_shades_and_plays(visit_part):
    tab = visit_part("?tab=Decompose")
    tab.data("sonic")
    tab.page.mouse.click(*tab.point("mollified", 0.2, -0.4))
    tab.data("cut-marks")
    assert abs(float(tab.typed("Line y").input_value()) + 0.4) < 0.02
    tab.click("Aligned fields")
    tab.data("aligned-II-data")
    tab.click("Source data")
    tab.data("traces-data")
    tab.page.mouse.move(*tab.point("source", 0.1, 0.2))
    with tab.changes("source-data"):
        tab.page.mouse.wheel(0, -600)
    with tab.changes("pressure-data"):
        tab.click("Play Mach number M∞")


def test_tune_follows_sigma_and_the_thresholds(visit_part):
    tab = visit_part("?tab=Tune")
    with tab.changes("width-mollified-2", "width-mollified-kernel"):
        tab.type("Kernel width", 0.0375)
    tab.sees("support radius is 0.163")
    tab.click("Thresholds")
    tab.sees("0 have flipped")
    tab.data("scores-nodes")
    with tab.changes("presence-I"):
        tab.type("Score floor", 0.15)
    tab.data("flips-lost")
    tab.click("Alternatives")
    for label, option in (("Kernel", "Gaussian"), ("Field split here", "Local Mach number")):
        with tab.changes("alternative-sharp-data"):
            tab.page.get_by_role("combobox", name=label).select_option(label=option)
    tab.sees("kernel = gaussian")


def test_a_sweep_arrives_point_by_point_and_can_be_cancelled_and_applied(visit_part):
    tab = visit_part("?tab=Tune&bench=sweeps&s1=0.45&sigma=0.012")
    tab.click("Run sweep")
    tab.sees("Running, 3 of 1")
    expect(tab.page.get_by_role("button", name="Apply the recommended")).to_be_disabled()
    tab.click("Cancel")
    tab.sees("Cancelled")
    tab.settle()
    assert 3 <= tab.evaluate("sweep-rel_l2-trials", "m.get_length()") < 10
    tab.click("Apply the recommended")
    expect(tab.typed("Kernel width")).not_to_have_value("0.012")
    tab.settle()
    now = float(tab.typed("Kernel width").input_value())
    assert tab.evaluate("sweep-rel_l2-current", "m.data.x[0]") == pytest.approx(now)
    tab.click("Pin and compare")
    tab.sees("changed")
    with tab.changes("compare-map-data"):
        tab.click("Pin the current settings")
    expect(tab.page.get_by_role("cell", name="changed")).to_have_count(0)


def test_errors_has_every_report_and_a_case_opens_in_predict(visit_part):
    tab = visit_part("?tab=Errors")
    tab.data("histogram-test-Refined model")
    tab.sees("from another database")
    tab.settle()
    assert tab.evaluate("ranking-lost by POD", "m.get_length()") == 3  # the spline has no POD
    tab.click("Shock features")
    for source in (
        "centroid-Standard POD",
        "position-medians",
        "detections-Standard POD",
        "jump-Standard POD",
    ):
        tab.data(source)
    tab.click("Rank and cost")
    tab.sees("Median time to predict")
    tab.click("Maps")
    tab.data("map-test-difference-data")
    tab.page.mouse.click(*tab.point("map-train-model", 0.8, 5))
    tab.sees("α = 5.00°, M∞ = 0.800: a training case")
    tab.click("Worst field")
    tab.sees("a test case")
    worst = float(tab.typed("Mach number").input_value())
    tab.click("Loads")
    tab.click("Errors")
    tab.click("Cases")
    tab.page.get_by_text("Paper's model: relative L2").click()
    first = tab.page.get_by_role("row").filter(has_text="test").first
    expect(first).to_contain_text(f"{worst:.3f}")
    first.click()
    tab.sees("a test case, which no model has seen")


def test_a_lasso_or_a_range_selects_the_same_cases_everywhere(visit_part):
    def drag(figure, *corners):
        first, *others = (tab.point(figure, *corner) for corner in corners)
        tab.page.mouse.move(*first)
        tab.page.mouse.down()
        for place in others:
            tab.page.mouse.move(*place, steps=4)
        tab.page.mouse.up()

    def is_selected(count):
        tab.sees(f"Selected: {count} of 25 test cases")
        expect(tab.page.get_by_role("row").filter(has_text="test")).to_have_count(count)
        assert tab.evaluate("cases-map-selected", "m.get_length()") == count
        shares = tab.evaluate("cases-histogram-Paper's model, selected", "Array.from(m.data.top)")
        assert sum(shares) == pytest.approx(count / 25)

    study = open_study(rae2822_part(), grid=QUICK_GRID, lean=True)
    tab = visit_part("?tab=Errors&report=cases")
    tab.settle()
    drag("cases-map", (0.63, 0.1), (0.63, 4), (0.76, 4), (0.76, 0.1))
    alpha, mach = study.snapshots.test.parameters.T
    is_selected(int(((mach > 0.63) & (mach < 0.76) & (alpha > 0.1) & (alpha < 4)).sum()))
    errors = np.sort(study.scores("paper", Settings(), "test").rel_l2)
    count = 5 + int(np.diff(np.log(errors))[-15:-4][::-1].argmax())  # at a clear gap
    drag("cases-histogram", (errors[-count - 1 :][:2].mean(), 0.1), (1.05 * errors[-1], 0.1))
    is_selected(count)
    tab.click("Clear the selection")
    expect(tab.page.get_by_role("row").filter(has_text="test")).to_have_count(25)


def test_the_refined_model_has_frames_modes_bands_and_loads(visit_part):
    tab = visit_part("?tab=Predict&alpha=2&mach=0.86")
    with tab.changes("prediction-data", "predicted-sharp-frames"):
        tab.click("Refined model")
    tab.click("Error bars")
    tab.sees("field, near shocks")
    assert tab.data("next-cases") and tab.data("expected-data")
    with tab.changes("band-data", "band-surface-band"):
        tab.click("Nearest test case")
    tab.click("Loads")
    tab.sees("Upper shock, chords")
    with tab.changes("lift-up-Refined model"):
        tab.type("Mach number", 0.7)
    tab.click("Modes")
    tab.click("p* lower")
    tab.data("aligned-mode-data")


# For each figure: whether its frame holds any colour, and whether its canvas has its box's size.
PAINT = """() => SHOWN
  .map((view) => {
    const {x, y, width, height} = view.frame.bbox
    const {data} = view.export().ctx.getImageData(x, y, width, height)
    const hasColour = data.some((red, k) => k % 4 === 0 && Math.abs(red - data[k + 2]) > 40)
    const spare = view.el.getBoundingClientRect().height - view.canvas_view.bbox.height
    return [view.model.name, hasColour && Math.abs(spare) < 2]
  })""".replace("SHOWN", SHOWN_FIGURES)


def test_figures_that_arrive_together_are_all_painted_and_fit_their_boxes(visit_small):
    tab = visit_small("?tab=Errors&report=maps")
    for view in ("Errors", "Decompose", "Modes"):
        tab.click(view)
        tab.settle()
        tab.page.wait_for_timeout(300)  # a resize is noticed a frame later
        figures = dict(tab.page.evaluate(PAINT))
        figures.pop("indicator", None)  # in greys
        assert figures and all(figures.values()), figures


def test_a_figure_can_be_given_new_axes_before_it_is_laid_out(visit_small):
    tab = visit_small("?tab=Modes")
    tab.settle()
    before_layout = """(async () => {
      const figure = new m.constructor()
      for (const each of m.js_property_callbacks["change:tags"]) await each.execute(figure)
      return figure.min_border_left
    })()"""
    assert tab.evaluate("mode", before_layout) is None
