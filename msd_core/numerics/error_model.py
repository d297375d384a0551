"""The error to expect of a prediction, at any condition.

An error is modelled as difficulty × distance factor × a random factor. The first two depend on
the condition, and the factor's quantiles on how steep the predicted field is at that place.
`calibration` estimates the parts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..support.common import Array, MsdError
from .parameters import Space
from .spline import Design, ErrorFactors

_FLAT = np.zeros(1)  # the steepness of a quantity that has none
_CANDIDATES = 3721  # conditions among which the next cases are chosen


@dataclass(frozen=True, eq=False)
class BandShape:
    """The constants of the error model. A model stores them."""

    levels: tuple[float, ...] = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
    neighbours: int = 6  # held-out cases that set the width of the average of their errors
    smooth_share: float = 0.05  # of the mollified field's slope, in the steepness
    spread: int = 2  # cells to each side, since a misplaced shock also errs beside its prediction

    def __post_init__(self) -> None:
        if not 0 <= self.spread < 8:
            raise ValueError("the spread is out of range")

    def log_steepness(self, sharp: Array, smooth: Array) -> Array:
        """From the slopes (y, x) of both parts: p̃ can be steep too, but does not move."""
        slope = sharp + self.smooth_share * smooth
        widened = self._filtered(self._filtered(slope, np.maximum), np.add)
        return np.log(np.maximum(widened / (2 * self.spread + 1) ** 2, 1e-6))

    def _filtered(self, field: Array, combine: Callable[..., Array]) -> Array:
        (ny, nx), width = field.shape, 2 * self.spread + 1
        padded = np.pad(field, self.spread, mode="symmetric")
        rows = reduce(combine, (padded[k : k + ny] for k in range(width)))
        return reduce(combine, (rows[:, k : k + nx] for k in range(width)))

    def average(
        self, known: Array, logarithms: Array, at: Array, leave_out: Array | None = None
    ) -> Array:
        """The geometric mean, around each point `at`, of values at `known` points."""
        squared = sum(np.square(a[:, None] - b) for a, b in zip(at.T, known.T, strict=True))
        squared = np.where(False if leave_out is None else leave_out, 1e6, squared)
        nearest = np.sort(squared, axis=1)[:, : self.neighbours]
        width = nearest.mean(axis=1, keepdims=True) + 1e-12
        weights = np.exp(-(squared - nearest[:, :1]) / width)
        return np.exp(weights @ logarithms / weights.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Quantiles:
    """The error of one kind of value. The tables are (level, steepness)."""

    points: Array  # held-out cases, in the design's coordinates
    difficulties: Array  # the logarithm of their mean error per unit of distance_factor
    steepness: Array  # ascending logarithms
    factors: Array  # of the interpolation error, over difficulty × distance_factor
    floors: Array  # of the error that POD leaves even at a training case


@dataclass(frozen=True, eq=False)
class ErrorModel:
    design: Design
    shape: BandShape
    kinds: dict[str, Quantiles]  # lacks those that too few cases have

    def factors_at(self, space: Space, point: Array, level: float) -> ErrorFactors:
        """For a band at one condition."""
        lowest, *_, highest = self.shape.levels
        if not lowest <= level <= highest:
            raise MsdError(f"A band's level must be from {lowest} to {highest}, not {level}.")
        return self.design.error_factors(space.scaled(point)[None])

    def expected_error(self, space: Space, conditions: Array, added: Array | None = None) -> Array:
        """The median relative L2 error at each condition, if CFD were also run at `added`."""
        design = self.design if added is None else self.design.with_cases(space.scaled(added))
        return self.half_width("relative_l2", design.error_factors(space.scaled(conditions)), 0.5)

    def error_map(self, space: Space, point: Array, across: int, up: int, side: int = 80) -> Array:
        """The expected error (up, across) over two parameters' ranges, the others as at `point`."""
        conditions = np.tile(point, (side, side, 1))
        conditions[..., across] = space.along(across, side)
        conditions[..., up] = space.along(up, side)[:, None]
        return self.expected_error(space, conditions.reshape(side**2, -1)).reshape(side, side)

    def next_cases(self, space: Space, count: int = 5) -> Array:
        """Where to run CFD next: the worst condition, then the worst once that is known, ..."""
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
        """For one condition and many values, or many conditions and one value."""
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
