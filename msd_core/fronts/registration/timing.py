"""Aligning runs in time: the map from one run's times to those at which another looks alike."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ..geometry.tracking import Wraps
from .warping import blurred

_BLUR = 0.015  # of the domain, over which a front's place is blurred
_FRONT_CELLS = 4.0  # more than the width of a captured shock
_RATES = np.geomspace(1 / 3, 3, 81)
_SHIFTS = np.linspace(-0.3, 0.3, 25)  # of the run's length
_LEAST_OVERLAP = 0.3  # of the times of a run, which must have a partner
_KNOTS, _STIFFNESS = 5, 3.0


def outline_of(picture: Array, wraps: Wraps) -> Array:
    """Describe fields (field, *lattice) by where their fronts are, whatever their strength.

    The product of two such outlines is 1 if their fronts coincide, and about 0 if none do.
    """
    axes = range(1, picture.ndim)
    slopes = np.sqrt(sum(np.square(np.gradient(picture, axis=axis)) for axis in axes))
    width = _BLUR * max(picture.shape[1:])
    # Only what is far steeper than its surroundings counts. A wide fan would outweigh any shock.
    peaks = (slopes - 2 * blurred(slopes, max(width, _FRONT_CELLS), wraps)).clip(0)
    thinned = (slice(None), *[slice(None, None, max(int(width), 1))] * len(wraps))
    found = blurred(np.sqrt(peaks), width, wraps)[thinned].reshape(len(picture), -1)
    found -= found.mean(axis=1, keepdims=True)
    return found.ravel() / (np.linalg.norm(found) + 1e-30)


@dataclass(frozen=True, eq=False)
class TimeMap:
    """A rising map from one run's times to another's, which goes on straight beyond its knots."""

    knots: Array
    values: Array

    def __call__(self, times: Array) -> Array:
        rate = np.ptp(self.values) / np.ptp(self.knots)
        inside = times.clip(self.knots[0], self.knots[-1])
        return np.interp(inside, self.knots, self.values) + rate * (times - inside)


def time_map(own: Array, other: Array, misfits: Array) -> tuple[TimeMap, float]:
    """Return the map from the times `own` to `other`, and its misfit over that of equal times.

    `misfits` (own, other) say how unlike each pair of cases is. The best straight line is found
    first, and then bent at a few knots.
    """
    from scipy.optimize import minimize  # slow to import

    def mean_misfit(partners: Array) -> Array:
        """Times that have no partner in the other run are left out."""
        places = np.interp(partners, other, np.arange(len(other)))
        left = np.minimum(places.astype(int), len(other) - 2)
        before, after = (misfits[np.arange(len(own)), k] for k in (left, left + 1))
        # A partner counts less as it leaves the other run, which keeps the mean continuous.
        beyond = np.abs(partners - partners.clip(other[0], other[-1])) * len(other) / np.ptp(other)
        counts = (1 - beyond).clip(0)
        total = counts.sum(axis=-1)
        mean = (counts * (before + (places - left) * (after - before))).sum(axis=-1) / (
            total + 1e-9
        )
        return np.where(total >= _LEAST_OVERLAP * min(len(own), len(other)), mean, 2.0)

    length, start = np.ptp(own), own[0]
    rates, shifts = (each.reshape(-1, 1) for each in np.meshgrid(_RATES, _SHIFTS))
    lines = other[0] + length * shifts + rates * (own - start)
    # Among lines that fit alike, as in a periodic flow, the one nearest to equal times wins.
    best = (mean_misfit(lines) * (1 + 0.3 * np.abs(lines - own).mean(axis=1) / length)).argmin()
    last = max(own[lines[best] <= other[-1]].max(initial=start), start + _LEAST_OVERLAP * length)
    knots = np.linspace(start, last, _KNOTS)
    straight = np.interp(knots, own, lines[best])

    def cost(bends: Array) -> float:
        misfit = mean_misfit(TimeMap(knots, straight + length * bends)(own))
        return float(misfit + _STIFFNESS * np.square(np.diff(bends, 2)).sum())

    simplex = np.vstack([np.zeros(_KNOTS), 0.02 * np.tri(_KNOTS).T])
    options = {"initial_simplex": simplex, "xatol": 5e-4, "fatol": 1e-5, "maxfev": 300}
    bends = minimize(cost, np.zeros(_KNOTS), method="Nelder-Mead", options=options).x
    values = straight + length * bends
    found = TimeMap(knots, values if (np.diff(values) > 0).all() else straight)
    return found, float(mean_misfit(found(own)) / (mean_misfit(own) + 1e-9))
