"""A canvas turns the values at a mesh's points into an image. It knows nothing of colours."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...meshes.lattice import (
    Lattice,
    cloud_lattice,
    even_lines,
    interpolation_weights,
    is_remote,
    linear_weights,
    resampling,
)
from ...support.arrays import Array
from ...support.errors import MsdError
from ..data.cases import Cases
from ..data.places import Places, in_plane
from ..data.shapes import Shapes
from ..data.wing_setting import wing_in
from ..geometry.chart import grid_points
from ..geometry.faces import Faces
from ..geometry.wing_axes import likely_axes
from .raster import pixel_weights

SIDES = ("upper", "lower")
_PIXELS = 300  # along the longer side of a picture of a curved mesh


@dataclass(frozen=True)
class Viewpoint:
    """Which part of a surface or a volume is drawn. A line or a plane is always drawn whole."""

    side: str = "upper"  # of a surface
    axis: str = ""  # across which a volume is sliced: one of `slice_axes`, by default the first
    position: float = 0.5  # of the slice along that axis, from 0 to 1


@dataclass(frozen=True, eq=False)
class Canvas:
    """An even lattice of pixels, and the interpolation to it. A line has one row of pixels."""

    lattice: Lattice
    onto: Any  # sparse (pixel, place). A blank pixel gets the value of a point nearby
    is_blank: Array  # (y, x): in a solid, or beyond the mesh
    labels: tuple[str, ...]  # of the horizontal axis, and of any vertical one
    points: Array  # (place, [x, y]): where each value lies in the picture
    is_seen: Array | bool = True  # (place): False on the far side of a surface
    box: tuple[slice, ...] = ()  # the part of the tracking lattice that a slice shows
    caption: str = ""  # says which side or slice this is
    is_surface: bool = False  # if so, blank pixels are empty space, and not a solid

    def filled(self, values: Array) -> Array:
        """Return values (place) as an image (y, x), with the blank pixels filled in."""
        return (self.onto @ values).reshape(self.lattice.shape)

    def picture(self, values: Array) -> Array:
        """Return values (place) as an image (y, x), with NaN in the blank pixels."""
        return np.where(self.is_blank, np.nan, self.filled(values))


def slice_axes(places: Places) -> tuple[str, ...]:
    """Return the names of a volume's three axes, in the order of its lattice. Others have none."""
    if not places.is_volume:
        return ()
    return (
        places.dimensions
        if places.lattice_kind == "index"
        else tuple(a.name for a in places.axes[::-1])
    )


def canvas_of(
    cases: Cases, viewpoint: Viewpoint | None = None, shape: Shapes | None = None
) -> Canvas:
    """Return the canvas of the cases' mesh. Given one `shape`, it shows that mesh and its solid."""
    places, viewpoint, shape = cases.places, viewpoint or Viewpoint(), shape or Shapes()
    if viewpoint.side not in SIDES:
        raise MsdError(f"There is no side {viewpoint.side!r}. Choose upper or lower.")
    points = places.points if shape.offsets is None else places.points + shape.offsets.T
    if places.is_volume:
        canvas = _slice(cases, points, viewpoint)
    elif shape.offsets is None:
        canvas = cases.remember(
            ("canvas", viewpoint.side), lambda: _whole(cases, points, viewpoint)
        )
    else:
        canvas = _whole(cases, points, viewpoint)
    if shape.distances is None:
        return canvas
    return replace(canvas, is_blank=canvas.is_blank | (canvas.filled(shape.distances) <= 0))


def _whole(cases: Cases, points: Array, viewpoint: Viewpoint) -> Canvas:
    places = cases.places
    if places.is_surface and places.faces:
        return _plan(cases, places.faces, points, viewpoint.side)
    has_value, labels = places.has_value.ravel(), tuple(each.label for each in places.axes)
    fluid = in_plane(points[has_value])
    if places.faces and (places.chart or places.has_moving_points):
        lattice = _pixels(cloud_lattice(_reach(cases)).nodes)
        nodes = places.faces.nodes if places.faces.at_faces else points
        weights = pixel_weights(nodes, nodes[:, 0], places.faces.triangles, lattice)
        return _painted(lattice, (weights @ places.faces.to_nodes)[:, has_value], labels, fluid)
    found = cases.remember("resampling", lambda: resampling(in_plane(places.points), has_value))
    lattice, onto, is_blank = found.lattice, found.onto, found.is_solid
    if places.has_moving_points and lattice.is_line:
        order = fluid[:, 0].argsort()
        onto = interpolation_weights([fluid[order, 0]], lattice.x[:, None])[:, order.argsort()]
    elif places.has_moving_points:
        onto = linear_weights(fluid, lattice.nodes)
        is_blank = is_remote(fluid, lattice.nodes).reshape(lattice.shape)
    return Canvas(lattice, onto, is_blank, labels, fluid)


