"""Thin-plate interpolation: one kernel for all outputs, and so one linear solve."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.spatial.distance import cdist

from ..support.arrays import Array
from ..support.disk_cache import fingerprint
from ..support.memo import MEGABYTE, memoize
from .gp import input_scales


@dataclass(frozen=True, eq=False)
class Design:
    """The training conditions, in the coordinates in which distance is measured."""

    centre: Array
    transform: Array  # (2, 2)
    points: Array

    def coordinates(self, conditions: Array) -> Array:
        return (conditions - self.centre) @ self.transform

    def basis(self, conditions: Array) -> Array:
        """(condition, case + 3): r² log r to each case, then the terms of a plane."""
        return _basis(self.coordinates(conditions), self.points)

    def solve(self, right_sides: Array) -> Array:
        factors, pivots = _factors(self.points)
        # SciPy renumbers the pivots in place during a solve, so threads cannot share them.
        return lu_solve((factors, pivots.copy()), right_sides, check_finite=False)

    def with_cases(self, conditions: Array) -> "Design":
        return replace(self, points=np.vstack([self.points, self.coordinates(conditions)]))

    def locate(self, conditions: Array) -> "Whereabouts":
        basis = self.basis(conditions).T
        solved = self.solve(basis)
        remoteness = np.sqrt(np.maximum(-(basis * solved).sum(axis=0), 0))
        return Whereabouts(
            self.coordinates(conditions), remoteness, np.linalg.norm(solved[:-3], axis=0)
        )


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """Where some conditions lie among the cases."""

    points: Array  # in the design's coordinates
    remoteness: Array  # the power function: zero at the cases, and the shape of the error between
    carry: Array  # the share of independent errors at the cases that reaches the condition


@dataclass(frozen=True, eq=False)
class Spline:
    design: Design
    weights: Array  # (case + 3, output)

    def predict(self, point: Array) -> Array:
        return self.design.basis(point[None])[0] @ self.weights


def spline_design(inputs: Array, mach_per_degree: float = 0.0) -> Design:
    """Standardized (α, M∞ + mach_per_degree · α).

    More incidence acts on a shock much like more speed, so flows change least along a diagonal.
    """
    transform = np.array([[1, mach_per_degree], [0, 1]]) / input_scales(inputs)
    centre = inputs.mean(axis=0)
    return Design(centre, transform, (inputs - centre) @ transform)


def fit_spline(inputs: Array, outputs: Array, mach_per_degree: float = 0.0) -> Spline:
    design = spline_design(inputs, mach_per_degree)
    return Spline(design, np.ascontiguousarray(design.solve(np.pad(outputs, ((0, 3), (0, 0))))))


@memoize(32 * MEGABYTE, key=fingerprint, size=lambda factors: factors[0].nbytes)
def _factors(points: Array) -> tuple[Array, Array]:
    count = len(points)
    system = np.zeros((count + 3, count + 3))
    system[:count] = _basis(points, points)
    system[count:, :count] = system[:count, count:].T
    # Cases on one line leave the plane's slope across it open; this picks zero.
    system[-2, -2] = system[-1, -1] = -1e-10
    return lu_factor(system, overwrite_a=True, check_finite=False)


def _basis(points: Array, centres: Array) -> Array:
    squared = cdist(points, centres, "sqeuclidean")
    basis = np.ones((len(points), len(centres) + 3))
    basis[:, :-3], basis[:, -2:] = squared * np.log(squared + 1e-300) / 2, points
    return basis
