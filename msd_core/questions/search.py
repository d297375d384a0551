"""A robust least-squares search of a model's parameters, from many starts.

A position is given as `shares`: for each free parameter, a fraction of its range. Residuals are in
units of the field's spread.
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

    def __init__(self, space: Space, probe: Probe, fixed: Mapping[str, float]) -> None:
        self.space, self._probe = space, probe
        self._base = space.scaled(space.condition(space.named(space.low) | dict(fixed)))
        self.free = np.flatnonzero(space.varies & ~np.isin(space.names, list(fixed)))
        self.wraps = space.periods[self.free] > 0
        self.ranges = np.where(self.wraps, space.periods[self.free], space.span[self.free])
        self.is_kept = np.ones(len(probe.measured), dtype=bool)
        if not len(self.free):
            raise MsdError("Every parameter is fixed, so there is nothing to find. Free one.")
        if len(probe.measured) < len(self.free):
            raise MsdError(
                f"{len(probe.measured)} readings cannot determine {len(self.free)} parameters. "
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
        if len(sizes) >= 3 * (len(self.free) + 1):  # with fewer, any reading could be the odd one
            self.is_kept = sizes < max(_OUTLIER[0] * noise, _OUTLIER[1])
        distinct: list[Array] = []
        for each in (best, *found):
            if all(self._distance(each.shares, other) > 0.01 for other in distinct):
                distinct.append(each.shares)
        return sorted((self._descend(e, 2 * noise) for e in distinct), key=lambda e: e.misfit)

    def deviations(self, solution: Minimum) -> Array:
        """Return the standard deviation of each share. Its range counts as prior knowledge."""
        precision = solution.slopes.T @ solution.slopes / self._noise(solution) ** 2
        return np.sqrt(np.linalg.inv(precision + 12 * np.eye(len(self.free))).diagonal())

    def rivals(self, best: Minimum, others: list[Minimum]) -> list[Minimum]:
        """Return the solutions that fit about as well as the best, and lie well apart from it."""
        apart, found = max(4 * self.deviations(best).max(), 0.05), [best]
        for each in others:
            is_alike = each.misfit < _ALIKE * best.misfit + _LEAST_NOISE
            if is_alike and all(self._distance(each.shares, o.shares) > apart for o in found):
                found.append(each)
        return found[1:]

    def _noise(self, solution: Minimum) -> float:
        spare = max(len(solution.residuals) - len(self.free), 1)
        return max(float(np.linalg.norm(solution.residuals) / np.sqrt(spare)), _LEAST_NOISE)

    def _residuals(self, shares: Array) -> Array:
        found = self._probe.predicted(self.conditions(shares)) - self._probe.measured
        return found[:, self.is_kept] / self._probe.spread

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

    def _descend(self, start: Array, noise: float) -> Minimum:
        """Return the local minimum below `start`. Residuals beyond `noise` count only linearly."""
        from scipy.optimize import least_squares  # slow to import

        bounds = np.where(self.wraps, -1, 0), np.where(self.wraps, 2, 1)
        shares = least_squares(
            lambda shares: self._residuals(shares[None])[0],
            start,
            self._slopes,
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
