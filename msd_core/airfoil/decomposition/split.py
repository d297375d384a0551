"""The exact split of a field along x, given its weights (appendix B.3, steps 3 and 4)."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled


@dataclass(frozen=True, eq=False)
class Split:
    """A field split as values = mollified + the sum of the sharp components."""

    values: Array  # (y, x)
    weights: Array  # (component, y, x)
    mollified: Array  # (y, x)
    sharp: Array  # (component, y, x)
    intervals: Array  # (interval, 3): row, first and last column of the support
    areas: Array  # (interval, component): the integral of the weight
    jumps: Array  # (interval, component): the signed change Δp

    def densities(self) -> Array:
        """Return the shock-location densities f: each weight scaled to unit area per interval."""
        return _rescale(self.weights, self.intervals, _ratio(1.0, self.areas))

    def ramp_gradient(self) -> Array:
        """Return the sum of Δp f as (y, x), which replaces the gradient of the shocks."""
        return _rescale(self.weights, self.intervals, _ratio(self.jumps, self.areas)).sum(axis=0)


def split(values: Array, weights: Array, dx: float, tolerance: float) -> Split:
    """Spread each weighted jump over its density. What this removes is the sharp part.

    On each interval of a row where some weight η_ℓ exceeds the tolerance:

        Δp_ℓ = ∫ η_ℓ ∂p/∂x dx                      f_ℓ = η_ℓ / ∫ η_ℓ dx
        ∂p̃/∂x = (1 − Σ η_ℓ) ∂p/∂x + Σ Δp_ℓ f_ℓ     ∂p*_ℓ/∂x = η_ℓ ∂p/∂x − Δp_ℓ f_ℓ

    A linear term then makes p̃ = p at both ends, and the p*_ℓ share what is left of p − p̃ in
    proportion to their weights.
    """
    values = np.array(values, dtype=float, order="C")
    mollified, sharp = values.copy(), np.zeros(weights.shape)
    intervals = _intervals(weights, tolerance)
    areas, jumps = _split(values, weights, intervals, dx, mollified, sharp)
    return Split(
        values=values,
        weights=weights,
        mollified=mollified,
        sharp=sharp,
        intervals=intervals,
        areas=areas,
        jumps=jumps,
    )


def _ratio(numerator: Array | float, areas: Array) -> Array:
    return np.divide(numerator, areas, out=np.zeros(areas.shape), where=areas > 0)


@compiled
def _intervals(weights: Array, tolerance: float) -> Array:
    """Find the runs of two or more nodes on which some weight exceeds the tolerance.

    Return an array (interval, 3) of each run's row, first column and last column.
    """
    count, ny, nx = weights.shape
    found = np.empty((ny * (nx // 3 + 1), 3), dtype=np.int32)
    marked = np.empty(nx + 1, dtype=np.bool_)
    used = 0
    for j in range(ny):
        marked[:] = False
        for k in range(count):
            for i in range(nx):
                marked[i] |= weights[k, j, i] > tolerance
        first = 0
        for i in range(nx + 1):
            if not marked[i]:
                if i - first > 1:
                    found[used, 0], found[used, 1], found[used, 2] = j, first, i - 1
                    used += 1
                first = i + 1
    return found[:used].copy()


@compiled
def _split(
    values: Array, weights: Array, intervals: Array, dx: float, mollified: Array, sharp: Array
) -> tuple[Array, Array]:
    """Write the split into `mollified` and `sharp`. Return the areas and the jumps of `Split`."""
    count, _, nx = weights.shape
    areas, jumps = np.zeros((len(intervals), count)), np.zeros((len(intervals), count))
    slope, total, modified = np.empty(nx), np.empty(nx), np.empty(nx)
    deficit, unassigned = np.empty(nx), np.empty(nx)
    for n in range(len(intervals)):
        j, first, last = intervals[n, 0], intervals[n, 1], intervals[n, 2]
        size = last - first + 1
        p, smooth = values[j, first : last + 1], mollified[j, first : last + 1]
        for i in range(size):
            left, right = max(first + i - 1, 0), min(first + i + 1, nx - 1)
            slope[i] = (values[j, right] - values[j, left]) / ((right - left) * dx)
            modified[i], total[i], unassigned[i] = slope[i], 0.0, 0.0

        for k in range(count):
            weight, part = weights[k, j, first : last + 1], sharp[k, j, first : last + 1]
            area = -(weight[0] + weight[size - 1]) / 2
            jump = -(weight[0] * slope[0] + weight[size - 1] * slope[size - 1]) / 2
            for i in range(size):
                area += weight[i]
                jump += weight[i] * slope[i]
            if area <= 0:
                continue
            areas[n, k], jumps[n, k] = area * dx, jump * dx
            for i in range(size):
                # η ∂p/∂x − Δp f leaves the mollified gradient and enters the sharp one.
                deficit[i] = weight[i] * (slope[i] - jump / area)
                modified[i] -= deficit[i]
                total[i] += weight[i]
            _integrate(deficit, 0.0, dx, part)
            for i in range(size):
                unassigned[i] -= part[i]

        # The linear endpoint correction removes the discretization error at the last node.
        _integrate(modified, p[0], dx, smooth)
        gap = (p[size - 1] - smooth[size - 1]) / (size - 1)
        for i in range(size):
            smooth[i] += gap * i
        smooth[size - 1] = p[size - 1]

        # The partition correction: the components share the rest of the exact residual.
        for i in range(size):
            unassigned[i] = (unassigned[i] + p[i] - smooth[i]) / total[i]
        for k in range(count):
            weight, part = weights[k, j, first : last + 1], sharp[k, j, first : last + 1]
            for i in range(size):
                part[i] += weight[i] * unassigned[i]
    return areas, jumps


@compiled
def _integrate(gradient: Array, start: float, dx: float, out: Array) -> None:
    """Write the running trapezoidal integral, beginning at `start`, into all of `out`."""
    out[0] = running = start
    for i in range(1, len(out)):
        running += (gradient[i - 1] + gradient[i]) * (dx / 2)
        out[i] = running


@compiled
def _rescale(weights: Array, intervals: Array, factors: Array) -> Array:
    """Return the weights, multiplied on each interval by `factors` (interval, component)."""
    scaled = np.zeros(weights.shape)
    for n in range(len(intervals)):
        j = intervals[n, 0]
        for k in range(weights.shape[0]):
            for i in range(intervals[n, 1], intervals[n, 2] + 1):
                scaled[k, j, i] = weights[k, j, i] * factors[n, k]
    return scaled
