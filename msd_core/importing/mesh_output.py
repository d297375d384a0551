"""A prediction on the points and cells of a solver's own file, as VTU for ParaView."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..io.source import Source
from ..rom.prediction import Prediction
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.files import PathLike, atomic_path
from .freestream import primitive
from .geometry import find_hole, frame_of
from .names import axis_columns, recognise
from .pitch import levelling, nose_up
from .plane import to_plane
from .readers import read_solution
from .readers.files import Listed
from .readers.solution import Mesh, Solution

_LEVEL = 0.4  # degrees: a chord line this close to the model's is not pitched
_SOLID_CELLS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron"}
_FLAT_CELLS = {3: "triangle", 4: "quad"}


def write_on_mesh(prediction: Prediction, mesh_file: PathLike, out: PathLike) -> tuple[int, int]:
    """Returns the number of points, and how many of them lie outside the window."""
    import meshio  # slow to import

    source = Source.of(Path(mesh_file))
    solution = read_solution(Listed(source))
    with source.blamed(), np.errstate(all="ignore"):
        mesh = solution.mesh if solution.mesh and solution.mesh.cells else _bare_points(solution)
        if not np.isfinite(mesh.nodes).all():
            raise MsdError("its coordinates are not all finite. Export it again.")
        in_chords = _placement(mesh, _stagnation(solution), prediction)
    cells = [(_cell_type(mesh, block), block) for block in mesh.cells]
    cp = prediction.at(*in_chords(mesh.nodes).T)
    on_cells = [prediction.at(*in_chords(mesh.nodes[each].mean(axis=1)).T) for each in mesh.cells]
    written = meshio.Mesh(
        np.pad(mesh.nodes, ((0, 0), (0, 3 - mesh.nodes.shape[1]))),
        cells or [("vertex", np.arange(len(cp))[:, None])],
        point_data={"cp": cp},
        cell_data={"cp": on_cells} if cells else {},
    )
    with atomic_path(out) as temporary:
        meshio.vtu.write(temporary, written)
    return len(cp), int(np.isnan(cp).sum())


def _bare_points(solution: Solution) -> Mesh:
    if not (axes := axis_columns([name for name, _ in solution.columns])):
        raise MsdError("no columns are named x and y. Rename those that hold the coordinates.")
    return Mesh(np.column_stack([solution.columns[k][1] for k in axes]).astype(float), [])


def _placement(
    mesh: Mesh, stagnation: Array | None, prediction: Prediction
) -> Callable[[Array], Array]:
    """From the file's coordinates to the model's, as the import would move them."""
    variables, flat = to_plane(dict(zip("xyz", mesh.nodes.T, strict=False)), mesh)
    assert flat
    up = 1 if np.ptp(variables["y"]) == np.ptp(mesh.nodes[:, 1]) else 2
    points, model = np.column_stack([variables["x"], variables["y"]]), prediction.domain.outline
    hole = find_hole(
        points, flat, _nose_of(points) if stagnation is None else stagnation, model, 0.0
    )
    pitch = nose_up(hole.outline) - nose_up(model)
    if abs(pitch) < _LEVEL and abs(pitch - prediction.alpha) > abs(pitch) / 4:
        pitch = 0.0
    level = levelling(hole.outline, pitch) if pitch else np.asarray
    nose, chord = frame_of(level(hole.outline), hole.shortfall)
    return lambda nodes: (level(nodes[:, [0, up]]) - nose) / chord


def _stagnation(solution: Solution) -> Array | None:
    """The point of highest pressure, if the file holds a flow."""
    try:
        solution, variables = recognise(solution, {})
        known, _ = primitive(to_plane(variables, solution.mesh)[0])
    except MsdError:
        return None
    highest = np.nan_to_num(
        known["pressure" if "pressure" in known else "cp"], nan=-np.inf
    ).argmax()
    return np.array([known["x"][highest], known["y"][highest]])


def _nose_of(points: Array) -> Array:
    """Without a pressure to go by: the front of the region where the mesh is finest."""
    from scipy.spatial import KDTree

    distinct = np.unique(points, axis=0)
    spacing = KDTree(distinct).query(distinct, k=min(30, len(distinct)))[0][:, -1]
    fine = distinct[spacing <= np.quantile(spacing, 0.2)]
    return fine[fine[:, 0].argmin()]


def _is_solid(mesh: Mesh, block: Array) -> bool:
    return mesh.nodes.shape[1] == 3 and bool(np.ptp(mesh.nodes[block[0]], axis=0).min() > 0)


def _cell_type(mesh: Mesh, block: Array) -> str:
    if not _is_solid(mesh, block):
        return _FLAT_CELLS.get(block.shape[1], "polygon")
    if block.shape[1] not in _SOLID_CELLS:
        raise MsdError("The mesh has polyhedra, which are not written. Give a slice of it.")
    return _SOLID_CELLS[block.shape[1]]
