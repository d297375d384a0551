"""A mesh's faces in an xarray Dataset, by the UGRID conventions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...numerics.table import LabelledArray
from ...support.errors import MsdError
from ..geometry.faces import Faces
from .raw import without_repeats

_TOPOLOGY, _CORNERS = "msd_mesh", "msd_faces"


def mesh_variables(data: Any) -> list[str]:
    """Return the names of the variables that describe a mesh, and so are no field or parameter."""
    roles = {name: str(each.attrs.get("cf_role", "")) for name, each in data.variables.items()}
    found = [n for n, role in roles.items() if role == "mesh_topology" or "connectivity" in role]
    topology = mesh_topology(data)
    found += [str(value) for key, value in topology.items() if key.endswith("_connectivity")]
    return [name for name in dict.fromkeys(found) if name in data.variables]


def with_mesh_of(data: Any, fields: Sequence[str] | str | None) -> Any:
    """Return the data without any further meshes, if its fields name the one that they lie on."""
    given = data.attrs.get("fields", ()) if fields is None else fields
    names = [n for n in np.atleast_1d(given).tolist() if n in data.data_vars] or list(data)
    most = max((data[name].ndim for name in names), default=0)
    stated = {str(_about(data[name]).get("mesh")) for name in names if data[name].ndim == most}
    if len(stated) != 1 or not stated <= set(data.variables):
        return data
    meshes = (n for n, each in data.variables.items() if "node_coordinates" in _about(each))
    return data.drop_vars([name for name in meshes if name not in stated])


def _about(variable: Any) -> dict[str, Any]:
    """Return a variable's attributes. With decode_coords="all", some are in its encoding."""
    return variable.encoding | variable.attrs


def mesh_topology(data: Any) -> dict[str, Any]:
    """Return the attributes of the first mesh, preferring one with faces, or none."""
    meshes = [_about(each) for each in data.variables.values()]
    keys = "face_node_connectivity", "node_coordinates"
    return next((each for key in keys for each in meshes if key in each), {})


def declared_axes(data: Any, topology: dict[str, Any], dimensions: Sequence[str]) -> list[str]:
    """Return the coordinates that a mesh names for its parts along `dimensions`."""
    for key in ("node_coordinates", "face_coordinates", "edge_coordinates"):
        names = str(topology.get(key, "")).split()
        if names and all(n in data.variables and {*data[n].dims} & {*dimensions} for n in names):
            return names
    return []


def with_one_mesh(data: Any) -> Any:
    """Undo what joining files does to a mesh: it repeats each of its variables along the cases."""
    topology = mesh_topology(data)
    once = {
        name: 0 if "mesh_topology" in str(data[name].attrs) else 2 for name in mesh_variables(data)
    }
    for key in ("node_coordinates", "face_coordinates"):
        once |= {name: 1 for name in str(topology.get(key, "")).split() if name in data.variables}
    joined = {dimension for name in once if not once[name] for dimension in data[name].dims}
    for name in (name for name in once if data[name].ndim > once[name] and joined):
        if (first := without_repeats(data[name].variable, list(joined))) is not None:
            data = data.assign({name: first})
    return data


def faces_in(data: Any, field_dimensions: tuple[str, ...]) -> Faces | None:
    """Return the faces of the mesh on whose nodes or faces the fields lie, if the data has one.

    The nodes have the coordinates that the mesh names, in that order. A mesh whose nodes move is
    returned as it is in the first case.
    """
    topology = mesh_topology(data)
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
    first = (data[n].isel(dict.fromkeys({*data[n].dims} - {node_dimension}, 0)) for n in names)
    nodes = np.column_stack([each.values for each in first]).astype(float)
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
    topology = mesh_topology(data)
    if (listed := topology.get("face_node_connectivity")) not in data.variables or not data[
        listed
    ].ndim:
        return data
    dimension = topology.get("face_dimension", data[listed].dims[0])
    meshes = mesh_variables(data)
    at_faces = [
        n for n, each in data.data_vars.items() if dimension in each.dims and n not in meshes
    ]
    if not at_faces or declared_axes(data, topology, [dimension]):
        return data
    if any(each.dims == (dimension,) and n in ("x", "y") for n, each in data.coords.items()):
        return data
    if not (faces := faces_in(data, (dimension,))):
        return data
    # A coordinate at the faces need not be a position. It may be their area, or their number.
    own = [each.values for each in data.coords.values() if each.dims == (dimension,)]
    numbers = [each for each in own if each.dtype.kind == "f"]
    if all(
        any(np.abs(each - along).max() < 0.05 * np.ptp(along) for each in numbers)
        for along in faces.centres.T
    ):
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
