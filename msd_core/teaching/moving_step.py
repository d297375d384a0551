"""Two experiments on a step that moves: POD fails on it, and averaging smooths it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..airfoil.settings import Settings
from ..numerics.kernels import location_distribution
from ..numerics.pod import analyse
from ..support.arrays import Array

X = np.linspace(0, 1, 801)
TRAINING_POSITIONS = np.linspace(0.2, 0.8, 13)
# The nodes of X that are enough to draw any mode.
CORNERS = np.r_[0, np.add.outer(np.searchsorted(X, TRAINING_POSITIONS), [-1, 0]).ravel(), -1]


@dataclass(frozen=True, eq=False)
class Projection:
    """A step, and its approximation by the POD modes of the training steps."""

    exact: Array
    approximation: Array
    mean: Array
    terms: Array  # (mode, x): every mode times its weight, kept or not
    error: float  # root mean square, as a share of the jump


def project_step(position: float, rank: int) -> Projection:
    """Project a step at `position` onto the first `rank` POD modes of the training steps."""
    (mean, modes), exact = _mean_and_modes(), (position <= X).astype(float)
    terms = (modes @ (exact - mean))[:, None] * modes
    approximation = mean + terms[:rank].sum(axis=0)
    error = float(np.sqrt(np.mean((approximation - exact) ** 2)))
    return Projection(exact, approximation, mean, terms, error)


@cache
def _mean_and_modes() -> tuple[Array, Array]:
    ensemble = analyse([(each <= X).astype(np.float32) for each in TRAINING_POSITIONS])
    pod = ensemble.truncate(ensemble.rank_for(1))[0]
    return pod.mean, np.array([pod.mode(index) for index in range(pod.rank)])


def sample_steps(position: float, count: int, settings: Settings) -> tuple[Array, Array]:
    """Return random positions around `position`, and the mean over X of unit steps at them.

    The draws are seeded, so that a larger count adds to a smaller one.
    """
    offsets, _, cumulative = location_distribution(settings)
    positions = position + np.interp(np.random.default_rng(3).random(count), cumulative, offsets)
    return positions, np.searchsorted(np.sort(positions), X, side="right") / count
