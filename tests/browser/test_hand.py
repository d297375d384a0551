"""Nothing that the server sends interrupts what a hand is doing."""

import pytest

from .harness import THUMB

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
def test_one_held_drag_goes_from_end_to_end_and_redraws_on_the_way(visit, label, sources):
    tab = visit("?tab=Decompose&alpha=2&mach=0.86")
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
