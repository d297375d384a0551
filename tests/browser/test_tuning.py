"""The sidebar answers each move, and the views make their point without being asked."""

import pytest
from playwright.sync_api import expect

from msd_core import Settings, cross_validate, load_dataset, to_grid
from tests.synthetic import QUICK_GRID

from .harness import panel_serve


@pytest.fixture
def idle_server(small_file):
    with panel_serve("--args", "--data", str(small_file)) as server:
        yield server


def test_the_score_follows_sigma_and_its_curve_offers_the_best(
    visit_small, idle_server, small_file
):
    snapshots = to_grid(load_dataset(small_file))
    usual, narrow = (
        cross_validate(snapshots, Settings(sigma=s)).estimate["rel_l2"] for s in (0.075, 0.025)
    )
    tab = visit_small("?tab=Decompose", url=idle_server.url)
    tab.sees(f"Cross-validated error: {usual:.4f}")
    tab.type("Kernel width", 0.025)
    tab.sees(f"Cross-validated error: {narrow:.4f}")
    tab.sees(f"{narrow / usual - 1:.0%} higher than at the paper's values.")
    expect(tab.page.locator(".curve").first).to_be_hidden()
    tab.click("Show error curves")
    tab.sees("Each curve shows how the error would change")
    best, curve = (
        tab.page.get_by_role("button", name="for Kernel width"),
        tab.page.locator(".curve"),
    )
    best.wait_for()
    assert curve.first.locator("circle").count() >= 9  # no advice from an unfinished curve
    best.click()
    expect(tab.typed("Kernel width")).not_to_have_value("0.025")


def test_nothing_in_the_sidebar_moves_during_a_drag(visit_small):
    def places():
        tab.settle()
        return [each.bounding_box() for each in tab.page.get_by_role("slider").all()]

    tab = visit_small("?tab=Decompose")
    before = places()
    for label, fraction in (("Kernel width", 0.02), ("Score floor", 0.95), ("Peak test", 0.9)):
        tab.hold_slider_at(label, fraction)
        assert places() == before, label
        tab.page.mouse.up()


def test_a_held_threshold_shows_the_cases_that_lose_a_shock(visit_part):
    tab = visit_part("?tab=Tune&bench=thresholds")
    tab.settle()
    tab.hold_slider_at("Peak test", 0.5)
    tab.settle()
    tab.data("flips-lost")
    tab.sees(f"{tab.evaluate('flips-lost', 'm.get_length()')} have flipped")


def test_the_thresholds_fold_where_they_are_not_the_subject(visit_small):
    tab = visit_small("?tab=Predict&s0=0.1", fresh=True)
    tab.sees("Also changed: s0 = 0.1")
    expect(tab.slider("Score floor")).to_be_hidden()
    tab.click("Show thresholds")
    tab.drag("Score floor", 0.5)
    tab.click("Hide thresholds")
    tab.click("Decompose")
    expect(tab.slider("Score floor")).to_be_visible()
    tab.type("Area test", 0.0000123)
    expect(tab.typed("Area test")).to_have_value("1.23e-5")
    assert tab.typed("Area test").evaluate("(e) => e.scrollWidth <= e.clientWidth")


def test_colours_hold_still_during_a_drag_and_then_suit_the_case(visit_part):
    def lowest():
        tab.settle()
        return tab.evaluate("pressure", "m.below.at(-1).color_mapper.low")

    tab = visit_part("?tab=Decompose&alpha=1&mach=0.64")
    calm = lowest()
    with tab.changes("pressure-data"):
        tab.hold_slider_at("Angle of attack", 0.8)
    assert lowest() == calm
    tab.page.mouse.up()
    assert lowest() < calm - 0.5


def test_a_field_is_read_out_in_its_own_units_and_stays_inside_its_frame(visit_small, small_file):
    snapshots = to_grid(load_dataset(small_file), QUICK_GRID)
    case, grid = snapshots[snapshots.nearest(2, 0.79)], snapshots.domain.grid
    tab = visit_small("?tab=Decompose&alpha=2&mach=0.79")
    tab.settle()
    tab.page.mouse.move(*tab.point("pressure", grid.x[50], grid.y[75]))
    shown = tab.page.locator(".bk-tooltip-row-value").first.inner_text()
    assert float(shown) == pytest.approx(case.cp[75, 50], abs=0.02) and float(shown) < -0.5
    opacities = """[-3, 3].map((step) => {
      const {canvas_view: {overlays}, frame: {bbox}} = Bokeh.index.find_one(m)
      return overlays.ctx.getImageData(bbox.left + step, bbox.vcenter, 1, 1).data[3]
    })"""
    assert tab.evaluate("pressure", opacities) == [0, 255]


def test_a_prediction_flips_to_the_cfd_zooms_to_its_shock_and_enlarges(visit_small):
    def chord():
        return tab.point("reference", 1, 0)[0] - tab.point("reference", 0, 0)[0]

    tab = visit_small("?tab=Predict", fresh=True)
    tab.settle()
    tab.sees("a test case")
    assert tab.data("prediction-data") != tab.data("reference-data")
    tab.click("Flip")
    tab.wait_for("prediction-data", tab.data("reference-data"))
    tab.click("At the shock")
    tab.settle()
    assert tab.evaluate("predict-surface", "m.x_range.end - m.x_range.start") < 0.3
    usual = chord()
    tab.page.get_by_role("button", name="Enlarge CFD, as Cp").press("Enter")
    tab.page.wait_for_function(
        "Bokeh.documents[0].get_model_by_name('reference').inner_width > 1300"
    )
    (left, bottom), (right, top) = tab.point("reference", 0, 0), tab.point("reference", 1, 1)
    assert right - left == pytest.approx(bottom - top, rel=0.01)
    tab.page.mouse.move(left, bottom)
    tab.page.mouse.down()
    tab.page.mouse.move(left + 60, bottom + 20, steps=3)
    tab.page.mouse.up()
    tab.page.keyboard.press("Escape")
    tab.page.wait_for_function(
        "Bokeh.documents[0].get_model_by_name('reference').inner_width < 400"
    )
    assert chord() == pytest.approx(usual, rel=0.02)
