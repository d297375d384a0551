"""Bands around a prediction, and the error to expect at any condition.

An error is modelled as difficulty(α, M∞) × remoteness(α, M∞) × a random factor, whose quantiles
depend on how steep the predicted field is at that place. `calibration` estimates the parts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter, uniform_filter
from scipy.spatial.distance import cdist

from ..data.domain import Domain
from ..evaluation.wall import wall_shocks
from ..rom.model import Prediction
from ..rom.spline import Design, Whereabouts, spline_design
from ..support.arrays import Array
from ..support.errors import MsdError

LEVELS = np.array([0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99])
_FLAT = np.zeros(1)  # the steepness of a quantity that has none
_SMOOTH_SHARE = 0.05
_NEIGHBOURS = 6  # held-out cases that set the width of the average of their errors


@dataclass(frozen=True, eq=False)
class Band:
    """The truth lies within ± the half-widths with probability `level`, value by value."""

    level: float
    cp: Array  # half-width on (y, x)
    surface_cp: Array  # half-width at the points of `domain.surface`
    shocks: dict[str, tuple[float, float]]  # interval of x where a shock meets each surface
    expected_error: float  # relative L2


@dataclass(frozen=True, eq=False)
class Local:
    """A positive quantity known at some conditions, averaged geometrically around any other."""

    points: Array  # in the design's coordinates
    logarithms: Array

    def at(self, points: Array, leave_out: Array | None = None) -> Array:
        squared = cdist(points, self.points, "sqeuclidean")
        if leave_out is not None:
            squared[leave_out] = 1e6
        nearest = np.sort(squared, axis=1)[:, :_NEIGHBOURS]
        weights = np.exp(
            -(squared - nearest[:, :1]) / (nearest.mean(axis=1, keepdims=True) + 1e-12)
        )
        return np.exp(weights @ self.logarithms / weights.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Quantiles:
    """The error of one kind of value. The tables are (level, steepness)."""

    difficulty: Local  # a case's mean error per unit of remoteness
    steepness: Array  # ascending logarithms
    factors: Array  # of the interpolation error, over difficulty × remoteness
    floors: Array  # of the error that POD leaves even at a training case

    def half_width(self, where: Whereabouts, level: float, steepness: Array) -> Array:
        """For one condition and many values, or many conditions and one value."""
        factors, floors = (
            np.array([np.interp(level, LEVELS, column) for column in table.T])
            for table in (self.factors, self.floors)
        )
        size, floors = self.difficulty.at(where.points) * where.remoteness, where.carry * floors
        if len(self.steepness) == 1:
            return np.hypot(size * factors, floors) * np.ones(np.shape(steepness))
        return np.interp(steepness, self.steepness, np.hypot(size * factors, floors))


@dataclass(frozen=True, eq=False)
class ErrorBars:
    conditions: Array  # of the training cases
    mach_per_degree: float
    field: Quantiles
    surface: Quantiles
    position: Quantiles | None  # None if too few cases have a shock
    relative_l2: Quantiles

    @cached_property
    def design(self) -> Design:
        return spline_design(self.conditions, self.mach_per_degree)

    def band(self, prediction: Prediction, level: float, domain: Domain) -> Band:
        if not LEVELS[0] <= level <= LEVELS[-1]:
            raise MsdError(f"A band's level must be from {LEVELS[0]} to {LEVELS[-1]}, not {level}.")
        condition, steep = (
            np.array([[prediction.alpha, prediction.mach]]),
            log_steepness(prediction, domain),
        )
        where = self.design.locate(condition)
        shocks = {}
        if self.position:
            half = self.position.half_width(where, level, _FLAT).item()
            shocks = {
                side: (x - half, x + half)
                for side, (x, _) in wall_shocks(prediction.cp, prediction.mach, domain).items()
            }
        return Band(
            level,
            self.field.half_width(where, level, steep),
            self.surface.half_width(where, level, domain.surface.sample(steep)),
            shocks,
            self.relative_l2.half_width(where, 0.5, _FLAT).item(),
        )

    def expected_error(self, conditions: Array, added: Array | None = None) -> Array:
        """The median relative L2 error at each (α, M∞), if CFD were also run at `added`."""
        design = self.design if added is None else self.design.with_cases(added)
        return self.relative_l2.half_width(design.locate(conditions), 0.5, _FLAT)

    def error_map(self, side: int = 120) -> tuple[Array, Array]:
        """Conditions (α, M∞, 2) across the training range, and the expected error at each."""
        low, high = self.conditions.min(axis=0), self.conditions.max(axis=0)
        mesh = np.stack(np.meshgrid(*np.linspace(low, high, side).T, indexing="ij"), axis=-1)
        return mesh, self.expected_error(mesh.reshape(-1, 2)).reshape(side, side)

    def next_cases(self, count: int = 5) -> Array:
        """Where to run CFD next: the worst condition, then the worst once that is known, ..."""
        candidates, chosen = self.error_map(61)[0].reshape(-1, 2), np.empty((0, 2))
        for _ in range(count):
            fresh = cdist(candidates, np.vstack([self.conditions, chosen])).min(axis=1) > 1e-9
            errors = self.expected_error(candidates, chosen) * fresh
            chosen = np.vstack([chosen, candidates[errors.argmax()]])
        return chosen


def log_steepness(prediction: Prediction, domain: Domain) -> Array:
    """Mostly the slope of the sharp correction: the nose is steep too, but does not move.

    It is widened by a few cells, since a misplaced shock also errs beside its prediction.
    """
    grid = domain.grid
    sharp = np.gradient(prediction.values - prediction.mollified, grid.dx, axis=1)
    along_y, along_x = np.gradient(prediction.mollified, grid.dy, grid.dx)
    slope = (np.abs(sharp) + _SMOOTH_SHARE * np.sqrt(along_x**2 + along_y**2)) / prediction.scale
    return np.log(np.maximum(uniform_filter(maximum_filter(slope, 5), 5), 1e-6))
