"""Uncertain conditions and a matched measurement, in the dashboard."""

import pytest
from playwright.sync_api import expect

import msd_core as msd
from tests.synthetic import rae2822_part

from .test_data import upload

PEAK = "Math.max(...Array.from(m.data.y).filter(Number.isFinite))"


def test_a_spread_follows_a_held_drag_and_is_refined_at_rest(visit_small):
    tab = visit_small("?data=tube&tab=Predict&output=uncertainty&p_left=1&time=0.2&msd_spreads=0,0")
    tab.sees("nothing is uncertain")
    peaks = []
    tab.drag(
        "Spread of p_left",
        0.6,
        between=lambda: peaks.append(tab.evaluate("uncertain-front-std-data", PEAK)),
    )
    tab.sees("256 draws.")
    assert peaks[0] < peaks[-1] <= 1.2 * tab.evaluate("uncertain-front-std-data", PEAK)
    tab.page.wait_for_url("**msd_spreads=0.06,0*")
    tab.sees("The model's own error is not included")
    tab.type("p_left", 1.4)
    tab.sees("50% lie outside the training cases")


def test_an_airfoil_shows_its_wall_and_a_histogram_of_each_load(visit_part):
    tab = visit_part("?tab=Predict&output=uncertainty&alpha=2&mach=0.75")
    tab.sees("256 draws.")
    with tab.changes("uncertain-loads-Refined model", "uncertain-loads-Standard POD"):
        tab.click("drag")
    assert (
        tab.evaluate("uncertain-loads-Refined model", "m.data.top.reduce((a, b) => a + b)") == 256
    )
    with tab.changes(
        "uncertain-refined-std-data",
        "uncertain-band-refined band",
        "uncertain-density-Refined model",
    ):
        tab.drag("Spread of M∞", 0.5)


def test_one_button_matches_a_measurement_and_its_verdict_goes_when_untrue(visit_part, tmp_path):
    case = (snapshots := msd.to_grid(rae2822_part(), msd.Grid(60, 60)).train)[
        snapshots.nearest(2, 0.76)
    ]
    rows = (f"{x:.5f},{cp:.4f}" for x, cp in zip(case.wall.x[::4], case.wall.cp[::4], strict=True))
    (path := tmp_path / "taps.csv").write_text("\n".join(["x/c,Cp", *rows]))
    tab = visit_part("?tab=Data&alpha=1&mach=0.7", fresh=True)
    upload(tab, "Upload measured Cp", path)
    tab.click("Match α and M∞ to the measurement")
    tab.sees("mean misfit in Cp goes from 0.")
    tab.page.wait_for_url("**tab=Predict*model=refined*")
    found = [float(tab.typed(label).input_value()) for label in ("Angle of attack", "Mach number")]
    assert found == pytest.approx(list(case.case.condition.values()), abs=0.01)
    tab.drag("Mach number", 0.2)
    expect(tab.page.get_by_text("mean misfit")).to_have_count(0)


def test_the_last_step_lays_the_mollified_field_over_the_mean(visit):
    tab = visit("?step=11", fresh=True)
    tab.sees("as sharp as p itself")
    tab.click("It becomes a ramp")
    with tab.changes("uncertain-mean-data", "uncertain-line-p̃ at the best σ"):
        tab.drag("Spread of M∞", 0.25)
    tab.sees("✓ Right.")
    tab.sees("of the change near the shock")
