"""The mollification weights η of the detected shocks (appendix B.3, step 2)."""

import numpy as np

from ..data.grid import Grid
from ..settings import Settings
from ..support.arrays import Array, compiled
from .detection import Detection
from .kernels import grid_kernel


def shock_weights(detection: Detection, grid: Grid, settings: Settings) -> Array:
    """One weight (y, x) per detected shock: unit peak on each row, and a sum of at most one."""
    weights = np.zeros((len(detection.traces), *grid.shape))
    for weight, trace in zip(weights, detection.traces.values(), strict=True):
        sector = trace.sector
        if settings.front == "indicator":
            block = sector.rows, sector.columns
            weight[block] = detection.indicator[block]
            _normalize_peaks(weight, *sector.row_range)
        else:
            kernel, coverage = grid_kernel(grid, settings)
            _smooth(weight, trace.rows, trace.columns, kernel, coverage, *sector.reach(grid))
    if len(weights) > 1:
        partition(weights)
    return weights


@compiled
def _smooth(
    weight: Array,
    rows: Array,
    columns: Array,
    kernel: Array,
    coverage: Array,
    start: int,
    stop: int,
) -> None:
    """Convolve by stamping. An FFT's round-off on empty rows would be normalized up to one."""
    half_y, half_x = kernel.shape[0] // 2, kernel.shape[1] // 2
    start, stop = max(start, rows[0] - half_y), min(stop, rows[-1] + half_y + 1)
    for j in range(start, stop):
        line = weight[j]
        for k in range(len(rows)):
            if abs(rows[k] - j) <= half_y:
                left = max(columns[k] - half_x, 0)
                target = line[left : columns[k] + half_x + 1]
                stamp = kernel[j - rows[k] + half_y, left - columns[k] + half_x :]
                for i in range(len(target)):
                    target[i] += stamp[i]
        for i in range(len(line)):
            line[i] /= coverage[j, i]
    _normalize_peaks(weight, start, stop)


@compiled
def _normalize_peaks(weight: Array, start: int, stop: int) -> None:
    for j in range(start, stop):
        line = weight[j]
        peak = 0.0
        for i in range(len(line)):
            if line[i] > peak:
                peak = line[i]
        if peak > 0:
            for i in range(len(line)):
                line[i] /= peak


@compiled
def partition(weights: Array) -> None:
    """Scale overlapping weights down in proportion, in place, until they sum to one."""
    count, ny, nx = weights.shape
    for j in range(ny):
        for i in range(nx):
            total = 0.0
            for k in range(count):
                total += weights[k, j, i]
            if total > 1:
                for k in range(count):
                    weights[k, j, i] /= total
