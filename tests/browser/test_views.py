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
