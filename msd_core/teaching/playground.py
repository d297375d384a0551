"""The method at its smallest: two cases of a unit jump on a line, and a prediction midway.

With all modes kept and a linear regression, POD's prediction midway is the mean of the two cases.
The method takes that mean of p̃ as it lies, and of p* after moving it to the predicted position.
"""

from dataclasses import dataclass

import numpy as np

from ..airfoil.decomposition.idealized import mollify_step
from ..airfoil.settings import Settings
from ..support.arrays import Array

X = (np.arange(400) + 0.5) / 400
SPACINGS = np.arange(2, 41, 2) / 100
SIGMAS = np.arange(1, 21) / 100
_MIDDLE = 0.5


@dataclass(frozen=True, eq=False)
class Midway:
    """The two cases, the true field midway between them, and its predictions."""

    cases: Array  # (case, x)
    truth: Array
    mollified: Array
    sharp: Array

    @property
    def standard(self) -> Array:
        """Standard POD's prediction."""
        return self.cases.mean(axis=0)

    @property
    def prediction(self) -> Array:
        return self.mollified + self.sharp

    @property
    def error(self) -> float:
        """The method's largest error, as a share of the jump."""
        return float(np.abs(self.prediction - self.truth).max())

    @property
    def standard_error(self) -> float:
        return float(np.abs(self.standard - self.truth).max())


def predict_midway(spacing: float, sigma: float) -> Midway:
    """Predict the jump midway between two cases whose jumps lie `spacing` apart."""
    settings, shifts = Settings(sigma=sigma), (-spacing / 2, spacing / 2)
    cases = [mollify_step(X, _MIDDLE + shift, settings=settings) for shift in shifts]
    moved = []
    for shift in shifts:
        sharp = mollify_step(X + shift, _MIDDLE + shift, settings=settings).sharp
        is_known = np.abs(X + shift - _MIDDLE) < 0.5  # a case says nothing beyond the line's ends
        moved.append(sharp * is_known)
    return Midway(
        np.array([each.values for each in cases]),
        mollify_step(X, _MIDDLE).values,
        np.mean([each.mollified for each in cases], axis=0),
        np.mean(moved, axis=0),
    )


def errors_by_spacing(sigma: float) -> Array:
    """Return the largest errors of the method and of standard POD, each at all `SPACINGS`."""
    found = [predict_midway(spacing, sigma) for spacing in SPACINGS]
    return np.array([(each.error, each.standard_error) for each in found]).T
