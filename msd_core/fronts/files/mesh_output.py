"""A prediction on the model's own mesh or on that of a solver's file, as VTU for ParaView."""

from pathlib import Path
from typing import Any

import numpy as np

from ...meshes.own_mesh import arrays_on, block_mesh, polygon_mesh, with_vectors, write_mesh
from ...meshes.plane import is_normal_to_x, to_plane
from ...meshes.readers import read_steps
from ...meshes.readers.cells import NO_CELLS
from ...meshes.readers.files import CaseFiles
from ...meshes.readers.solution import Mesh
from ...meshes.vtu_output import mesh_of, write_on
from ...numerics.table import Table
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.files import PathLike
from ...support.input_file import InputFile
from ..data.cases import Cases
from ..data.labelled import shapes_in
from ..data.places import Places
from ..importing.solver_fields import coordinates_in


def write_on_mesh(
    cases: Cases, prediction: Any, mesh_file: PathLike, out: PathLike
) -> tuple[int, int]:
    """Interpolate a prediction onto the mesh in `mesh_file`, and write it to `out` as VTU.

    Return the number of mesh points, and how many of them lie outside the model's data.
    """
    places, source = cases.places, InputFile.of(Path(mesh_file))
    solution = read_steps(CaseFiles(source))[0].read()
    with source.named_in_errors(), np.errstate(all="ignore"):
        if solution.mesh and solution.mesh.cells:
            mesh = mesh_of(solution)
        else:
            coordinates = coordinates_in(solution.columns, {})
            mesh = Mesh(
                np.column_stack([coordinates[axis] for axis in sorted(coordinates)]), NO_CELLS
            )
        columns = _own_columns(places, mesh)
    names = [
        name for name, each in prediction.data_vars.items() if {*places.dimensions} <= {*each.dims}
    ]
    values = np.array([places.read(prediction[name]) for name in names])
    offsets = shapes_in(cases, prediction, ()).select(0).offsets

    def at(points: Array) -> dict[str, Array]:
        found = places.at(values, np.pad(points, ((0, 0), (0, 1)))[:, columns], offsets)
        arrays = dict(zip(names, found, strict=True))
        return arrays | with_vectors(arrays, cases.names)

    if np.isnan(at(mesh.nodes[:: max(len(mesh.nodes) // 20_000, 1)])[names[0]]).all():
        raise MsdError(
            f"{source.name}: all its points lie beyond the model's data. Give it in the same units."
        )
    return write_on(mesh, at, out)


def write_on_own_mesh(cases: Cases, table: Table, out: PathLike) -> None:
    """Write the fields of a table as VTU, on the data's own grid, block, faces or points."""
    places, axes = cases.places, [each.name for each in cases.places.axes]
    points, faces = places.points, places.listed_faces
    if places.has_moving_points:
        points = np.column_stack([table.variables[name].values.ravel() for name in axes])
    if faces:
        mesh = polygon_mesh(faces.nodes if faces.at_faces else points, faces.corners)
    else:
        mesh = block_mesh(points.reshape(*places.has_value.shape, -1))
    arrays = with_vectors(arrays_on(table, places.dimensions, axes), cases.names)
    write_mesh(mesh, arrays, bool(faces and faces.at_faces), out)


def _own_columns(places: Places, mesh: Mesh) -> list[int]:
    """Return which of the mesh's coordinates are the model's, as the import would choose them."""
    columns = dict(zip("xyz", mesh.nodes.T, strict=False))
    if len(places.axes) == 3:
        return [0, 1, 2]
    if is_normal_to_x(columns, None):
        return [1, 2][: len(places.axes)]
    flat = to_plane(columns, None)[0]
    plane = [0, 1 if np.ptp(flat["y"]) == np.ptp(mesh.nodes[:, 1]) else 2]
    if len(places.axes) == 2:
        return plane
    return [plane[int(places.axes[0].name == "y" and np.ptp(flat["y"]) > 0)]]
