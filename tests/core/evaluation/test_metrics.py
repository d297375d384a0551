import numpy as np
import pytest

from msd_core import Grid, Scores, pressure_loads, shock_features
from msd_core.airfoil.body.domain import Domain
from msd_core.airfoil.body.metrics import relative_l2, surface_mae
from msd_core.airfoil.body.wall import surface_wall
from msd_core.airfoil.body.wall_shocks import sonic_cp, wall_shocks
from tests.synthetic import outline

DOMAIN = Domain(Grid(), outline())
X, Y = np.meshgrid(DOMAIN.grid.x, DOMAIN.grid.y)


def ramp(position, jump):
    return jump * (0.5 + 0.5 * np.tanh((X - position) / 0.01)) - 1


def test_errors_have_their_closed_forms_and_ignore_the_inside():
    reference = np.full(X.shape, 2.0)
    predicted = np.where(DOMAIN.solid, 99, 2.5)
    assert relative_l2(predicted, reference, DOMAIN) == pytest.approx(0.25)
    assert surface_mae(predicted, reference, DOMAIN) == pytest.approx(0.5)


@pytest.mark.parametrize(("position", "sectors"), [(0.613, ["I", "II"]), (1.2, ["III", "IV"])])
def test_features_of_a_straight_shock(position, sectors):
    features = shock_features(ramp(position, 0.8), DOMAIN)
    assert list(features) == sectors
    for feature in features.values():
        assert feature.x == pytest.approx(position, abs=1e-3)
        assert abs(feature.y) == pytest.approx(0.5, abs=0.04)
        assert feature.jump == pytest.approx(0.8, rel=0.01)


def test_weak_gradients_and_uniform_fields_have_no_feature():
    assert list(shock_features(ramp(0.5, 1) + ramp(1.2, 0.1), DOMAIN)) == ["I", "II"]
    assert not shock_features(np.ones(X.shape), DOMAIN)


def test_missed_and_false_detections():
    nothing = [np.nan] * 3
    reference = np.array([[[0.5, 0.2, 1.0], [0.5, 0, 1], nothing, nothing]])
    predicted = np.array([[[0.8, 0.6, 0.9], nothing, [1.1, 0, 1], nothing]])
    scores = Scores(*np.zeros((2, 1)), reference, predicted, *np.zeros((4, 1)), None, "paper")
    assert scores.missed.tolist() == [[False, True, False, False]]
    assert scores.false.tolist() == [[False, False, True, False]]
    first = scores.position_error[0, 0], scores.centroid_error[0, 0], scores.jump_error[0, 0]
    assert first == pytest.approx((0.3, 0.5, -0.1))


def test_sonic_cp_matches_the_tables():
    assert [sonic_cp(0.7), sonic_cp(0.8), sonic_cp(1)] == pytest.approx(
        [-0.779, -0.435, 0], abs=1e-3
    )


def test_a_wall_shock_needs_supersonic_flow_ahead_of_it():
    wall = surface_wall(np.where(Y > 0, ramp(0.55, 0.8), 0), DOMAIN)
    found = wall_shocks(wall, 0.8)
    assert list(found) == ["upper"]
    assert found["upper"] == pytest.approx((0.55, -0.6), abs=0.01)
    assert not wall_shocks(wall, 0.5)


def test_unit_suction_on_the_upper_surface_pulls_at_mid_chord():
    loads = pressure_loads(np.where(Y > 0, 4.0, 5.0), 30, DOMAIN)
    expected = np.cos(np.pi / 6), np.sin(np.pi / 6), -0.25
    assert (loads.lift, loads.drag, loads.moment) == pytest.approx(expected, abs=5e-3)
