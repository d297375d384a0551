"""Polyharmonic interpolation: one kernel for all outputs, and so one linear solve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..support.arrays import Array
from .parameters import Space

THIN_PLATE = 2.0
POWERS = (THIN_PLATE, 2.5, 3.0)


@dataclass(frozen=True, eq=False)
class Design:
    """The training inputs, in the coordinates in which distance is measured."""

    centre: Array
    transform: Array  # (input, coordinate)
    points: Array
    power: float = THIN_PLATE

    def __post_init__(self) -> None:
        # A design may come from a file.
        if self.points.shape[1:] != self.transform.shape[1:] or self.power not in POWERS:
            raise ValueError("the design does not fit together")

    def coordinates(self, inputs: Array) -> Array:
        return (inputs - self.centre) @ self.transform

    def basis(self, inputs: Array) -> Array:
        return basis(self.coordinates(inputs), self.points, self.power)

    def weights(self, inputs: Array) -> Array:
        """Return the weight (input, case) of each case's value in the spline at each input."""
        return self.basis(inputs) @ self._inverse[:, : len(self.points)]

    def with_cases(self, inputs: Array) -> "Design":
        """Return a design with further training cases at `inputs`."""
        return replace(self, points=np.vstack([self.points, self.coordinates(inputs)]))

    def error_factors(self, inputs: Array) -> "ErrorFactors":
        rows = self.basis(inputs)
        solved = rows @ self._inverse
        distance_factor = np.sqrt(np.maximum(-np.vecdot(rows, solved), 0))
        noise_factor = np.linalg.norm(solved[:, : len(self.points)], axis=1)
        return ErrorFactors(self.coordinates(inputs), distance_factor, noise_factor)

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(system(self.points, self.power)).T


class LocalDesign(Design):
    """A design that computes its error factors from the nearest cases only.

    One system for hundreds of cases in a row is too ill-conditioned for that.
    """

    def error_factors(self, inputs: Array) -> "ErrorFactors":
        count, here = local_count(self.points.shape[1]), self.coordinates(inputs)
        if len(self.points) <= count:
            return super().error_factors(inputs)
        found = []
        for row, point in zip(inputs, here, strict=True):
            near = self.points[nearest(self.points, point, count)]
            # Centring on the point keeps the linear terms small.
            local = Design(row, self.transform, near - point, self.power).error_factors(row[None])
            found.append((local.distance_factor[0], local.noise_factor[0]))
        return ErrorFactors(here, *np.reshape(found, (-1, 2)).T)


def local_count(dimensions: int) -> int:
    """Return how many nearest cases reproduce the full spline to well within its own error."""
    return 24 if dimensions == 1 else 120


def nearest(points: Array, point: Array, count: int) -> Array:
    """Return the ascending indices of the `count` points nearest to `point`, and of any ties."""
    distances = np.linalg.norm(points - point, axis=1).round(9)
    last = min(count, len(points)) - 1
    return np.flatnonzero(distances <= np.partition(distances, last)[last])


@dataclass(frozen=True, eq=False)
class ErrorFactors:
    """The factors that scale the error at some conditions, by their place among the cases."""

    points: Array  # in the design's coordinates
    distance_factor: Array  # the spline's power function: zero at the cases, and rising between
    noise_factor: Array  # how much of independent errors at the cases reaches the condition


@dataclass(frozen=True, eq=False)
class Spline:
    """A fitted polyharmonic spline, with any number of outputs."""

    design: Design
    weights: Array  # (term, output)

    def predict(self, inputs: Array) -> Array:
        return self.design.basis(inputs) @ self.weights


def design_of(
    space: Space, transform: Array, power: float = THIN_PLATE, inputs: Array | None = None
) -> Design:
    """Return the design of the cases in `space`, with near-duplicate cases merged.

    `inputs`, if given, are the cases' coordinates with further columns added.
    """
    merged = space.averaged(space.coordinates if inputs is None else inputs)
    centre = merged.mean(axis=0)
    return Design(centre, transform, (merged - centre) @ transform, power)


class SplineFitter:
    """A factorized spline system. Calling it fits a spline to any outputs (case, output)."""

    def __init__(self, space: Space, design: Design) -> None:
        from scipy.linalg import lu_factor  # slow to import, and a stored model does not need it

        self._space, self._design = space, design
        matrix = system(design.points, design.power).T  # symmetric; .T gives LAPACK's order
        self._factors, self._pivots = lu_factor(matrix, overwrite_a=True, check_finite=False)

    def __call__(self, outputs: Array) -> Spline:
        from scipy.linalg import lu_solve

        merged = self._space.averaged(outputs.astype(float))
        padded = np.pad(merged, ((0, len(self._factors) - len(merged)), (0, 0)))
        # SciPy renumbers the pivots in place during a solve, so threads cannot share them.
        weights = lu_solve((self._factors, self._pivots.copy()), padded, check_finite=False)
        return Spline(self._design, np.ascontiguousarray(weights))


def system(points: Array, power: float) -> Array:
    """Return the symmetric matrix of the interpolation conditions and their side conditions."""
    count, size = len(points), sum(points.shape) + 1
    matrix = np.zeros((size, size))
    matrix[:count] = basis(points, points, power)
    matrix[count:, :count] = matrix[:count, count:].T
    # Collinear cases leave the slope across their line undetermined. This term makes it zero.
    slopes = np.arange(count + 1, size)
    matrix[slopes, slopes] = -1e-10
    return matrix


def basis(points: Array, centres: Array, power: float) -> Array:
    """Return the basis (point, term): r² log r or r^power per centre, 1, then the coordinates."""
    rows = np.zeros((len(points), len(centres) + 1 + points.shape[1]))
    squared, rows[:, len(centres)], rows[:, len(centres) + 1 :] = rows[:, : len(centres)], 1, points
    for here, there in zip(points.T, centres.T, strict=True):
        squared += np.square(here[:, None] - there)
    if power == THIN_PLATE:
        squared *= np.log(squared + 1e-300) / 2
    else:
        squared *= np.sqrt(squared) if power == 3 else np.sqrt(np.sqrt(squared))
    return rows
