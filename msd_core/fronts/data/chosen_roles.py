"""Conversion of ambiguous data to a standard Dataset, by assigning a role to each array."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...meshes.text import is_time, plain_name
from ...support.errors import MsdError
from ...support.limits import MAX_FIELD_PARAMETERS
from ...support.remedies import Option, Remedy
from .axis_matching import Shapes, matched_axes
from .roles import ACROSS, DEPTH, UP

ROLES = "unused", "field", "x", "y", "z", "parameter", "points"  # the last holds x and y as columns
_POINT_NAMES = {"points", "xy", "coords", "coordinates", "nodes", "positions", "pos", "mesh"}


def arrays_in(data: Any) -> Shapes:
    """Return the shape of each array that could have a role, by name.

    A named dimension without a coordinate is included too, and stands for its index.
    """
    found = {
        name: each.shape
        for name, each in data.variables.items()
        if each.dtype.kind in "fiuc" and each.ndim and name != "split"
    }
    if "is_unnamed" in data.attrs:
        return found
    return found | {
        name: (size,) for name, size in data.sizes.items() if name not in data.variables
    }


def guessed_roles(data: Any, known: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return a role from `ROLES` for every array, keeping the `known` ones.

    Fields are guessed only if none is known, and likewise coordinates and parameters.
    """
    shapes, roles = arrays_in(data), dict(known or {})
    if unknown := [name for name in roles if name not in shapes]:
        listed = ", ".join(map(str, list(shapes)[:20]))
        raise MsdError(f"There is no array {str(unknown[0])[:50]!r}. This data has {listed}.")
    taken = set(roles.values())

    def unassigned() -> Shapes:
        return {name: shape for name, shape in shapes.items() if name not in roles}

    if not taken & {"x", "y", "points"}:
        roles |= _coordinates(unassigned(), has_fields="field" in taken)
    if "field" not in taken:
        widest = max(
            unassigned().values(), key=lambda shape: (len(shape), np.prod(shape)), default=()
        )
        roles |= {
            name: "field" for name, shape in unassigned().items() if shape == widest and shape[1:]
        }
    if "parameter" not in taken:
        numbers = {name: shape for name, shape in unassigned().items() if name in data.variables}
        roles |= _parameters(numbers, shapes, roles)
    return {name: roles.get(name, "unused") for name in shapes}


def _coordinates(shapes: Shapes, has_fields: bool) -> dict[str, str]:
    """Return the role "x", "y", "z" or "points" for each array that is named like a coordinate.

    A matrix called X, with nothing larger beside it, gets none: it holds the snapshots.
    """
    found = {}
    for role, names in (("x", ACROSS), ("y", UP), ("z", DEPTH)):
        alike = [name for name in shapes if plain_name(name) in names]
        name = min(alike, key=lambda each: len(shapes[each]), default=None)
        if name is not None and (has_fields or len(shapes[name]) < max(map(len, shapes.values()))):
            found[name] = role
    for name, shape in shapes.items():
        is_named = found == {name: "x"} or (not found and plain_name(name) in _POINT_NAMES)
        if is_named and len(shape) == 2 and 2 in shape:
            return {name: "points"}
    return found