def _plan(cases: Cases, faces: Faces, points: Array, side: str) -> Canvas:
    """Return a surface as seen from above or below, with the flow from the left."""
    places, wing = cases.places, wing_in(cases)
    axes = wing.axes if wing else next(likely_axes(faces), np.eye(3))
    labels = tuple(
        places.axes[row.argmax()].label if row.max() == 1 else name
        for row, name in zip(axes[:2], ("downstream", "along the span"), strict=True)
    )
    has_value, towards_us = places.has_value.ravel(), axes[2] if side == "upper" else -axes[2]
    nodes, lattice = faces.nodes if faces.at_faces else points, _pixels(_reach(cases) @ axes[:2].T)
    weights = pixel_weights(nodes @ axes[:2].T, nodes @ towards_us, faces.triangles, lattice)
    flat = points[has_value] @ axes[:2].T
    canvas = _painted(lattice, (weights @ faces.to_nodes)[:, has_value], labels, flat)
    is_seen = faces.unit_normals[has_value] @ towards_us > 0
    return replace(canvas, is_seen=is_seen, caption=f"{side} side", is_surface=True)


def _slice(cases: Cases, points: Array, viewpoint: Viewpoint) -> Canvas:
    """Return one layer of a volume's lattice. A curved one is seen along a coordinate axis."""
    from scipy.sparse import eye_array  # slow to import

    places, tracking, names = cases.places, cases.places.tracking, slice_axes(cases.places)
    if viewpoint.axis not in ("", *names) or not 0 <= viewpoint.position <= 1:
        raise MsdError(f"Give an axis out of {', '.join(names)}, and a position from 0 to 1.")
    axis = names.index(viewpoint.axis or names[0])
    index = round(viewpoint.position * (tracking.shape[axis] - 1))
    box = tuple(slice(index, index + 1) if k == axis else slice(None) for k in range(3))
    nodes = np.arange(np.prod(tracking.shape)).reshape(tracking.shape).take(index, axis)
    fluid = points if places.has_value.all() else points[places.has_value.ravel()]
    onto = (
        eye_array(len(fluid), dtype="f4", format="csr") if tracking.onto is None else tracking.onto
    )
    onto, is_empty = onto[nodes.ravel()], _empty_nodes(cases)[nodes.ravel()]
    if tracking.kind == "index":
        shown, caption = _flattest_view(cases, axis), f"{names[axis]} {index}"
        positions, lattice = onto @ fluid, _pixels(_reach(cases)[:, shown])
        triangles = Faces.of_grid(positions.reshape(*nodes.shape, 3)).triangles
        weights = pixel_weights(
            positions[:, shown], positions[:, 3 - sum(shown)], triangles, lattice
        )
    else:
        shown = [k for k in range(3) if k != 2 - axis]
        caption = f"{names[axis]} = {tracking.lines[axis][index]:.4g}"
        lines = [each for k, each in enumerate(tracking.lines) if k != axis]
        lattice = Lattice(*(even_lines(each, 2) for each in lines[::-1]))
        weights = interpolation_weights(lines, lattice.nodes[:, ::-1])
    labels = tuple(places.axes[k].label for k in shown)
    canvas = _painted(lattice, weights[:, ~is_empty] @ onto[~is_empty], labels, fluid[:, shown])
    return replace(canvas, box=box, caption=caption)


def _empty_nodes(cases: Cases) -> Array:
    """Return a mask of the nodes of a volume's lattice that lie in a solid."""

    def find() -> Array:
        places, shape = cases.places, cases.places.tracking.shape
        assert places.chart
        positions = places.chart.positions[places.has_value.ravel()]
        if (positions != positions.round()).any():
            return is_remote(positions, grid_points([np.arange(count) for count in shape]))
        nodes = np.ravel_multi_index(tuple(positions.T.astype(int)), shape)
        return np.bincount(nodes, minlength=np.prod(shape)) == 0

    return cases.remember("empty nodes", find)


def _flattest_view(cases: Cases, axis: int) -> list[int]:
    """Return the two coordinates in which the middle layer across a block's axis looks largest."""
    nodes = cases.places.points.reshape(*cases.places.has_value.shape, 3)
    layer = Faces.of_grid(nodes.take(nodes.shape[axis] // 2, axis))
    first, second, third = layer.nodes[layer.triangles].transpose(1, 0, 2)
    normal = np.abs(np.cross(second - first, third - first)).sum(axis=0).argmax()
    return [k for k in range(3) if k != normal]


def _reach(cases: Cases) -> Array:
    """Return points that reach as far as any case's mesh does, so that one picture holds all."""
    points, offsets = cases.places.points, cases.shapes.offsets
    if offsets is None:
        return points
    return np.vstack([points + offsets.min(axis=0).T, points + offsets.max(axis=0).T])


def _pixels(points: Array) -> Lattice:
    """Return square pixels over the box that holds some points (point, 2)."""
    low, high = points.min(axis=0), points.max(axis=0)
    counts = np.maximum(np.round(_PIXELS * (high - low) / (high - low).max()), 8).astype(int)
    return Lattice(*map(np.linspace, low, high, counts))


def _painted(lattice: Lattice, weights: Any, labels: tuple[str, ...], points: Array) -> Canvas:
    """Return the canvas whose pixels are blank where less than half their weight has a value."""
    from scipy.ndimage import distance_transform_edt  # slow to import

    cover = weights.sum(axis=1)
    is_blank = (cover < 0.5).reshape(lattice.shape)
    rows, columns = distance_transform_edt(is_blank, return_distances=False, return_indices=True)
    nearest = (rows * len(lattice.x) + columns).ravel().clip(0)
    onto = weights[nearest].multiply(1 / np.maximum(cover[nearest], 0.5)[:, None]).tocsr()
    return Canvas(lattice, onto.astype(np.float32), is_blank, labels, points)
