"""Shock-aligned frames, and the maps to and from their local grids (section 3.2)."""

import math
from dataclasses import dataclass

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array
from ...support.compiler import compiled
from ..settings import Settings
from .sectors import Sector

# A variance under this share of a squared cell is round-off: the weight is one node thick.
_MIN_VARIANCE = 1e-9


@dataclass(frozen=True)
class Frame:
    """The paper's straight frame: the centroid and principal axes of a sector's weight.

    `axes()` and `footprint()` give x and y of a line along both axes, and of the closed outline.

    Attributes
    ----------
    centre : tuple of float
        x and y, in chords.
    tangent, normal : tuple of float
        Unit vectors: away from the centerline, and downstream.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> parts = msd.decompose(snapshots[snapshots.nearest(2, 0.86)], snapshots.train)
    >>> x, y = parts.frames["I"].footprint()
    >>> len(x), round(parts.frames["I"].centre[0], 1)
    (5, 0.8)
    """

    centre: tuple[float, float]
    tangent: tuple[float, float]  # unit vector away from the centerline
    normal: tuple[float, float]  # unit vector downstream
    tangent_variance: float
    normal_variance: float
    half_length: float  # along the tangent
    half_width: float

    def descriptor(self) -> Array:
        """Return the six numbers that are regressed for a frame.

        They are x and y of the centre, the logarithms of both variances, and the cosine and sine of
        twice the tangent's angle. The angle is doubled because an axis has no sign.
        """
        angle = 2 * math.atan2(self.tangent[1], self.tangent[0])
        sizes = math.log(self.tangent_variance), math.log(self.normal_variance)
        return np.array([*self.centre, *sizes, math.cos(angle), math.sin(angle)])

    def to_physical(self, across: Array, along: Array) -> tuple[Array, Array]:
        """Return x and y of the points at local coordinates, which run from -1 to 1."""
        across, along = across * self.half_width, along * self.half_length
        return (
            self.centre[0] + across * self.normal[0] + along * self.tangent[0],
            self.centre[1] + across * self.normal[1] + along * self.tangent[1],
        )

    def axes(self) -> tuple[Array, Array]:
        """Return x and y of an L-shaped line that shows the normal and the tangent."""
        return self.to_physical(np.array([0.6, 0, 0]), np.array([0, 0, 0.6]))

    def footprint(self) -> tuple[Array, Array]:
        """Return x and y of the frame's closed outline."""
        return self.to_physical(np.array([-1, 1, 1, -1, -1]), np.array([-1, -1, 1, 1, -1]))


def fit_frame(weight: Array, sector: Sector, grid: Grid, settings: Settings) -> Frame | None:
    """Return the frame of a weight's principal axes in its sector, or None if it is too thin."""
    part, xs, ys = weight[sector.rows, sector.columns], grid.x[sector.columns], grid.y[sector.rows]
    by_column, by_row = part.sum(axis=0), part.sum(axis=1)
    if not (mass := by_row.sum()) > 0:
        return None
    x, y = float(by_column @ xs / mass), float(by_row @ ys / mass)
    xx, yy = float(by_column @ (xs - x) ** 2 / mass), float(by_row @ (ys - y) ** 2 / mass)
    xy = float((ys - y) @ part @ (xs - x) / mass)
    angle = 0.5 * math.atan2(2 * xy, xx - yy)
    # The tangent is the more upright axis. The longer one flips where the weight is round.
    if abs(math.sin(angle)) < abs(math.cos(angle)):
        angle += math.pi / 2
    cos, sin = math.cos(angle), math.sin(angle)
    along = xx * cos**2 + 2 * xy * cos * sin + yy * sin**2
    across = xx + yy - along
    if min(along, across) <= _MIN_VARIANCE * grid.dx * grid.dy:
        return None
    return _oriented((x, y), angle, along, across, sector, settings)


def frame_from_descriptor(descriptor: Array, sector: Sector, settings: Settings) -> Frame:
    """Rebuild a frame from the six numbers of `Frame.descriptor`."""
    x, y, log_along, log_across, cos, sin = descriptor.tolist()
    # Far outside the training range a regression may return anything.
    along, across = (math.exp(min(max(value, -50), 50)) for value in (log_along, log_across))
    return _oriented((x, y), 0.5 * math.atan2(sin, cos), along, across, sector, settings)


