"""Frames that bend with a front, and the exact split of a field along them."""

from dataclasses import dataclass

import numpy as np

from ..data.grid import Grid
from ..settings import Settings
from ..support.arrays import Array
from ..support.compiler import compiled
from ..support.memo import memoize
from .fronts import Side
from .kernels import kernel_values, support_radius
from .split import split

HALF_NODES = 24  # of an aligned row, on each side of the front
# Away from the wall the flow around a shock travels with it, so the weight widens there.
WIDENING, WIDENING_HEIGHT = 2.5, 0.2


@dataclass(frozen=True, eq=False)
class CurvedFrame:
    """On each row y: the front x*(y), and how far its weight reaches to each side, in chords.

    Aligned fields are indexed [row, node]. The nodes are one grid cell apart at the front and
    spread out towards the two ends.
    """

    y: Array
    x: Array
    upstream: Array
    downstream: Array

    def footprint(self) -> tuple[Array, Array]:
        """The closed outline of the local domain."""
        left, right = self.x - self.upstream, self.x + self.downstream
        return np.r_[left, right[::-1], left[0]], np.r_[self.y, self.y[::-1], self.y[0]]

    def axes(self) -> tuple[Array, Array]:
        """The line that the frame is built on."""
        return self.x, self.y

    @property
    def centre(self) -> tuple[float, float]:
        return float(self.x[len(self.x) // 2]), float(self.y[len(self.y) // 2])


def curved_frame(front: Array, side: Side, grid: Grid, settings: Settings) -> CurvedFrame:
    y = grid.y[side.rows]
    height = np.abs(y - side.nose[1])
    x = np.clip(front, side.nose[0] + grid.dx, grid.x_max + 0.1)
    reach = support_radius(settings) * (1 + WIDENING * np.tanh(height / WIDENING_HEIGHT))
    # The suction peak stays put, so the weight ends short of the nose: a smooth minimum.
    ratio = np.square(reach) / (np.square(x - side.nose[0]) + np.square(height))
    return CurvedFrame(y, x, reach / np.sqrt(np.sqrt(1 + np.square(ratio))), reach)


def split_along(
    values: Array,
    frames: dict[str, CurvedFrame],
    sides: dict[str, Side],
    grid: Grid,
    settings: Settings,
) -> tuple[Array, dict[str, Array]]:
    """The mollified field and each aligned correction, which `place` turns into the rest.

    The split is the paper's. Whatever the aligned nodes cannot hold stays in the mollified field,
    so nothing is lost to interpolation.
    """
    weight, profile = np.zeros((1, *grid.shape)), _profile(settings)
    geometry = {name: _in_columns(frame, grid) for name, frame in frames.items()}
    for name, columns in geometry.items():
        _weigh(weight[0, sides[name].rows], *columns, profile)
    parts = split(values, weight, grid.dx, settings.support_tolerance)
    mollified, aligned = parts.values.astype(np.float32), {}
    for name, columns in geometry.items():
        rows = sides[name].rows
        aligned[name] = _align(parts.sharp[0, rows], *columns)
        _add_placed(mollified[rows], aligned[name], *columns, -1.0)
    return mollified, aligned


def place(aligned: Array, frame: CurvedFrame, side: Side, grid: Grid, scale: float = 1.0) -> Array:
    """An aligned correction, times `scale`, on the physical grid."""
    rows = len(frame.y)
    if aligned.shape != (rows, 2 * HALF_NODES + 1) or not np.isfinite(frame.x.sum()):
        raise ValueError("no field to place")  # the compiled loop checks no bounds
    field = np.zeros(grid.shape, dtype=np.float32)
    _add_placed(field[side.rows], aligned, *_in_columns(frame, grid), scale)
    return field


def _in_columns(frame: CurvedFrame, grid: Grid) -> tuple[Array, Array, Array]:
    return (frame.x - grid.x_min) / grid.dx, frame.upstream / grid.dx, frame.downstream / grid.dx


@memoize(8, key=lambda settings: settings.kernel)
def _profile(settings: Settings) -> Array:
    """The kernel from its centre to its edge, with unit peak."""
    values = kernel_values(np.linspace(0, support_radius(settings), 513), settings)
    return values / values.max()


@compiled
def _weigh(weight: Array, front: Array, before: Array, after: Array, profile: Array) -> None:
    last = len(profile) - 1
    for j in range(len(front)):
        for i in range(weight.shape[1]):
            distance = i - front[j]
            at = last * abs(distance) / (after[j] if distance > 0 else before[j])
            if at < last:
                k = np.uint32(at)
                weight[j, i] = profile[k] + (at - k) * (profile[k + 1] - profile[k])


@compiled
def _node(k: int, front: float, before: float, after: float) -> float:
    """The fractional column of aligned node k."""
    share = (k - HALF_NODES) * (1 / HALF_NODES)
    reach = after if share > 0 else before
    even = min(reach, HALF_NODES)
    return front + even * share + (reach - even) * share**3


@compiled
def _cubic(line: Array, k: int) -> tuple[float, float, float, float]:
    """Catmull-Rom coefficients between samples k and k + 1; linear ones would blur the shock."""
    last = len(line) - 1
    a, b, c, d = line[max(k - 1, 0)], line[k], line[min(k + 1, last)], line[min(k + 2, last)]
    return 1.0 * b, 0.5 * (c - a), a - 2.5 * b + 2.0 * c - 0.5 * d, 1.5 * (b - c) + 0.5 * (d - a)


@compiled
def _align(field: Array, front: Array, before: Array, after: Array) -> Array:
    aligned = np.zeros((len(front), 2 * HALF_NODES + 1), dtype=np.float32)
    for j in range(len(front)):
        line = field[j]
        for k in range(1, 2 * HALF_NODES):
            at = min(max(_node(k, front[j], before[j], after[j]), 0.0), len(line) - 1.0)
            c0, c1, c2, c3 = _cubic(line, int(at))
            t = at - int(at)
            aligned[j, k] = c0 + t * (c1 + t * (c2 + t * c3))
    return aligned


@compiled
def _add_placed(
    field: Array, aligned: Array, front: Array, before: Array, after: Array, scale: float
) -> None:
    """In three passes per row, which the processor pipelines far better than one."""
    width, segments = field.shape[1], 2 * HALF_NODES
    nodes, table = np.empty(segments + 1), np.empty((segments, 6), dtype=np.float32)
    segment = np.empty(width + 1, dtype=np.uint8)
    for j in range(len(front)):
        line, out = aligned[j], field[j]
        for k in range(segments + 1):
            nodes[k] = _node(k, front[j], before[j], after[j])
        segment[:] = 0
        for k in range(segments):
            c0, c1, c2, c3 = _cubic(line, k)
            table[k, 0], table[k, 1] = scale * c0, scale * c1
            table[k, 2], table[k, 3] = scale * c2, scale * c3
            table[k, 4], table[k, 5] = nodes[k], 1 / (nodes[k + 1] - nodes[k])
            segment[_column(nodes[k], width)] = k  # where it begins
        current = np.uint8(0)
        for i in range(_column(nodes[0], width), _column(nodes[segments], width)):
            current = max(current, segment[i])
            t = (np.float32(i) - table[current, 4]) * table[current, 5]
            cubic = table[current, 2] + t * table[current, 3]
            out[i] += table[current, 0] + t * (table[current, 1] + t * cubic)


@compiled
def _column(at: float, width: int) -> np.uint64:
    """The first column at or after a fractional one, within 0 to `width`."""
    return np.uint64(min(max(np.ceil(at), 0.0), width))