def _parameters(candidates: Shapes, shapes: Shapes, roles: Mapping[str, str]) -> dict[str, str]:
    """Return the role "parameter" for each vector as long as a non-spatial axis of the fields.

    If there is no such vector, the first matrix (case, parameter) that fits gets the role.
    """
    unmatched = list(next((shapes[name] for name in roles if roles[name] == "field"), ()))
    coordinates = {name: shapes[name] for name in roles if roles[name] in ("x", "y", "z", "points")}
    sizes = [
        size
        for name, shape in coordinates.items()
        for size in ([max(shape)] if roles[name] == "points" else shape)
    ]
    is_meshed = len(coordinates) > 1 and len(set(coordinates.values())) == 1
    if is_meshed and (
        len(sizes) > len(coordinates) or unmatched.count(sizes[0]) < 2
    ):  # x and y at every point
        sizes = sizes[: len(sizes) // len(coordinates)]
    field_shape = list(unmatched)
    for size in sizes:
        if size in unmatched:
            unmatched.remove(size)
    vectors = [
        name
        for name, shape in candidates.items()
        if len(shape) == 1 and shape[0] in (field_shape if is_time(name) else unmatched)
    ]
    matrices = [
        name
        for name, shape in candidates.items()
        if len(shape) == 2 and max(shape) in unmatched and min(shape) <= MAX_FIELD_PARAMETERS
    ]
    return dict.fromkeys(vectors or matrices[:1], "parameter")


def with_roles(data: Any, roles: Mapping[str, str], dimensions: Sequence[str] = ()) -> Any:
    """Return a Dataset that `cases_of` can read, with each array in the given role.

    Its attribute "doubts" warns of any axes that could not be told apart by length. For arrays
    without named dimensions, `dimensions` may say what lies along each axis of a field: the name of
    a vector, "case", or "" for whatever fits.
    """
    import xarray  # slow to import

    arrays, roles = _as_vectors(data, roles)
    fields, xs, ys, zs, parameters = ([n for n in roles if roles[n] == role] for role in ROLES[1:6])
    if fields and {*fields} == {*arrays_in(data)} and "is_unnamed" in data.attrs:
        raise MsdError(
            f"No array is a parameter: it holds only {', '.join(fields)[:200]}. Save it again with "
            "a vector of each case's parameter, such as time, and with x."
        )
    if not fields or not parameters:
        role, option = ("parameter", Option.PARAMETERS) if fields else ("field", Option.FIELDS)
        raise MsdError(f"No array is a {role}.", Remedy("To name one", option))
    if max(map(len, (xs, ys, zs))) > 1:
        raise MsdError("Two arrays are the same coordinate. Choose one x, and at most one y and z.")
    if other := next((n for n in fields if arrays[n].shape != arrays[fields[0]].shape), None):
        raise MsdError(f"{fields[0]} and {other} differ in shape. Choose fields that are alike.")
    if name := next((name for name, each in arrays.items() if each.dtype.kind == "c"), None):
        raise MsdError(f"{name} is complex. Save its real and imaginary parts as two arrays.")
    if "split" in data.variables and "split" not in arrays:
        arrays["split"] = data["split"].variable
    axes, doubts = {roles[name]: name for name in xs + ys + zs}, ""
    if "is_unnamed" in data.attrs:
        shapes = {name: each.shape for name, each in arrays.items()}
        dimensions = dimensions if any(dimensions) else _meshgrid_axes(arrays, shapes[fields[0]])
        along, doubts = matched_axes(shapes, fields, xs + ys + zs, parameters, dimensions)
        arrays = {name: xarray.Variable(along[name], arrays[name].values) for name in along}
    coordinates = {axis: arrays.pop(name) for axis, name in axes.items()}
    if taken := next((name for name in arrays if name in coordinates), None):
        raise MsdError(
            f"The array {taken} has the name of a coordinate, but another role. Rename it, or "
            f"choose it as the coordinate {taken}."
        )
    names = _dimension_names(coordinates, arrays[fields[0]].dims, axes)
    every = {
        name: xarray.Variable([names.get(d, d) for d in each.dims], each.values, each.attrs)
        for name, each in (arrays | coordinates).items()
    }
    about = {"fields": fields, "parameters": parameters} | ({"doubts": doubts} if doubts else {})
    return xarray.Dataset(every, attrs=about).set_coords(list(coordinates))


def _meshgrid_axes(arrays: Mapping[str, Any], whole: tuple[int, ...]) -> list[str]:
    """Return the vector along each axis of a field, as far as a meshgrid in the file has said."""
    dimensions = [""] * len(whole)
    for name, each in arrays.items():
        if found := each.encoding.get("meshgrid"):
            shape, axis = found
            starts = [k for k in range(len(whole)) if whole[k : k + len(shape)] == shape]
            if len(starts) == 1:
                dimensions[starts[0] + axis] = name
    return dimensions


def _as_vectors(data: Any, roles: Mapping[str, str]) -> tuple[dict[str, Any], dict[str, str]]:
    """Split an array of points into x and y, and a matrix of parameters into its columns.

    Return the arrays that are in use and their roles, both by name.
    """
    arrays, found = {}, {}
    field = next((data[name] for name in roles if roles[name] == "field"), None)
    for name, role in roles.items():
        array = data[name].variable.to_base_variable()
        if role == "points" or (role == "parameter" and _has_columns(array, field, data)):
            if array.ndim != 2 or (role == "points" and 2 not in array.shape):
                raise MsdError(f"{name} has the shape {array.shape}. Points need (point, 2).")
            across = array.dims[int(array.shape[1] <= array.shape[0])]
            for k in range(array.sizes[across]):
                arrays[f"{name}_{k}"] = array.isel({across: k})
                found[f"{name}_{k}"] = "xy"[k] if role == "points" else role
        elif role != "unused":
            arrays[name], found[name] = array, role
    return arrays, found


def _has_columns(array: Any, field: Any, data: Any) -> bool:
    """Return whether a matrix has a column per parameter, rather than one value per case."""
    if array.ndim != 2 or field is None or min(array.shape) > MAX_FIELD_PARAMETERS:
        return False
    if "is_unnamed" not in data.attrs:
        return not set(array.dims) <= set(field.dims)
    return (
        array.shape not in (field.shape[k : k + 2] for k in range(field.ndim - 1))
        or field.ndim == 2
    )


def _dimension_names(
    coordinates: Mapping[str, Any], dimensions: Sequence[str], arrays: Mapping[str, str]
) -> dict[str, str]:
    """Return new names for a grid's dimensions: each takes that of the coordinate along it."""
    own, names = [each.dims for each in coordinates.values()], {}
    for axis, each in coordinates.items():
        if not set(each.dims) <= set(dimensions):
            raise MsdError(f"The fields do not vary along {arrays[axis]}. Choose another {axis}.")
        if each.ndim == 1 == own.count(each.dims):
            names[each.dims[0]] = axis
    for axis in coordinates:
        if axis in dimensions and axis not in names:
            raise MsdError(
                f"{arrays[axis]} cannot be {axis}, since the fields have another dimension of that "
                f"name. Choose that dimension as {axis}."
            )
    return names
