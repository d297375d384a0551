"""Choosing a spline's metric and kernel by cross-validation on the training cases.

With A⁻¹ the inverse of the interpolation matrix and c its weights, the errors on a group g of
cases that is left out are (A⁻¹)_gg⁻¹ c_g (Rippa, 1999). So all folds cost one inverse, and the
gradient with respect to the metric about as much again.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from .parameters import Space
from .spline import THIN_PLATE, system

MAX_SEARCH_CASES = 400  # beyond this many, the choice is made on a subset
_COMPONENTS = 40  # principal components that stand for all outputs
_POWERS = 2.5, 3.0
_ITERATIONS = 10
_BOUND = 3.0  # limit on the size of each log scale factor and each shear


@dataclass(frozen=True, eq=False)
class Metric:
    """The linear map that defines distance between conditions, and the power of the kernel."""

    transform: Array  # (parameter, coordinate)
    power: float


def learn_metric(space: Space, outputs: Array) -> Metric:
    """Return the metric and kernel power with which a spline best predicts held-out `outputs`."""
    standardize = (np.eye(len(space.names)) / space.deviations)[:, space.varies]
    merged, axes = space.merged, standardize.shape[1]
    chosen = np.sort(np.random.default_rng(0).permutation(len(merged))[:MAX_SEARCH_CASES])
    targets = _principal_components(space.averaged(outputs.reshape(len(outputs), -1))[chosen])
    if len(chosen) >= axes + 4 and targets.any():
        merged = merged.select(chosen)
        points = (merged.coordinates - merged.coordinates.mean(axis=0)) @ standardize
        folds = LeftOut(targets, _left_out_groups(merged))
        with suppress(np.linalg.LinAlgError):
            stretch = _best_stretch(points, folds) if axes > 1 else np.eye(1)
            power = min(_POWERS, key=lambda power: folds.error(points @ stretch, power))
            return Metric(standardize @ stretch, power)
    return Metric(standardize, THIN_PLATE)


def left_out_error(space: Space, outputs: Array, lines: Array) -> float:
    """Return a thin-plate spline's mean error when each inner line is left out in turn.

    `lines` gives each case's line. The result is infinite if it cannot be computed.
    """
    chosen = np.unique(space.groups, return_index=True)[1]
    chosen = np.sort(np.random.default_rng(0).permutation(chosen)[:MAX_SEARCH_CASES])
    points, lines = (space.coordinates / space.deviations)[chosen][:, space.varies], lines[chosen]
    groups = [np.flatnonzero(lines == line)[None] for line in np.unique(lines)[1:-1]]
    with suppress(np.linalg.LinAlgError, ValueError):
        folds = LeftOut(_principal_components(outputs[chosen]), groups)
        return folds.error(points - points.mean(axis=0), THIN_PLATE)
    return np.inf


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The leave-group-out errors of a spline, by Rippa's formula."""

    targets: Array  # (case, output)
    groups: list[Array]  # blocks (group, member) of cases that are left out together

    def error(self, points: Array, power: float) -> float:
        """Return the norm of a left-out case's errors, averaged over those cases."""
        errors = self._solve(points, power)[-1]
        return float(np.concatenate([_norms(each).ravel() for each in errors]).mean())

    def thin_plate_slope(self, points: Array) -> tuple[float, Array]:
        """Return the log of a thin-plate spline's total error, and its gradient by `points`."""
        inverse, weights, blocks, errors = self._solve(points, THIN_PLATE)
        total = sum(_norms(each).sum() for each in errors)
        adjoints, paired = np.zeros(weights.shape), np.zeros(inverse.shape)
        for groups, block, error in zip(self.groups, blocks, errors, strict=True):
            adjoint = block @ (error / (total * _norms(error)))
            adjoints[groups] += adjoint
            paired[groups[:, :, None], groups[:, None]] += adjoint @ error.mT
        by_kernel = inverse @ (paired @ inverse - adjoints @ weights.T)
        squared_norms = np.square(points).sum(axis=1)
        squared = np.maximum(squared_norms[:, None] + squared_norms - 2 * points @ points.T, 1e-12)
        coupling = (by_kernel + by_kernel.T) * (np.log(squared) + 1)
        slope = coupling.sum(axis=1)[:, None] * points - coupling @ points
        return float(np.log(total)), slope

    def _solve(self, points: Array, power: float) -> tuple[Array, Array, list[Array], list[Array]]:
        """Return A⁻¹, the weights c, and for each block of groups (A⁻¹)_gg⁻¹ and the errors."""
        inverse = np.linalg.inv(system(points, power))[: len(points), : len(points)]
        weights = inverse @ self.targets
        blocks = [np.linalg.inv(inverse[each[:, :, None], each[:, None]]) for each in self.groups]
        errors = [block @ weights[each] for block, each in zip(blocks, self.groups, strict=True)]
        return inverse, weights, blocks, errors


def _best_stretch(points: Array, folds: LeftOut) -> Array:
    """Return the upper triangular map of `points` that minimizes the left-out error.

    Its first scale is fixed at 1, since an overall scale does not change the spline.
    """
    from scipy.optimize import minimize  # slow to import

    axes = points.shape[1]
    upper = np.triu_indices(axes, 1)

    def stretch(free: Array) -> Array:
        shear = np.eye(axes)
        shear[upper] = free[axes - 1 :]
        return shear * np.exp(np.r_[0, free[: axes - 1]])

    def objective(free: Array) -> tuple[float, Array]:
        matrix = stretch(free)
        error, by_point = folds.thin_plate_slope(points @ matrix)
        slope = points.T @ by_point
        by_free = np.r_[(slope * matrix).sum(axis=0)[1:], (slope * matrix.diagonal())[upper]]
        # The penalty keeps a few cases from choosing an extreme map by chance.
        return error + free @ free / len(points), by_free + 2 * free / len(points)

    start = np.zeros(axes - 1 + len(upper[0]))
    options = {"maxiter": _ITERATIONS + len(start), "ftol": 1e-3 / axes**2}
    bounds = [(-_BOUND, _BOUND)] * len(start)
    return stretch(
        minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    )


def _left_out_groups(space: Space) -> list[Array]:
    """Return the groups of cases to leave out together, as blocks (group, member).

    On a lattice these are whole inner lines, since a case is too easy to predict from its own line.
    Scattered cases are left out one by one. So are those of a sweep, except for its ends.
    """
    groups = []
    for axis in np.flatnonzero(space.varies).tolist():
        values, line = space.lines(axis)
        if len(values) <= len(space) / 2 or space.varies.sum() == 1:
            groups.append([np.flatnonzero(line == k) for k in range(1, len(values) - 1)])
    # Lines of one size and direction are solved together.
    blocks = [
        np.array([each for each in lines if len(each) == size])
        for lines in groups
        for size in sorted(set(map(len, lines)))
    ]
    return blocks or [np.arange(len(space))[:, None]]


def _principal_components(outputs: Array) -> Array:
    """Return the centred outputs, reduced to their leading principal components.

    They are scaled to a largest magnitude of 1, or are zero if the outputs are constant.
    """
    centred = outputs - outputs.mean(axis=0, dtype=float)
    if centred.shape[1] > _COMPONENTS:
        centred = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -_COMPONENTS:]
    size = np.abs(centred).max()
    return centred / size if size > 1e-12 * np.abs(outputs).max() else np.zeros(centred.shape)


def _norms(errors: Array) -> Array:
    return np.sqrt(np.square(errors).sum(axis=-1, keepdims=True) + 1e-14)
