"""Choosing the lattice on which fronts are followed, from the kind of mesh."""

import math
from collections.abc import Sequence

import numpy as np

from ...meshes.lattice import distinct_values, even_lines, grid_lines, nearest_line
from ...meshes.volume import is_surface, volume_lines
from ...support.arrays import Array
from ...support.errors import MsdError
from .. import LATTICES
from .blocks import block_chart, block_indices
from .chart import Chart
from .faces import Faces
from .tracking import Wraps
from .wing import unrolled

_NEEDS = {
    "even": "points that fill a line, a plane or a volume",
    "lines": "points on the lines of a rectilinear grid",
    "index": "one structured block",
    "wing": "a surface in space, with its faces",
}


def choose_lattice(
    points: Array, shape: tuple[int, ...], faces: Faces | None, periods: Array, asked: str
) -> tuple[str, Chart | None]:
    """Return the kind of lattice for some points (point, coordinate), and their chart on it.

    `shape` is that of the user's arrays, and `asked` is one of LATTICES or "auto". A line or plane
    on straight grid lines needs no chart, and gets None.
    """
    if asked not in ("auto", *LATTICES):
        raise MsdError(f"There is no lattice {str(asked)[:50]!r}. Choose {', '.join(LATTICES)}.")
    is_spatial = points.shape[1] == 3
    is_grid = not (is_spatial and faces) and is_rectilinear(points)
    if is_spatial and not (faces or is_grid) and len(shape) == 1 and is_surface(points):
        raise MsdError(
            "The points lie on a surface in space, but have no faces. Give them in UGRID's layout, "
            "or import a file that has cells, such as a .vtu."
        )
    indices = None if is_grid and asked != "index" else _block_of(points, shape, faces)
    possible = {  # in order of preference
        "lines": is_grid,
        "index": indices is not None,
        "wing": is_spatial and faces is not None,
        "even": not (is_spatial and faces),
    }
    kind = next(each for each in possible if possible[each]) if asked == "auto" else asked
    if not possible[kind]:
        others = " or ".join(each for each in possible if possible[each])
        raise MsdError(f"The lattice {kind!r} needs {_NEEDS[kind]}. This data can have {others}.")
    if kind == "index" and indices is not None:
        return kind, block_chart(indices, points, periods)
    if kind == "wing" and faces:
        return kind, unrolled(faces, points)
    if not is_spatial:
        return kind, None
    return kind, _volume_chart(kind, within_period(points, periods), periods, is_grid)


def is_rectilinear(points: Array) -> bool:
    """Return whether the points fill at least a third of the grid that their coordinates span."""
    if points.shape[1] < 3:
        return points.shape[1] == 1 or grid_lines(points) is not None
    nodes = math.prod(len(distinct_values(each)) for each in points.T)
    return nodes <= 3 * len(points)


def _block_of(points: Array, shape: tuple[int, ...], faces: Faces | None) -> Array | None:
    """Return each point's indices (point, axis) if the mesh is one block, or else None."""
    if len(shape) == points.shape[1] == 1:
        return points.argsort(axis=0).argsort(axis=0)
    if len(shape) > 1:
        nodes = points.T.reshape(-1, *shape)
        return np.indices(shape).reshape(len(shape), -1).T if _is_unfolded(nodes) else None
    return block_indices(faces.corners, len(faces.nodes), faces.at_faces) if faces else None


def _is_unfolded(nodes: Array) -> bool:
    """Return whether an array of points (coordinate, *shape) is a mesh, and not in any order."""
    for axis in range(1, nodes.ndim):
        steps = np.moveaxis(np.diff(nodes, axis=axis), axis, -1)
        if (
            steps.shape[-1] > 1
            and np.mean((steps[..., 1:] * steps[..., :-1]).sum(axis=0) < 0) > 0.2
        ):
            return False
    return True


def within_period(points: Array, periods: Array) -> Array:
    """Return the points, with any that lie one period past the first moved back onto it."""
    if not periods.any():
        return points
    is_repeat = (periods > 0) & (points - points.min(axis=0) > periods * (1 - 1e-5))
    return np.where(is_repeat, points.min(axis=0), points)


def wraps_of(lines: Sequence[Array], periods: Sequence[float]) -> Wraps:
    """Return which axes wrap round. Raise if an axis does not fill the period that it claims."""
    for along, period in zip(lines, periods, strict=True):
        gap = period - np.ptp(along)
        if period and gap > 3 * np.diff(along).max():
            raise MsdError(
                f"A coordinate has the period {period:g}, but its values span only "
                f"{np.ptp(along):g}. Correct the period, or remove it if the domain is a part."
            )
    return tuple(bool(each) for each in periods)


def _volume_chart(kind: str, points: Array, periods: Array, is_grid: bool) -> Chart:
    """Return the chart of a volume on its own grid lines, or on an even lattice."""
    columns = points.T[::-1]  # z, y, x
    lines = [distinct_values(each) for each in columns] if is_grid else volume_lines(points)[::-1]
    if kind == "lines":
        positions = [nearest_line(*each) for each in zip(lines, columns, strict=True)]
    else:
        lines = [even_lines(each, 1) for each in lines]
        pairs = zip(columns, lines, strict=True)
        positions = [np.interp(each, along, np.arange(len(along))) for each, along in pairs]
    wraps, is_source = wraps_of(lines, periods[::-1].tolist()), np.ones(len(points), dtype=bool)
    return Chart(kind, tuple(lines), wraps, np.array(positions, dtype=np.float32).T, is_source)
