"""A prediction on the points and cells of a solver's own file, as VTU for ParaView."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...meshes.plane import to_plane
from ...meshes.readers import read_solution
from ...meshes.readers.files import CaseFiles
from ...meshes.readers.solution import Mesh, Solution
from ...meshes.vtu_output import mesh_of, write_on
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.files import PathLike
from ...support.input_file import InputFile
from ..importing.freestream import primitive
from ..importing.geometry import find_hole, find_nose, frame_of
from ..importing.names import recognise
from ..importing.pitch import levelling, nose_up
from ..models.prediction import Prediction

_LEVEL_TOLERANCE = 0.4  # degrees: a chord line this close to the model's is not pitched


def write_on_mesh(prediction: Prediction, mesh_file: PathLike, out: PathLike) -> tuple[int, int]:
    """Write the predicted Cp on the mesh of `mesh_file` to the VTU file `out`.

    Return the number of points, and how many of them lie outside the grid's window.
    """
    source = InputFile.of(Path(mesh_file))
    solution = read_solution(CaseFiles(source))
    with source.named_in_errors(), np.errstate(all="ignore"):
        mesh = mesh_of(solution)
        in_chords = _placement(mesh, _stagnation(solution, prediction.mach), prediction)
    return write_on(mesh, lambda points: {"cp": prediction.at(*in_chords(points).T)}, out)


def _placement(
    mesh: Mesh, stagnation: Array | None, prediction: Prediction
) -> Callable[[Array], Array]:
    """Return a function that maps the file's coordinates to the model's, as an import would."""
    variables, flat = to_plane(dict(zip("xyz", mesh.nodes.T, strict=False)), mesh)
    assert flat
    up = 1 if np.ptp(variables["y"]) == np.ptp(mesh.nodes[:, 1]) else 2
    points, model = np.column_stack([variables["x"], variables["y"]]), prediction.domain.outline
    hole = find_hole(
        points, flat, _nose_of(points) if stagnation is None else stagnation, model, 0.0
    )
    pitch = nose_up(hole.outline) - nose_up(model)
    if abs(pitch) < _LEVEL_TOLERANCE and abs(pitch - prediction.alpha) > abs(pitch) / 4:
        pitch = 0.0
    level = levelling(hole.outline, pitch) if pitch else np.asarray
    nose, chord = frame_of(level(hole.outline), hole.shortfall)
    return lambda nodes: (level(nodes[:, [0, up]]) - nose) / chord


def _stagnation(solution: Solution, mach: float) -> Array | None:
    """Return the approximate stagnation point, from the pressure, or None if there is no flow."""
    try:
        solution, variables = recognise(solution, {})
        known, _ = primitive(to_plane(variables, solution.mesh)[0])
    except MsdError:
        return None
    return find_nose(np.column_stack([known["x"], known["y"]]), known, mach)


def _nose_of(points: Array) -> Array:
    """Estimate the nose without a pressure, as the front of the finest region of the mesh."""
    from scipy.spatial import KDTree

    distinct = np.unique(points, axis=0)
    spacing = KDTree(distinct).query(distinct, k=min(30, len(distinct)))[0][:, -1]
    fine = distinct[spacing <= np.quantile(spacing, 0.2)]
    return fine[fine[:, 0].argmin()]
