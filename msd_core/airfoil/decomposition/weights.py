"""The mollification weights η of the detected shocks (appendix B.3, step 2)."""

import numpy as np

from ...meshes.grid import Grid
from ...numerics.kernels import kernel_values, support_radius
from ...support.arrays import Array, read_only
from ...support.cache import Cache
from ...support.compiler import compiled
from ...support.errors import MsdError
from ..settings import Settings
from .detection import Detection, Trace


def shock_weights(detection: Detection, grid: Grid, settings: Settings, cache: Cache) -> Array:
    """Return one weight per detected shock, as (shock, y, x).

    Each peaks at 1 on every row that it covers, except where weights overlap and are scaled down to
    a sum of 1.
    """
    weights = np.zeros((len(detection.traces), *grid.shape))
    for weight, trace in zip(weights, detection.traces.values(), strict=True):
        sector = trace.sector
        if settings.front == "indicator":
            block = sector.rows, sector.columns
            weight[block] = detection.indicator[block]
            _normalize_peaks(weight, *sector.row_range)
        else:
            key = "kernel", grid, settings.sigma, settings.kernel
            smooth_trace(weight, trace, grid, *cache.get(key, lambda: grid_kernel(grid, settings)))
    if len(weights) > 1:
        weights /= np.maximum(weights.sum(axis=0), 1)
    return weights


def smooth_trace(weight: Array, trace: Trace, grid: Grid, kernel: Array, coverage: Array) -> None:
    """Write η = (K ∗ χ) / (K ∗ 1), divided by its largest value on each row, into `weight`.

    χ is 1 on the trace, K the kernel, and K ∗ 1 its `coverage`: the share of it inside the grid.
    """
    _smooth(weight, trace.rows, trace.columns, kernel, coverage, *trace.sector.reach(grid))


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
    """Convolve the trace with the kernel by adding a copy of the kernel at each trace node.

    An FFT would leave round-off on empty rows, which the normalization would scale up to 1.
    """
    half_y, half_x, nx = kernel.shape[0] // 2, kernel.shape[1] // 2, weight.shape[1]
    start, stop = max(start, rows[0] - half_y), min(stop, rows[-1] + half_y + 1)
    padded = np.empty(nx + kernel.shape[1])  # room for kernels that overhang the row
    for j in range(start, stop):
        padded[:] = 0
        for k in range(len(rows)):
            if abs(rows[k] - j) <= half_y:
                # Unsigned indices cannot wrap around, which lets the loop vectorize.
                row, left = np.uint64(j - rows[k] + half_y), np.uint64(columns[k])
                for i in range(np.uint64(kernel.shape[1])):
                    padded[left + i] += kernel[row, i]
        inside = padded[half_x:]
        for i in range(nx):
            weight[j, i] = inside[i] / coverage[j, i]
    _normalize_peaks(weight, start, stop)


@compiled
def _normalize_peaks(weight: Array, start: int, stop: int) -> None:
    for j in range(start, stop):
        line = weight[j]
        peak = 0.0
        for i in range(len(line)):
            peak = max(peak, line[i])
        if peak > 0:
            for i in range(len(line)):
                line[i] /= peak


def grid_kernel(grid: Grid, settings: Settings) -> tuple[Array, Array]:
    """Return the kernel sampled on the grid with a sum of 1, and its coverage (y, x).

    The coverage is the share of the kernel that lies inside the grid when centred on each node.
    """
    radius = support_radius(settings)
    half_x, half_y = int(radius / grid.dx), int(radius / grid.dy)
    across, up = np.arange(-half_x, half_x + 1), np.arange(-half_y, half_y + 1)
    kernel = kernel_values(np.hypot(across * grid.dx, up[:, None] * grid.dy), settings)
    if not kernel.sum() > 0:
        raise MsdError("The kernel is zero at every node. Raise sigma.")
    kernel /= kernel.sum()

    def lands_inside(count: int, offsets: Array) -> Array:
        reached = np.arange(count)[:, None] + offsets
        return ((reached >= 0) & (reached < count)).astype(float)

    coverage = lands_inside(grid.ny, up) @ kernel @ lands_inside(grid.nx, across).T
    return read_only(kernel), read_only(coverage)