def align(field: Array, frame: Frame, grid: Grid, nodes: int) -> Array:
    """Sample a field on the frame's local grid; zero where that leaves the physical grid."""
    aligned = np.zeros((nodes, nodes), dtype=np.float32)
    _resample(field, _local_to_grid(frame, grid, nodes), aligned, 0, nodes)
    return aligned


def unalign(aligned: Array, frame: Frame, sector: Sector, grid: Grid) -> Array:
    """Place an aligned field on the physical grid; zero outside the frame."""
    if min(aligned.shape) < 2 or not np.isfinite(frame.descriptor()).all():
        raise ValueError("no field to place")  # the compiled loop checks no bounds
    a, b, c, d, e, f = _local_to_grid(frame, grid, len(aligned))
    det = b * f - c * e
    inverse = (c * d - a * f) / det, f / det, -c / det, (a * e - b * d) / det, -e / det, b / det
    field = np.zeros(grid.shape, dtype=np.float32)
    _resample(aligned, inverse, field, *sector.reach(grid))
    return field


def _oriented(
    centre: tuple[float, float],
    angle: float,
    along: float,
    across: float,
    sector: Sector,
    settings: Settings,
) -> Frame:
    """Build a frame whose tangent points away from the centerline and normal downstream."""
    cos, sin = math.cos(angle), math.sin(angle)
    if sin < 0:
        cos, sin = -cos, -sin
    return Frame(
        centre,
        tangent=(sector.side * cos, sector.side * sin),
        normal=(sin, -cos),
        tangent_variance=along,
        normal_variance=across,
        half_length=settings.tangent_half_width * math.sqrt(along),
        half_width=settings.normal_half_width * math.sqrt(across),
    )


def _local_to_grid(frame: Frame, grid: Grid, nodes: int) -> tuple[float, ...]:
    """Return the coefficients (a, ..., f) of the affine map from frame to grid indices.

    The frame's node (j, i) lies at grid column a + b i + c j and row d + e i + f j.
    """
    step = 2 / (nodes - 1)
    terms: list[float] = []
    for axis, start, spacing in ((0, grid.x_min, grid.dx), (1, grid.y_min, grid.dy)):
        across = frame.half_width * frame.normal[axis] / spacing
        along = frame.half_length * frame.tangent[axis] / spacing
        corner = (frame.centre[axis] - start) / spacing - across - along
        terms += [corner, across * step, along * step]
    return tuple(terms)


@compiled
def _resample(source: Array, affine: tuple[float, ...], out: Array, start: int, stop: int) -> None:
    """Fill rows `start` to `stop` of `out` bilinearly, through an affine map of indices."""
    a, b, c, d, e, f = affine
    ny, nx = source.shape
    for j in range(start, stop):
        first, last = _clip_range(a + c * j, b, nx - 1, 0.0, out.shape[1] - 1.0)
        first, last = _clip_range(d + f * j, e, ny - 1, first, last)
        for i in range(math.ceil(first), math.floor(last) + 1):
            x, y = a + b * i + c * j, d + e * i + f * j
            column, row = np.uint32(min(int(x), nx - 2)), np.uint32(min(int(y), ny - 2))
            s, t = x - column, y - row
            lower = (1 - s) * source[row, column] + s * source[row, column + 1]
            upper = (1 - s) * source[row + 1, column] + s * source[row + 1, column + 1]
            out[j, i] = (1 - t) * lower + t * upper


@compiled
def _clip_range(
    offset: float, slope: float, top: int, first: float, last: float
) -> tuple[float, float]:
    """Narrow [first, last] to where 0 ≤ offset + slope · i ≤ top. Return (1, 0) if nowhere."""
    if slope == 0:
        return (first, last) if 0 <= offset <= top else (1.0, 0.0)
    one, other = -offset / slope, (top - offset) / slope
    first, last = max(first, min(one, other)), min(last, max(one, other))
    return (first, last) if first <= last else (1.0, 0.0)
