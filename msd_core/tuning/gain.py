"""By how much one trial beats another, and whether that is more than noise."""

import math
from dataclasses import dataclass

import numpy as np

from .trial import Trial

CONFIDENCE = 0.99  # so that of the nine values of a sweep, one wins by chance under 5% of the time
# A changed rank or length scale moves all cases' errors alike, which their scatter cannot show.
LEAST_GAIN = 0.02
_LARGEST_TIE = 0.1


@dataclass(frozen=True)
class Gain:
    """The fall of an estimated error and its uncertainty, as shares of the error before."""

    share: float
    margin: float

    def __str__(self) -> str:
        return f"{round(self.share, 3) + 0:+.1%} ± {self.margin:.1%}"

    @property
    def is_clear(self) -> bool:
        """Whether there is a difference, for better or worse."""
        return abs(self.share) > max(self.margin, LEAST_GAIN)

    @property
    def is_better(self) -> bool:
        return self.is_clear and self.share > 0

    @property
    def is_tie(self) -> bool:
        """A large difference with a larger margin is neither clear nor a tie."""
        return not self.is_clear and abs(self.share) < _LARGEST_TIE


def gain(trial: Trial, over: Trial, metric: str = "rel_l2") -> Gain:
    """Of two trials on the same cases.

    The margin is Student's t times the standard error of the paired differences. Cases on one
    held-out line err together, so each line counts once: with n lines and the difference d of
    each one's pull on the two estimates, the variance is n / (n − 1) Σ d².
    """
    from scipy.special import stdtrit  # slow to import

    before = over.estimate[metric] or 1.0
    share = (over.estimate[metric] - trial.estimate[metric]) / before
    ours, theirs = (each.group_influences.get(metric, ()) for each in (trial, over))
    if (count := len(ours)) < 2 or count != len(theirs):
        return Gain(share, math.inf)
    error = math.sqrt(count / (count - 1) * np.square(np.subtract(ours, theirs)).sum())
    return Gain(share, float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * error / before)
