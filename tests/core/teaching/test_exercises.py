import re

import numpy as np
import pytest
from scipy.integrate import quad

from msd_core import Grid, mollify_step, to_grid
from msd_core.airfoil.settings import Settings
from msd_core.numerics.pod import analyse
from msd_core.teaching.exercises import exercises
from msd_core.teaching.playground import X, predict_midway
from tests.synthetic import rae2822_part


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text)]


@pytest.fixture(scope="module")
def found():
    return exercises(to_grid(rae2822_part(), Grid(100, 100)))


def test_the_playgrounds_mean_is_pod_with_a_linear_regression():
    midway = predict_midway(0.2, 0.05)
    ensemble = analyse(list(midway.cases))
    pod, weights = ensemble.truncate(ensemble.rank_for(1))
    blended = pod.reconstruct(weights.mean(axis=0, keepdims=True))[0]
    np.testing.assert_allclose(midway.standard, blended, atol=1e-6)


def test_close_cases_leave_the_error_of_a_second_difference():
    spacing, settings = 0.01, Settings(sigma=0.08)
    bend = np.abs(np.gradient(mollify_step(X, 0.5, settings=settings).density, X)).max()
    assert predict_midway(spacing, 0.08).error == pytest.approx(spacing**2 / 8 * bend, rel=0.05)


def test_far_cases_leave_the_method_no_better_than_pod():
    midway = predict_midway(0.4, 0.01)
    assert midway.error == pytest.approx(midway.standard_error) == pytest.approx(0.5)


def test_the_answers_are_those_of_pencil_and_paper(found):
    stair, slope, remainder, modes, widest, *_ = (numbers(each.answer) for each in found)
    assert stair[:2] == pytest.approx(50 * np.sqrt([0.2, 0.05]), abs=0.05)
    bell = 1 / quad(lambda x: np.exp(-(x**2) / 2), -9, 9)[0]
    assert slope[:2] == pytest.approx(0.6 * bell / np.array([0.05, 0.1]), rel=0.05)
    assert remainder == [-0.5, 0.5, 0]
    assert modes[1] < modes[0] / 2
    assert widest[1] == 2 * widest[0]


def test_the_airfoils_exercises_need_a_shock(found, small, monkeypatch):
    assert len(found) == 9
    *_, first, sigma, _ = numbers(found[7].task)
    assert 1.2 < numbers(found[7].answer)[0] / first < 1.8 and sigma == Settings().sigma
    monkeypatch.setattr("msd_core.teaching.exercises.Settings", _blind)
    assert len(exercises(small)) == 7


def _blind(**values):
    """Settings under which no shock is large enough to count."""
    return Settings(**values, tau_i=1)
