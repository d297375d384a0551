"""A mesh's faces in an xarray Dataset, by the UGRID conventions."""

from typing import Any

import numpy as np

from ...numerics.table import LabelledArray
from ...support.errors import MsdError
from ..geometry.faces import Faces

_TOPOLOGY, _CORNERS = "msd_mesh", "msd_faces"


def mesh_variables(data: Any) -> list[str]:
    """Return the names of the variables that describe a mesh, and so are no field or parameter."""
    roles = {name: str(each.attrs.get("cf_role", "")) for name, each in data.variables.items()}
    found = [n for n, role in roles.items() if role == "mesh_topology" or "connectivity" in role]
    topology = _topology(data)
    found += [str(value) for key, value in topology.items() if key.endswith("_connectivity")]
    return [name for name in dict.fromkeys(found) if name in data.variables]


def _topology(data: Any) -> dict[str, Any]:
    """Return the attributes of the first mesh that has faces, or none."""
    meshes = (each.attrs for each in data.variables.values())
    return next((dict(each) for each in meshes if "face_node_connectivity" in each), {})


def faces_in(data: Any, field_dimensions: tuple[str, ...]) -> Faces | None:
    """Return the faces of the mesh on whose nodes or faces the fields lie, if the data has one.

    The nodes have the coordinates that the mesh names, in that order. A mesh whose nodes move is
    returned as it is in the first case.
    """
    topology = _topology(data)
    names, listed = (
        str(topology.get("node_coordinates", "")).split(),
        topology.get("face_node_connectivity"),
    )
    if listed not in data.variables or not 2 <= len(names) <= 3 or set(names) - set(data.variables):
        return None
    corners = data[listed]
    if corners.ndim != 2 or corners.dtype.kind not in "fiu":
        raise MsdError(f"{listed} must list the nodes of each face, as (face, corner). Correct it.")
    face_dimension = topology.get("face_dimension", corners.dims[0])
    node_dimension = data[names[0]].dims[-1]
    if not {face_dimension, node_dimension} & {*field_dimensions}:
        return None
    numbers = corners.transpose(face_dimension, ...).values.astype(float)
    is_fill = ~(numbers >= 0) | (numbers == corners.attrs.get("_FillValue", -1))
    indices = np.where(is_fill, -1, numbers - int(corners.attrs.get("start_index", 0)))
    first = [
        data[name].transpose(node_dimension, ...).values.reshape(data.sizes[node_dimension], -1)
        for name in names
    ]
    nodes = np.column_stack([each[:, 0] for each in first]).astype(float)
    try:
        return Faces(
            nodes[:, np.ptp(nodes, axis=0) != 0],
            indices.clip(-2, 2**31 - 1).astype(np.int32),
            node_dimension not in field_dimensions,
        )
    except ValueError as error:
        raise MsdError(
            f"{listed} refers to nodes that the mesh does not have. If the points are a selection, "
            "select the faces too; or check its start_index."
        ) from error


def with_face_centres(data: Any) -> Any:
    """Add coordinates at the faces' centres, if the values lie there and have none."""
    topology = _topology(data)
    if (listed := topology.get("face_node_connectivity")) not in data.variables or not data[
        listed
    ].ndim:
        return data
    dimension = topology.get("face_dimension", data[listed].dims[0])
    meshes = mesh_variables(data)
    at_faces = [
        n for n, each in data.data_vars.items() if dimension in each.dims and n not in meshes
    ]
    is_placed = any(each.dims == (dimension,) and n != dimension for n, each in data.coords.items())
    if is_placed or not at_faces or not (faces := faces_in(data, (dimension,))):
        return data
    centres = zip("xyz", faces.centres.T, strict=False)
    return data.assign_coords({f"face_{axis}": (dimension, values) for axis, values in centres})


def face_variables(faces: Faces, axes: list[str], dimension: str) -> dict[str, LabelledArray]:
    """Return the variables that describe a mesh. `axes` and `dimension` are those of the values."""
    variables, nodes = {}, axes
    if faces.at_faces:
        nodes = [f"msd_node_{axis}" for axis in "xyz"[: faces.nodes.shape[1]]]
        columns = zip(nodes, faces.nodes.T, strict=True)
        variables = {name: LabelledArray(("msd_node",), values, {}) for name, values in columns}
    dimensions = dimension if faces.at_faces else "msd_face", "msd_corner"
    about = {"cf_role": "face_node_connectivity", "start_index": 0}
    variables[_CORNERS] = LabelledArray(dimensions, faces.corners.astype(np.int32), about)
    topology = {
        "cf_role": "mesh_topology",
        "topology_dimension": 2,
        "node_coordinates": " ".join(nodes),
        "face_node_connectivity": _CORNERS,
    }
    return variables | {_TOPOLOGY: LabelledArray((), np.zeros((), dtype=np.int32), topology)}
