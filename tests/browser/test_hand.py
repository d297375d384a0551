"""Nothing that the server sends interrupts what a hand is doing."""

import psutil
import pytest
from playwright.sync_api import expect

from tests.solver_files import write

from .harness import TAPS, THUMB

SIDEBAR = ".sidebar input[type=range]:visible"
FIELDS = "pressure-data", "mollified-data", "sharp-data", "weight-data"
# The views that have sliders of their own, and those that are marked stale while σ moves.
OF_AIRFOILS = (
    *("Decompose&detail=cut", "Decompose&detail=source", "Modes"),
    *("Predict", "Predict&output=bands", "Predict&output=loads"),
    *("Tune&bench=sweeps", "Tune&bench=compare", "Errors", "Data"),
)
OF_FIELDS = "Decompose", "Modes", "Predict", "Tune&bench=compare"


def drag_far(tab, slider, **options):
    """To near the end of the track that is farther from the thumb."""
    tab.drag(slider, 0.1 if slider.evaluate(THUMB)[0] > 0.5 else 0.9, **options)


@pytest.mark.parametrize(
    ("label", "sources"),
    [("Angle of attack", FIELDS), ("Mach number", FIELDS), ("Kernel width", FIELDS[1:])]
    + [(each, FIELDS[1:]) for each in ("Score floor", "Saturation", "Peak test", "Area test")],
)
def test_one_held_drag_goes_from_end_to_end_and_redraws_on_the_way(visit_part, label, sources):
    tab = visit_part("?tab=Decompose&alpha=2&mach=0.86")
    tab.slider(label).press("Home")
    tab.settle()
    pictures = [tuple(map(tab.data, sources))]
    tab.drag(label, 1, moves=6, between=lambda: pictures.append(tuple(map(tab.data, sources))))
    assert tab.slider(label).evaluate(THUMB)[0] == pytest.approx(1, abs=0.01)
    assert all(len(set(frames)) > 1 for frames in zip(*pictures, strict=True))


@pytest.mark.parametrize(("data", "views"), [("", OF_AIRFOILS), ("tube", OF_FIELDS)])
def test_every_slider_of_every_view_follows_a_drag(visit_small, data, views):
    tab = visit_small(f"?data={data}&tab=Tune")
    tab.settle()
    sliders = tab.page.locator(SIDEBAR).all()
    assert len(sliders) >= 5
    for slider in sliders:
        drag_far(tab, slider)
    for view in views:
        tab.go(f"?data={data}&tab={view}", (1440, 900))
        for slider in tab.page.get_by_role("slider").all()[tab.page.locator(SIDEBAR).count() :]:
            drag_far(tab, slider)
        drag_far(tab, tab.slider("Kernel width"))


def test_a_pan_and_a_lasso_outlast_the_servers_answers(visit_small):
    def answer():
        """A refit, which marks the view as stale and then redraws it."""
        tab.slider("Kernel width").press("ArrowRight")
        tab.settle()

    def drag(figure, *corners):
        first, *others = [tab.point(figure, *corner) for corner in corners]
        tab.page.mouse.move(*first)
        tab.page.mouse.down()
        for place in others:
            tab.page.mouse.move(*place, steps=4)
            answer()
        tab.page.mouse.up()
        tab.settle()

    tab = visit_small("?tab=Predict", fresh=True)
    tab.settle()
    left = tab.evaluate("prediction", "m.x_range.start")
    drag("prediction", (0.2, 0.3), (0.4, 0.3), (0.6, 0.3))
    assert tab.evaluate("prediction", "m.x_range.start") == pytest.approx(left - 0.4, abs=0.03)
    tab.click("Errors")
    tab.click("Maps")
    tab.settle()
    drag("map-train-model", (0.695, -0.1), (0.695, 4.1), (0.745, 4.1), (0.745, -0.1))
    tab.sees("Selected: 10 of 35 training cases")


def test_typing_a_selection_and_the_focus_outlast_the_servers_answers(visit_small):
    def answer():
        """As from the browser's history, which touches no control."""
        tab.go(f"?tab=Predict&alpha=2&mach=0.79&sigma={next(widths)}", (1440, 900))

    widths, tab = iter((0.05, 0.06, 0.07, 0.08)), visit_small("?tab=Predict")
    answer()
    tab.typed("Angle of attack").fill("1")
    answer()
    tab.page.keyboard.type(".25")
    expect(tab.typed("Angle of attack")).to_have_value("1.25")
    tab.typed("Angle of attack").fill("2")
    tab.page.get_by_role("cell", name="Paper's model").dblclick(position={"x": 15, "y": 8})
    selected = tab.page.evaluate("`${getSelection()}`")
    assert selected.startswith("Paper")
    answer()
    assert tab.page.evaluate("`${getSelection()}`") == selected
    tab.page.get_by_role("button", name="Download fields").focus()
    tab.page.wait_for_timeout(100)
    answer()
    expect(tab.page.get_by_role("button", name="Download fields")).to_be_focused()
    with tab.page.expect_download():
        tab.page.keyboard.press("Enter")


def test_wall_cp_holds_a_measurement_and_keeps_its_zoom(visit_small, tmp_path):
    def span():
        tab.settle()
        return tab.evaluate("surface", "[m.y_range.start, m.y_range.end]")

    tab = visit_small("?tab=Data&alpha=0&mach=0.7", fresh=True)
    measured = write(tmp_path / "tunnel.dat", TAPS)
    tab.page.get_by_label("Upload measured Cp").set_input_files(measured)
    tab.data("data-surface-measured")
    tab.click("Decompose")
    assert span()[1] < -3.5
    tab.click("Data")
    tab.click("Remove it")
    tab.click("Decompose")
    whole = span()
    tab.page.mouse.move(*tab.point("surface", 0.5, 0))
    tab.page.mouse.wheel(0, -300)
    zoomed = span()
    tab.drag("Mach number", 0.9)
    assert span() == zoomed != whole
    assert tab.evaluate("surface", "m.y_range.reset_end") != whole[1]


def test_a_held_thumb_stays_with_the_hand_while_the_server_is_silent(visit_small, small_server):
    tab = visit_small("?tab=Decompose")
    tab.settle()
    (server := psutil.Process(small_server.process.pid)).suspend()
    try:
        tab.hold_slider_at("Kernel width", 0.9, moves=1)  # returns once the slider stops waiting
    finally:
        server.resume()
    tab.page.mouse.up()
    tab.settle()
    assert float(tab.typed("Kernel width").input_value()) == pytest.approx(0.18, abs=0.005)
