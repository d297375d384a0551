import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msd_core import Dataset, Grid, Settings, decompose, to_grid
from msd_core.airfoil.decomposition.indicator import largest_score, raw_score
from msd_core.airfoil.decomposition.survey import survey
from tests import oracles
from tests.synthetic import cloud, make_case, outline, shock_position


def check_invariants(parts):
    scale = np.abs(parts.values).max()
    rebuilt = parts.mollified + sum(parts.corrections.values())
    assert np.abs(rebuilt - parts.values).max() <= 1e-13 * scale
    weights = parts.split.weights
    assert weights.min(initial=0) >= 0
    assert weights.sum(axis=0).max() <= 1 + 1e-14
    outside = (weights <= parts.settings.support_tolerance).all(axis=0)
    np.testing.assert_array_equal(parts.mollified[outside], parts.values[outside])
    densities = parts.split.densities()
    for row, first, last in parts.split.intervals:
        active = weights[:, row, first : last + 1].any(axis=1)
        areas = np.trapezoid(densities[:, row, first : last + 1], dx=parts.grid.dx)
        assert np.abs(areas - active).max() < 1e-12


def test_invariants_hold_on_every_bundled_case(bundled):
    assert len(bundled.snapshots) == 441
    shocked = 0
    for case in range(441):
        parts = bundled.decompose(case, Settings())
        check_invariants(parts)
        shocked += bool(parts.sharp.any())
    assert shocked > 350


@given(
    case=st.integers(0, 440),
    sigma=st.floats(1e-4, 0.5),
    s0=st.floats(0, 0.5),
    s1=st.floats(0.5, 1),
    tau_s=st.floats(0, 1),
    kernel=st.sampled_from(["wendland", "gaussian"]),
    front=st.sampled_from(["trace", "indicator"]),
)
def test_invariants_hold_for_any_settings(bundled, case, **values):
    parts = bundled.decompose(case, Settings(**values))
    check_invariants(parts)
    assert all(np.isfinite(field).all() for field in parts.aligned().values())


@pytest.mark.parametrize("condition", [(0, 0.62), (5, 0.62), (2, 0.86), (6, 0.88), (9, 0.9)])
@pytest.mark.parametrize("settings", [Settings(), Settings(sigma=0.02, s0=0.03, tau_s=0.3)])
def test_agrees_with_the_plain_version(bundled, condition, settings):
    case = bundled.snapshots.nearest(*condition)
    snapshot, parts = bundled.snapshots[case], bundled.decompose(case, settings)
    score, largest = raw_score(snapshot, settings), largest_score(bundled.snapshots.train, settings)
    np.testing.assert_allclose(score, oracles.raw_score(snapshot.flow()), rtol=1e-6, atol=1e-12)
    plain = oracles.decompose(snapshot.values, score, largest, parts.grid, settings)
    assert list(parts.weights) == list(plain.weights)
    np.testing.assert_allclose(parts.indicator, plain.indicator, atol=1e-12)
    np.testing.assert_allclose(parts.mollified, plain.mollified, atol=1e-5)
    for name in plain.weights:
        np.testing.assert_allclose(parts.weights[name], plain.weights[name], atol=1e-10)
        np.testing.assert_allclose(parts.corrections[name], plain.sharp[name], atol=1e-5)


def test_the_trace_lies_on_a_known_shock_and_is_bridged_to_the_centerline(small):
    snapshot, grid = small[17], small.domain.grid
    traces = decompose(snapshot, small.train).detection.traces
    assert list(traces) == ["I"]
    trace = traces["I"]
    exact = shock_position(snapshot.case.alpha, snapshot.case.mach, grid.y[trace.rows])
    assert np.abs(grid.x[trace.columns] - exact).max() < 1.5 * grid.dx
    assert trace.is_bridge[0] and 0 < grid.y[trace.rows[0]] < grid.dy


def test_calibration_ignores_the_test_cases(bundled):
    training = bundled.snapshots.train
    peaks = [raw_score(snapshot, Settings()).max() for snapshot in training]
    assert not training.is_test.any()
    assert largest_score(training, Settings()) == max(peaks)


def test_the_survey_agrees_with_single_detections(bundled):
    training, settings = bundled.snapshots.train, Settings(s0=0.1, tau_i=1e-3)
    found = survey(training, settings).shocked_sectors
    single = [len(decompose(item, training, settings).weights) for item in training.items[::7]]
    assert found[::7].tolist() == single
    assert set(single) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize("settings", [Settings(tau_s=1), Settings(tau_i=1), Settings(sigma=1e-3)])
def test_extremes_leave_the_field_whole(small, settings):
    parts = decompose(small[17], small.train, settings)
    np.testing.assert_array_equal(parts.mollified, parts.values)


@pytest.mark.parametrize("indicator", ["paper", "compression"])
@pytest.mark.parametrize(("mach", "has_shock"), [(0.5, False), (0.75, True)])
def test_a_lone_case_has_a_shock_only_if_it_nears_the_speed_of_sound(indicator, mach, has_shock):
    alone = to_grid(Dataset([make_case(2, mach, cloud(50), shift=0.3)], outline()), Grid(60, 60))
    assert bool(decompose(alone[0], alone, Settings(indicator=indicator)).weights) == has_shock


@pytest.mark.slow
@pytest.mark.parametrize("study", ["bundled", "naca"])
def test_a_lone_case_has_a_shock_only_behind_supersonic_flow(request, study):
    training = request.getfixturevalue(study).training
    peaks = np.array([each.case.local_mach.max() for each in training])
    barely_sonic = np.flatnonzero((peaks > 0.9) & (peaks < 1.05))
    assert len(barely_sonic) > 5
    for case in barely_sonic:
        assert not decompose(training[case], training.select([case])).corrections
    weak = np.abs(peaks - 1.2).argmin()
    assert list(decompose(training[weak], training.select([weak])).corrections) == ["I"]
