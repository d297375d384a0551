"""A prediction on the points and cells of a solver's own file, as VTU for ParaView."""

from pathlib import Path
from typing import Any

import numpy as np

from ...meshes.plane import is_normal_to_x, to_plane
from ...meshes.readers import read_steps
from ...meshes.readers.cells import NO_CELLS
from ...meshes.readers.files import CaseFiles
from ...meshes.readers.solution import Mesh
from ...meshes.vtu_output import mesh_of, write_on
from ...support.common import Array, MsdError
from ...support.files import PathLike
from ...support.input_file import InputFile
from ..data.places import Places
from ..importing.solver_fields import coordinates_in


def write_on_mesh(
    places: Places, prediction: Any, mesh_file: PathLike, out: PathLike
) -> tuple[int, int]:
    """Interpolate a prediction onto the mesh in `mesh_file`, and write it to `out` as VTU.

    Return the number of mesh points, and how many of them lie outside the model's data.
    """
    source = InputFile.of(Path(mesh_file))
    solution = read_steps(CaseFiles(source))[0].read()
    with source.named_in_errors(), np.errstate(all="ignore"):
        if solution.mesh and solution.mesh.cells:
            mesh = mesh_of(solution)
        else:
            coordinates = coordinates_in(solution.columns, {})
            mesh = Mesh(
                np.column_stack([coordinates[axis] for axis in sorted(coordinates)]), NO_CELLS
            )
        axes, columns = [1, 2], dict(zip("xyz", mesh.nodes.T, strict=False))
        if not is_normal_to_x(columns, None):
            flat = to_plane(columns, None)[0]
            axes = [0, 1 if np.ptp(flat["y"]) == np.ptp(mesh.nodes[:, 1]) else 2]
            if places.lattice.is_line:
                axes = [axes[int(places.axes[0].name == "y" and np.ptp(flat["y"]) > 0)]] * 2

        def in_plane(points: Array) -> Array:
            return points[:, axes] * [1, 0 if places.lattice.is_line else 1]

        if not places.lattice.holds(in_plane(mesh.nodes)).any():
            raise MsdError("all its points lie beyond the model's data. Give it in the same units.")
    values = np.array([places.read(each) for each in prediction.data_vars.values()])

    def at(points: Array) -> dict[str, Array]:
        return dict(zip(prediction.data_vars, places.at(values, in_plane(points)), strict=True))

    return write_on(mesh, at, out)
