"""The error to expect of a prediction, at any condition.

An error is modelled as difficulty × distance factor × a random factor. The first two depend on
the condition. The random factor's quantiles depend on how steep the predicted field is at each
place. `calibration` estimates all three.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from .parameters import Space
from .spline import Design, ErrorFactors

# The band at this level, over this many standard deviations, stands for one of them.
DEVIATION_LEVEL, DEVIATIONS = 0.9, 1.645
_FLAT = np.zeros(1)  # the steepness of a quantity that has none
_CANDIDATES = 3721  # random conditions from which `next_cases` chooses


@dataclass(frozen=True, eq=False)
class BandShape:
    """The constants of the error model. A model stores them."""

    levels: tuple[float, ...] = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
    neighbours: int = 6  # nearest held-out cases, which set the kernel width in `average`
    smooth_share: float = 0.05  # weight of the mollified field's slope in the steepness
    spread: int = 2  # cells to widen the steepness by, since a shock may be slightly misplaced

    def __post_init__(self) -> None:
        if not 0 <= self.spread < 8:
            raise ValueError("the spread is out of range")

    def log_steepness(self, sharp: Array, smooth: Array) -> Array:
        """Return the log of the steepness on a lattice, from the slopes of p* and p̃.

        The slope of p̃ gets a small weight: p̃ can be steep too, but does not move. The sum is
        widened by a maximum filter and then smoothed by a box filter.
        """
        slope = sharp + self.smooth_share * smooth
        widened = self._filtered(self._filtered(slope, np.maximum), np.add)
        return np.log(np.maximum(widened / (2 * self.spread + 1) ** slope.ndim, 1e-6))

    def _filtered(self, field: Array, combine: Callable[..., Array]) -> Array:
        """Reduce the window around each node with `combine`, such as `np.maximum`."""
        found = np.pad(field, self.spread, mode="symmetric")
        for axis, count in enumerate(field.shape):
            windows = (
                found[(slice(None),) * axis + (slice(start, start + count),)]
                for start in range(2 * self.spread + 1)
            )
            found = reduce(combine, windows)
        return found

    def average(
        self, known: Array, logarithms: Array, at: Array, leave_out: Array | None = None
    ) -> Array:
        """Return a Gaussian-weighted geometric mean around each point in `at`.

        `logarithms` are those of the values at the points `known`. The mask `leave_out` (at, known)
        marks pairs to ignore.
        """
        squared = sum(np.square(a[:, None] - b) for a, b in zip(at.T, known.T, strict=True))
        squared = np.where(False if leave_out is None else leave_out, 1e6, squared)
        nearest = np.sort(squared, axis=1)[:, : self.neighbours]
        width = nearest.mean(axis=1, keepdims=True) + 1e-12
        weights = np.exp(-(squared - nearest[:, :1]) / width)
        return np.exp(weights @ logarithms / weights.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Quantiles:
    """The calibrated errors of one kind of value. `factors` and `floors` are (level, steepness)."""

    points: Array  # held-out cases, in the design's coordinates
    difficulties: Array  # the logarithm of their mean error per unit of distance_factor
    steepness: Array  # the log steepness of each column, ascending
    factors: Array  # quantiles of the interpolation error / (difficulty × distance_factor)
    floors: Array  # quantiles of the POD truncation error, which even a training case has


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """The calibrated error bars of a model, with one table per kind of value."""

    design: Design
    shape: BandShape
    kinds: dict[str, Quantiles]  # omits the kinds that too few cases have

    def factors_at(self, space: Space, point: Array, level: float) -> ErrorFactors:
        """Return the error factors at one condition.

        Raise if `level` is not in the tables' range.
        """
        self.check_level(level)
        return self.design.error_factors(space.scaled(point)[None])

    def check_level(self, level: float) -> None:
        lowest, *_, highest = self.shape.levels
        if not lowest <= level <= highest:
            raise MsdError(f"A band's level must be from {lowest} to {highest}, not {level}.")

    def expected_error(self, space: Space, conditions: Array, added: Array | None = None) -> Array:
        """Return the median relative L2 error to expect at each condition.

        `added` are further conditions to count as training cases, as if CFD had been run there.
        """
        design = self.design if added is None else self.design.with_cases(space.scaled(added))
        return self.half_width("relative_l2", design.error_factors(space.scaled(conditions)), 0.5)

    def error_map(self, space: Space, point: Array, across: int, up: int, side: int = 80) -> Array:
        """Return the expected error (side, side) over the ranges of two parameters.

        The parameter `up` varies by row and `across` by column. The others are as in `point`.
        """
        conditions = np.tile(point, (side, side, 1))
        conditions[..., across] = space.along(across, side)
        conditions[..., up] = space.along(up, side)[:, None]
        return self.expected_error(space, conditions.reshape(side**2, -1)).reshape(side, side)

    def next_cases(self, space: Space, count: int = 5) -> Array:
        """Return `count` conditions (case, parameter) at which to run CFD next.

        Each has the largest expected error, given that the earlier ones have been added.
        """
        shares = np.random.default_rng(0).uniform(-0.05, 1.05, (_CANDIDATES, len(space.names)))
        candidates = space.at_shares(shares.clip(0, 1))
        chosen = candidates[:0]
        for _ in range(count):
            worst = self.expected_error(space, candidates, chosen).argmax()
            chosen = np.vstack([chosen, candidates[worst]])
            candidates = candidates[(candidates != candidates[worst]).any(axis=1)]
        return chosen

    def half_width(
        self, kind: str, where: ErrorFactors, level: float, steepness: Array = _FLAT
    ) -> Array:
        """Return the half-width of the band that holds the share `level` of the errors.

        Give either one condition and many values of `steepness`, or many conditions and one value.
        """
        table = self.kinds[kind]
        factors, floors = (
            np.array([np.interp(level, self.shape.levels, column) for column in each.T])
            for each in (table.factors, table.floors)
        )
        difficulty = self.shape.average(table.points, table.difficulties, where.points)
        widths = np.hypot(difficulty * where.distance_factor * factors, where.noise_factor * floors)
        if len(table.steepness) == 1:
            return widths * np.ones(np.shape(steepness))
        return np.interp(steepness, table.steepness, widths)
