"""A robust least-squares search of a model's parameters, from many starts.

A position is given as `shares`: for each free parameter, a fraction of its range. Residuals are in
units of the field's spread, or of the readings' own if their gain is unknown.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..numerics.parameters import Space, nearest_image
from ..numerics.sobol import sobol
from ..numerics.surrogate import Probe
from ..support.arrays import Array
from ..support.errors import MsdError

_TRIED = 64  # conditions for each free parameter, among which the starts are chosen
_STARTS, _APART = 5, 0.2  # at most so many starts, and so far from each other
_STEP = 1e-3  # of the finite differences; a smaller one would see a model's rounding
_FIRST_NOISE, _LEAST_NOISE = 0.05, 0.002
_OUTLIER = 8, 0.4  # a residual is an outlier beyond both: so many times the noise, and this size
_EQUAL = np.ones(1)
_ALIKE = 1.15  # another solution fits alike if its mean misfit is within this factor


@dataclass(frozen=True, eq=False)
class Minimum:
    """A local minimum of the misfit."""

    shares: Array
    residuals: Array  # of the readings that are kept
    slopes: Array  # (reading, free parameter)

    @property
    def misfit(self) -> float:
        return float(np.abs(self.residuals).mean())


class Search:
    """The search for the parameters that are neither `fixed` nor constant in the data."""

    def __init__(
        self, space: Space, probe: Probe, fixed: Mapping[str, float], has_gain: bool
    ) -> None:
        self.space, self.probe, self.has_gain = space, probe, has_gain
        self.spread = float(probe.measured.std()) if has_gain else probe.spread
        self._base = space.scaled(space.condition(space.named(space.low) | dict(fixed)))
        self.free = np.flatnonzero(space.varies & ~np.isin(space.names, list(fixed)))
        self.wraps = space.periods[self.free] > 0
        self.ranges = np.where(self.wraps, space.periods[self.free], space.span[self.free])
        self.is_kept = np.ones(len(probe.measured), dtype=bool)
        if not len(self.free):
            raise MsdError("Every parameter is fixed, so there is nothing to find. Free one.")
        self.unknowns = len(self.free) + 2 * has_gain
        if not self.spread:
            raise MsdError("All readings are equal, so any gain fits them. Leave the gain out.")
        if len(probe.measured) < self.unknowns:
            raise MsdError(
                f"{len(probe.measured)} readings cannot determine {self.unknowns} parameters. "
                "Add readings, or hold a parameter fixed."
            )

    def conditions(self, shares: Array) -> Array:
        """Return the conditions (condition, parameter) at some shares (condition, free)."""
        coordinates = np.tile(self._base, (len(shares), 1))
        coordinates[:, self.free] += np.where(self.wraps, shares % 1, shares) * self.ranges
        return self.space.unscaled(coordinates)

    def solutions(self) -> list[Minimum]:
        """Return the local minima, the best first. Outliers are left out on the way."""
        found = [self._descend(each, _FIRST_NOISE) for each in self._starts()]
        best = min(found, key=lambda each: _robust_loss(each.residuals))
        sizes = np.abs(best.residuals)
        noise = max(1.5 * float(np.median(sizes)), _LEAST_NOISE)
        if len(sizes) >= 3 * (self.unknowns + 1):  # with fewer, any reading could be the odd one
            self.is_kept = sizes < max(_OUTLIER[0] * noise, _OUTLIER[1])
        distinct: list[Array] = []
        for each in (best, *found):
            if all(self._distance(each.shares, other) > 0.01 for other in distinct):
                distinct.append(each.shares)
        return sorted((self._descend(e, 2 * noise) for e in distinct), key=lambda e: e.misfit)

    def refined(self, solution: Minimum, weights: Array, noise: float) -> Minimum:
        """Return the minimum near a solution, if each kept reading has its own weight up to 1."""
        return self._descend(solution.shares, 2 * noise, weights)

    def calibration(self, predicted: Array) -> tuple[Array, Array]:
        """Return the gain and offset (..., 1) that best turn (..., kept reading) into readings."""
        if not self.has_gain:
            return np.ones(1), np.zeros(1)
        measured, mean = self.probe.measured[self.is_kept], predicted.mean(axis=-1, keepdims=True)
        centred = predicted - mean
        energy = np.square(centred).sum(axis=-1, keepdims=True) + 1e-9 * self.probe.spread**2
        gains = (centred @ (measured - measured.mean()))[..., None] / energy
        return gains, measured.mean() - gains * mean

    def rivals(self, best: Minimum, others: list[Minimum], deviation: float) -> list[Minimum]:
        """Return the solutions that fit about as well as the best, and lie well apart from it."""
        apart, found = max(4 * deviation, 0.05), [best]
        for each in others:
            is_alike = each.misfit < _ALIKE * best.misfit + _LEAST_NOISE
            if is_alike and all(self._distance(each.shares, o.shares) > apart for o in found):
                found.append(each)
        return found[1:]

    def _residuals(self, shares: Array) -> Array:
        predicted = self.probe.predicted(self.conditions(shares))[:, self.is_kept]
        gains, offsets = self.calibration(predicted)
        return (gains * predicted + offsets - self.probe.measured[self.is_kept]) / self.spread

    def _slopes(self, shares: Array) -> Array:
        steps = _STEP * np.eye(len(shares))
        ahead, behind = np.split(self._residuals(np.vstack([shares + steps, shares - steps])), 2)
        return (ahead - behind).T / (2 * _STEP)

    def _distance(self, first: Array, second: Array) -> float:
        return float(np.linalg.norm(nearest_image(first, second, 1.0 * self.wraps) - second))

    def _starts(self) -> list[Array]:
        """Return the best of many conditions, and the next best that lie apart from those."""
        tried, starts = sobol(_TRIED * len(self.free), len(self.free), 0), list[Array]()
        for shares in tried[np.argsort(list(map(_robust_loss, self._residuals(tried))))]:
            if len(starts) < _STARTS and all(self._distance(shares, s) > _APART for s in starts):
                starts.append(shares)
        return starts

    def _descend(self, start: Array, noise: float, weights: Array = _EQUAL) -> Minimum:
        """Return the local minimum below `start`. Residuals beyond `noise` count only linearly."""
        from scipy.optimize import least_squares  # slow to import

        bounds = np.where(self.wraps, -1, 0), np.where(self.wraps, 2, 1)
        shares = least_squares(
            lambda shares: weights * self._residuals(shares[None])[0],
            start,
            lambda shares: weights[:, None] * self._slopes(shares),
            bounds,
            loss="soft_l1",
            f_scale=noise,
            xtol=1e-5,
            ftol=1e-5,
            max_nfev=30,
        ).x
        return Minimum(shares, self._residuals(shares[None])[0], self._slopes(shares))


def _robust_loss(residuals: Array) -> float:
    """Return a misfit in which no single reading can outweigh the rest."""
    return float(np.minimum(np.abs(residuals), 1).mean())
