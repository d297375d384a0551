"""By how much one trial beats another, and whether that is more than noise."""

import math
from dataclasses import dataclass

import numpy as np

from .trial import Trial

CONFIDENCE = 0.99  # so that under 5% of sweeps of nine values have a winner by chance
# Gains below this never count. A changed POD rank or length scale shifts the errors of all cases
# alike, so their scatter does not reveal that noise.
LEAST_GAIN = 0.02
_LARGEST_TIE = 0.1


@dataclass(frozen=True)
class Gain:
    """The reduction of an estimated error and its uncertainty, as fractions of the old error."""

    share: float
    margin: float

    def __str__(self) -> str:
        return f"{round(self.share, 3) + 0:+.1%} ± {self.margin:.1%}"

    @property
    def is_clear(self) -> bool:
        """Whether the difference is significant, for better or worse."""
        return abs(self.share) > max(self.margin, LEAST_GAIN)

    @property
    def is_better(self) -> bool:
        return self.is_clear and self.share > 0

    @property
    def is_tie(self) -> bool:
        """Whether the difference is both insignificant and small.

        A large difference with a still larger margin is neither clear nor a tie.
        """
        return not self.is_clear and abs(self.share) < _LARGEST_TIE


def gain(trial: Trial, over: Trial, metric: str = "rel_l2") -> Gain:
    """Return the gain of `trial` over the trial `over`. Both must use the same cases.

    The margin is Student's t times the standard error of the paired differences. Errors on one
    held-out line are correlated, so each line counts once. With n lines, and d the difference
    between a line's influences on the two estimates, the variance is n / (n − 1) Σ d².
    """
    from scipy.special import stdtrit  # slow to import

    before = over.estimate[metric] or 1.0
    share = (over.estimate[metric] - trial.estimate[metric]) / before
    ours, theirs = (each.group_influences.get(metric, ()) for each in (trial, over))
    if (count := len(ours)) < 2 or count != len(theirs):
        return Gain(share, math.inf)
    error = math.sqrt(count / (count - 1) * np.square(np.subtract(ours, theirs)).sum())
    return Gain(share, float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * error / before)


def relative_difference(error: float, baseline: float) -> float:
    """Return the difference as a share of `baseline`. It is negative if `error` is smaller."""
    return (error - baseline) / baseline if baseline else 0.0
