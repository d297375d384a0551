"""Thin-plate interpolation: one kernel for all outputs, and so one linear solve."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ..support.arrays import Array
from .gp import input_scales


@dataclass(frozen=True, eq=False)
class Spline:
    """A plane plus one r² log r term per case."""

    centre: Array
    scales: Array
    inputs: Array  # standardized
    weights: Array  # (case + 3, output)

    def predict(self, point: Array) -> Array:
        return _basis(((point - self.centre) / self.scales)[None], self.inputs)[0] @ self.weights


def fit_spline(inputs: Array, outputs: Array) -> Spline:
    centre, scales = inputs.mean(axis=0), input_scales(inputs)
    standardized, count = (inputs - centre) / scales, len(inputs)
    system = np.zeros((count + 3, count + 3))
    system[:count] = _basis(standardized, standardized)
    system[count:, :count] = system[:count, count:].T
    # Cases on one line leave the plane's slope across it open; this picks zero.
    system[-2, -2] = system[-1, -1] = -1e-10
    weights = np.linalg.solve(system, np.pad(outputs, ((0, 3), (0, 0))))
    return Spline(centre, scales, standardized, weights)


def _basis(points: Array, inputs: Array) -> Array:
    squared = cdist(points, inputs, "sqeuclidean")
    return np.column_stack([xlogy(squared, squared) / 2, np.ones(len(points)), points])
