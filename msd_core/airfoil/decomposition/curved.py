"""Frames that bend with a front, and the exact split of a field along them."""

from dataclasses import dataclass

import numpy as np

from ...meshes.grid import Grid
from ...meshes.transfer import cubic
from ...numerics.kernels import kernel_values, support_radius
from ...support.arrays import Array
from ...support.compiler import compiled
from ..settings import Settings
from .fronts import USUAL_GAP, Side
from .split import split

HALF_NODES = 24  # nodes of an aligned row on each side of the front


@dataclass(frozen=True)
class FrameShape:
    """The constants that shape a frame around its front.

    Lengths are in chords. A saved model stores all of them.
    """

    radius: float  # the weight's radius at the wall
    # Away from the wall the flow around a shock travels with it, so the weight widens there.
    widening: float = 2.5
    widening_height: float = 0.2
    nose_widening: float = 0.8  # the suction peak stays put, so the weight ends near the nose
    overshoot: float = 0.1  # how far a front may lie beyond the grid's right edge
    usual_gap: float = USUAL_GAP  # nodes this far behind the front follow the second branch
    core: float = 0.04  # and those this close to either branch move rigidly with it


@dataclass(frozen=True, eq=False, repr=False)
class CurvedFrame:
    """The refined model's frame, which bends with a shock.

    `axes()` and `footprint()` give x and y of the front, and of the frame's closed outline. Aligned
    fields are indexed [row, node]; the nodes are a cell apart at the front, and spread out from it.

    Attributes
    ----------
    x, y : ndarray, shape (row,)
        The front x*(y), in chords.
    centre : tuple of float
        x and y of the front's middle row.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> model.predict(2, 0.8).frames["upper"].x.shape
    (50,)
    """

    y: Array
    x: Array
    upstream: Array
    downstream: Array
    lag: Array  # how far the second branch lies behind its usual place
    shape: FrameShape

    def __repr__(self) -> str:
        return f"<CurvedFrame from x = {self.x[0]:.3f} to {self.x[-1]:.3f}, {len(self.y)} rows>"

    def footprint(self) -> tuple[Array, Array]:
        """Return x and y of the frame's closed outline."""
        left, right = self.x - self.upstream, self.x + self.downstream
        return np.r_[left, right[::-1], left[0]], np.r_[self.y, self.y[::-1], self.y[0]]

    def axes(self) -> tuple[Array, Array]:
        """Return x and y of the front that the frame is built on."""
        return self.x, self.y

    @property
    def centre(self) -> tuple[float, float]:
        return float(self.x[len(self.x) // 2]), float(self.y[len(self.y) // 2])


def curved_frame(branches: Array, side: Side, grid: Grid, shape: FrameShape) -> CurvedFrame:
    """Build the frame around a front.

    `branches` is (branch, row). Its first entry is the front's x, and its second, if any, is the
    gap from the front to a second branch.
    """
    y = grid.y[side.rows]
    if branches.shape[1:] != y.shape or not len(branches):
        raise ValueError("no front to bend with")
    x = branches[0].clip(side.nose[0] + grid.dx, grid.x_max + shape.overshoot)
    height, lag = np.abs(y - side.nose[1]), np.zeros(len(y))
    far_from_wall = np.tanh(height / shape.widening_height)
    reach = shape.radius * (1 + shape.widening * far_from_wall)
    # A smooth minimum of the reach and the distance to the nose.
    ratio = (
        reach / (1 + shape.nose_widening * far_from_wall) / np.hypot(x - side.nose[0], height)
    ) ** 4
    upstream, room = reach / (1 + ratio) ** 0.25, reach - shape.usual_gap - shape.core
    if len(branches) > 1:  # limit the lag, so that the nodes stay in order
        wanted = np.maximum(branches[1], 1.5 * shape.core) - shape.usual_gap
        lag = np.minimum(wanted, 0.8 * room) * (room > 0)
    return CurvedFrame(y=y, x=x, upstream=upstream, downstream=reach, lag=lag, shape=shape)


def weight_profile(settings: Settings) -> Array:
    """Return the kernel sampled from its centre to its edge, scaled to a peak of 1."""
    values = kernel_values(np.linspace(0, support_radius(settings), 513), settings)
    return values / values.max()


def split_along(
    values: Array,
    frames: dict[str, CurvedFrame],
    sides: dict[str, Side],
    grid: Grid,
    profile: Array,
    tolerance: float,
) -> tuple[Array, dict[str, Array]]:
    """Split a field along curved frames.

    Return the mollified field (y, x), and by side the aligned correction (row, node), which `place`
    puts back on the grid.

    The split is the paper's. Whatever the aligned nodes cannot represent stays in the mollified
    field, so nothing is lost to interpolation.
    """
    weight = np.zeros((1, *grid.shape))
    for name, frame in frames.items():
        write_weight(weight[0, sides[name].rows], frame, grid, profile)
    parts = split(values, weight, grid.dx, tolerance)
    mollified, aligned = parts.values.astype(np.float32), {}
    for name, frame in frames.items():
        rows, nodes = sides[name].rows, node_columns(frame, grid, HALF_NODES)
        aligned[name] = _align(parts.sharp[0, rows], nodes)
        _add_placed(mollified[rows], aligned[name], nodes, -1.0)
    return mollified, aligned


def write_weight(weight: Array, frame: CurvedFrame, grid: Grid, profile: Array) -> None:
    """Write η(x, y) = K(|x − x*(y)| / R(y)) into the frame's rows.

    K is the kernel's `profile`, and R the frame's reach upstream or downstream.
    """
    front = (frame.x - grid.x_min) / grid.dx
    _weigh(weight, front, frame.upstream / grid.dx, frame.downstream / grid.dx, profile)


def node_columns(frame: CurvedFrame, grid: Grid, half: int) -> Array:
    """Return the fractional grid column of each of the frame's nodes, as (row, node).

    The columns are x* + e s + (R − e) s³, for s from −1 to 1. R is the frame's reach, and e spaces
    the nodes one cell apart at the front. Nodes from the usual gap onwards move with the second
    branch, less and less towards the end of the frame.
    """
    lengths = np.array([frame.x - grid.x_min, frame.upstream, frame.downstream, frame.lag])
    shape = frame.shape
    return _node_columns(lengths / grid.dx, half, shape.usual_gap / grid.dx, shape.core / grid.dx)


def place(aligned: Array, frame: CurvedFrame, side: Side, grid: Grid, scale: float = 1.0) -> Array:
    """Put an aligned correction back on the grid, and return it as (y, x).

    p*(x, y) = scale · a(s(x, y), y), where the aligned rows a are interpolated cubically.
    """
    rows, nodes = aligned.shape
    if rows != len(frame.y) or nodes % 2 == 0 or not 3 <= nodes < 256:
        raise ValueError("no field to place")  # the compiled loop checks no bounds
    columns = node_columns(frame, grid, nodes // 2)
    if not np.isfinite(columns.sum()):
        raise ValueError("no frame to place it in")
    field = np.zeros(grid.shape, dtype=np.float32)
    _add_placed(field[side.rows], aligned, columns, scale)
    return field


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
def _node_columns(lengths: Array, half: int, gap: float, core: float) -> Array:
    columns = np.empty((lengths.shape[1], 2 * half + 1))
    for j in range(len(columns)):
        front, before, after, lag = lengths[0, j], lengths[1, j], lengths[2, j], lengths[3, j]
        rising, falling = 1 / (gap - core), 1 / max(after - gap - core, 1e-9)
        for k in range(2 * half + 1):
            share = (k - half) * (1 / half)
            reach = after if share > 0 else before
            even = min(reach, half)
            offset = even * share + (reach - even) * share**3
            lag_share = min((offset - core) * rising, 1.0, 1 - (offset - gap - core) * falling)
            columns[j, k] = front + offset + lag * max(lag_share, 0.0)
    return columns


@compiled
def _align(field: Array, columns: Array) -> Array:
    """Interpolate each row cubically at its `columns`. Both end nodes stay zero."""
    aligned = np.zeros(columns.shape, dtype=np.float32)
    for j in range(len(columns)):
        line = field[j]
        for k in range(1, columns.shape[1] - 1):
            at = min(max(columns[j, k], 0.0), len(line) - 1.0)
            c0, c1, c2, c3 = cubic(line, int(at))
            t = at - int(at)
            aligned[j, k] = c0 + t * (c1 + t * (c2 + t * c3))
    return aligned


@compiled
def _add_placed(field: Array, aligned: Array, columns: Array, scale: float) -> None:
    """Add `scale` times the aligned rows to `field`, interpolating cubically.

    Each row takes two passes, which the processor pipelines far better than one.
    """
    width, segments = field.shape[1], columns.shape[1] - 1
    table = np.empty((segments, 6), dtype=np.float32)
    segment = np.empty(width + 1, dtype=np.uint8)
    for j in range(len(columns)):
        line, nodes, out = aligned[j], columns[j], field[j]
        segment[:] = 0
        for k in range(segments):
            c0, c1, c2, c3 = cubic(line, k)
            table[k, 0], table[k, 1] = scale * c0, scale * c1
            table[k, 2], table[k, 3] = scale * c2, scale * c3
            table[k, 4], table[k, 5] = nodes[k], 1 / (nodes[k + 1] - nodes[k])
            segment[_column(nodes[k], width)] = k  # mark the column where segment k begins
        current = np.uint8(0)
        for i in range(_column(nodes[0], width), _column(nodes[segments], width)):
            current = max(current, segment[i])
            t = (np.float32(i) - table[current, 4]) * table[current, 5]
            curve = table[current, 2] + t * table[current, 3]
            out[i] += table[current, 0] + t * (table[current, 1] + t * curve)


@compiled
def _column(at: float, width: int) -> np.uint64:
    """Round a fractional column up, and clip it to the range from 0 to `width`."""
    return np.uint64(min(max(np.ceil(at), 0.0), width))
