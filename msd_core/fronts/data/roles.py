"""Inference of which variables in a user's Dataset are fields, coordinates and parameters."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...meshes.aliases import ALIASES
from ...meshes.text import is_number, is_time, plain_name
from ...support.errors import MsdError
from ...support.limits import check_fields
from ...support.messages import Message
from ...support.notes import assumed
from ...support.remedies import Option, Remedy
from .conventions import helper_variables
from .ugrid import declared_axes, mesh_topology, mesh_variables

ACROSS = {*ALIASES["x"].split(), "x1", "xi", "i", "nx", "lon", "longitude", "col", "column"}
UP = {*ALIASES["y"].split(), "x2", "eta", "j", "ny", "lat", "latitude", "row"}
DEPTH = {*ALIASES["z"].split(), "x3", "nz"}
_AXES = ACROSS | UP | DEPTH
_X_OR_Y = {*ALIASES["x"].split(), *ALIASES["y"].split(), "lon", "longitude", "lat", "latitude"}
_POINTS = {"point", "points", "node", "nodes", "cell", "cells", "vertex", "npoints", "ncells"}
_PLACE_WORDS = _POINTS | {"mesh", "mesh2", "mesh2d", "grid", "face", "coord", "coords", "pos"}
_CASES = {"case", "cases", "run", "runs", "sample", "samples", "snapshot", "snapshots", "sim"}
_CASES |= {"simulation", "trajectory", "batch", "member", "index"}
# Names that may be a parameter's as well as a position's, if they have this many values.
_POSITIONS = {"r", "radius", "theta", "phi", "azimuth", "depth", "level", "altitude"}
_FEWEST_POSITIONS = 8
# If its name says nothing, a dimension this short is a parameter, and one this long is space.
_SHORT, _LONG = 16, 32
_HOW_TO_NAME_ROLES = Message(
    Remedy("To name the parameters", Option.PARAMETERS), Remedy("To name the fields", Option.FIELDS)
)

Names = Sequence[str] | str | None


@dataclass(frozen=True)
class Roles:
    """The names of a Dataset's fields, parameters and coordinates, and of their dimensions."""

    fields: tuple[str, ...]
    parameters: tuple[str, ...]
    case_dimensions: tuple[str, ...]
    place_dimensions: tuple[str, ...]
    axes: tuple[str, ...]  # horizontal first; each names a variable, or a dimension without one
    doubts: tuple[str, ...] = ()  # warnings about ambiguous data, each with its remedy


def roles_of(
    data: Any, fields: Names = None, parameters: Names = None, is_stored: bool = True
) -> Roles:
    """Return the roles of a Dataset's variables and dimensions.

    Fields and parameters that are not given come from the Dataset's attributes, or else are
    inferred from its layout. Raise if they are too large for a store or, unless `is_stored`, for
    memory.
    """
    named_fields = _chosen_names(data, fields, "fields")
    parameter_names = given = _chosen_names(data, parameters, "parameters")
    topology = mesh_topology(data)
    data = data.drop_vars(
        [
            n
            for n in (*helper_variables(data), *mesh_variables(data))
            if n not in (*named_fields, *parameter_names)
        ]
    )
    field_names = named_fields or _likely_fields(data, parameter_names)
    dimensions = _shared_dimensions(data, field_names)
    for name in (*field_names, *parameter_names):
        _check_numeric(data, name, "field" if name in field_names else "parameter")
    if parameter_names:
        along = {each for name in parameter_names for each in data[name].dims}
        if stray := along - set(dimensions):
            raise MsdError(f"The fields do not vary along {stray.pop()!r}. Check the parameters.")
        along |= {each for each in dimensions if plain_name(each) in _CASES}
    elif on_mesh := _mesh_dimension(data, topology, dimensions):
        along = set(dimensions) - {on_mesh}
    else:
        along = _case_dimensions(data, dimensions, field_names)
    places = tuple(each for each in dimensions if each not in along and data.sizes[each] > 1)
    cases = tuple(each for each in dimensions if each not in places)
    parameter_names = parameter_names or _parameters(
        data, [each for each in cases if each in along], field_names
    )
    taken = *field_names, *parameter_names
    if 0 < len(places) <= 3:  # before the coordinates are read, which may be as large as the fields
        count, size = (math.prod(data.sizes[name] for name in each) for each in (cases, places))
        check_fields(count, size, len(field_names), is_stored)
    declared = declared_axes(data, topology, places) if len(places) == 1 else []
    varying = tuple(name for name in declared if _varies(data[name], places))
    is_named = all(map(_axis_word, varying))  # and so found, and sorted, by those names
    axes = _axes(data, places, dimensions, taken) if is_named else varying
    doubts = [_index_warning(data, name, taken, bool(given)) for name in axes]
    doubts += [] if given else [position_warning(data, parameter_names)]
    return Roles(
        tuple(field_names), tuple(parameter_names), cases, places, axes, tuple(filter(None, doubts))
    )


def _mesh_dimension(data: Any, topology: dict[str, Any], dimensions: Sequence[str]) -> str:
    """Return which of the fields' `dimensions` a UGRID mesh declares as its own, or ""."""
    names = declared_axes(data, topology, dimensions)
    own = {dimension for name in names for dimension in data[name].dims}
    return str(own.pop()) if len(own) == 1 else ""


def _index_warning(data: Any, axis: str, taken: Sequence[str], are_parameters_named: bool) -> str:
    """Return a warning if a dimension's index (0, 1, 2, …) may wrongly be taken for space.

    Return an empty string if there is no such doubt.
    """
    if axis not in data.dims or not _is_numbering(data[axis].values):
        return ""
    others = [
        n
        for n in _variables_along(data, [axis])
        if n not in (axis, *taken) and _is_numeric(data[n])
    ]
    if others:
        return assumed(
            f"The numbering of {axis!r} was taken for space, and not {', '.join(others[:3])}.",
            Remedy("If those are positions", Option.COORDINATES),
        )
    if are_parameters_named or plain_name(axis) in _AXES:
        return ""
    return assumed(
        f"The numbering of {axis!r} was taken for space, but it may count cases.",
        Remedy("To settle that by naming what differs between the cases", Option.PARAMETERS),
    )


def position_warning(data: Any, parameters: Sequence[str]) -> str:
    """Return a warning if one of the inferred `parameters` may be a position, or else ""."""
    dimensions = [each for name in parameters for each in data[name].dims]
    for name in parameters:
        own = data[name].dims
        has_own_axis = len(own) == 1 == dimensions.count(own[0]) < len(dimensions)
        if has_own_axis and plain_name(name) in _POSITIONS and data[name].size >= _FEWEST_POSITIONS:
            return assumed(
                f"{name} was taken for a parameter, but it may be a position.",
                Remedy("If it is a position", Option.COORDINATES),
                Remedy("If it is a parameter", Option.PARAMETERS),
            )
    return ""


def _is_numbering(values: Any) -> bool:
    """Return whether the values are consecutive integers that start at 0 or 1."""
    return values.dtype.kind in "iu" and values[0] in (0, 1) and (np.diff(values) == 1).all()


def labels_of(data: Any, dimensions: Sequence[str]) -> list[str]:
    """Return the names of the text variables along `dimensions`, other than `split`."""
    along = _variables_along(data, dimensions)
    return [name for name in along if name != "split" and data[name].dtype.kind in "OSU"]


def _chosen_names(data: Any, given: Names, role: str) -> list[str]:
    """Return the names given for `role`, once checked, or else those in the attribute `role`."""
    if given is None:
        return _names_in_attribute(data, data.attrs.get(role, ""))
    names = list(dict.fromkeys([given] if isinstance(given, str) else given))
    if not names:
        raise MsdError(f"{role} is empty. Name at least one, or leave the argument out.")
    for name in names:
        if name not in data.variables and name not in data.dims:
            known = ", ".join(map(str, list(data.variables)[:20]))
            raise MsdError(f"There is no variable {str(name)[:50]!r}. This data has {known}.")
    return names


def _names_in_attribute(data: Any, attribute: Any) -> list[str]:
    """Return the variable names that an attribute lists, or [] if any of them is unknown.

    An attribute survives a selection or a renaming, so an outdated one is not an error.
    """
    names = attribute
    if isinstance(attribute, str):
        names = [attribute] if attribute in data.variables else re.findall(r"[^\s,]+", attribute)
    names = list(names) if hasattr(names, "__iter__") else []
    known = {*data.variables, *data.dims}
    return names if all(isinstance(name, str) and name in known for name in names) else []


def _is_numeric(variable: Any) -> bool:
    return variable.dtype.kind in "fium"


def _check_numeric(data: Any, name: str, role: str) -> None:
    kind = data[name].dtype.kind
    if kind == "M":
        raise MsdError(f"The {role} {name} holds dates. Subtract the first, or give numbers.")
    if kind == "O" and data[name].size and hasattr(data[name].values.flat[0], "shape"):
        raise MsdError(
            f"The {role} {name} is ragged: it holds an array for each case. Interpolate all cases "
            "onto the same points, and stack them."
        )
    if not _is_numeric(data[name]):
        what = {"c": "complex", "b": "true or false"}.get(kind, "text")
        raise MsdError(
            f"The {role} {name} is {what}. Give real numbers, or fit a model to each of its values."
        )


def _likely_fields(data: Any, parameters: Sequence[str]) -> list[str]:
    """Return the names of the variables with the most dimensions, except coordinates and masks."""
    others = [name for name in data.data_vars if name not in (*parameters, "split")]
    for name in others:
        if data[name].dtype.kind == "O" and hasattr(next(data[name].values.flat, ""), "shape"):
            _check_numeric(data, name, "field")
    masks = [name for name in others if data[name].dtype.kind == "b" and data[name].ndim > 1]
    others = [n for n in others if data[n].dtype.kind in "fiuc" and not _is_position(data, n)]
    if (most := max((data[name].ndim for name in others), default=0)) < 2:
        for name in masks:
            _check_numeric(data, name, "field")
        raise MsdError(
            "No variable varies both between cases and in space. Give fields with dimensions such "
            "as (case, y, x); xarray.concat joins single cases."
        )
    return [name for name in others if data[name].ndim == most]


def _is_position(data: Any, name: str) -> bool:
    """Return whether a variable holds a coordinate rather than a field.

    A field may be named like an axis, such as a surface height eta or a mixture fraction Z. It
    counts as a field if the data has a separate x or y, and it varies along further dimensions than
    they do.
    """
    if plain_name(name) not in _AXES:
        return False
    own = set(data[name].dims)
    given = [
        set(data[each].dims)
        for each in (*data.variables, *data.dims)
        if plain_name(each) in _X_OR_Y and each != name and set(data[each].dims) < own
    ]
    return not given or own <= set().union(*given)


def _shared_dimensions(data: Any, fields: Sequence[str]) -> tuple[str, ...]:
    """Return the dimensions of the fields, and raise if they are not the same for all."""
    first = data[fields[0]].dims
    if other := next((name for name in fields if set(data[name].dims) != set(first)), None):
        raise MsdError(
            f"{fields[0]} is on ({', '.join(first)}), but {other} is on "
            f"({', '.join(data[other].dims)}).",
            Remedy("To choose fields that share their dimensions", Option.FIELDS),
        )
    return tuple(first)


def _variables_along(data: Any, dimensions: Sequence[str]) -> list[str]:
    """Return the names of the non-scalar variables that use no dimension outside `dimensions`."""
    return [n for n, each in data.variables.items() if each.dims and {*each.dims} <= {*dimensions}]


def _case_dimensions(data: Any, dimensions: Sequence[str], fields: Sequence[str]) -> set[str]:
    """Return those of the fields' dimensions that run over cases rather than over space.

    Names decide first, and then lengths. Raise if that leaves it unclear.
    """
    # Runs whose times differ have a time on two dimensions, as in t(run, step).
    times = [
        n
        for n in _variables_along(data, dimensions)
        if is_time(n) and data[n].ndim < len(dimensions)
    ]

    def is_case(name: str) -> bool:
        is_split = "split" in data.variables and name in data["split"].dims
        return is_split or plain_name(name) in _CASES or any(name in data[n].dims for n in times)

    def is_space(name: str) -> bool:
        names = {
            _axis_word(each) or plain_name(each) for each in (name, *_variables_along(data, [name]))
        }
        return bool(names & (_AXES | _POINTS)) or data[name].attrs.get("axis") in ("X", "Y", "Z")

    cases = {name for name in dimensions if is_case(name) or is_time(name)}
    space = {name for name in dimensions if name not in cases and is_space(name)}
    rest = {name for name in dimensions if name not in cases | space and data.sizes[name] > 1}
    if block := _block_dimensions(data, dimensions, fields) - cases:
        return set(dimensions) - block
    single = set(dimensions) - cases - space - rest
    if len(space) >= 2 or any(len(_coordinates(data, [name], fields)) > 1 for name in space):
        return cases | rest | single
    if any(plain_name(name) in _CASES for name in cases):
        return cases | single
    if space and not cases and len(rest) == 1:
        return rest | single
    short = {name for name in rest if data.sizes[name] <= (_LONG - 1 if space else _SHORT)}
    long = {name for name in rest if data.sizes[name] >= _LONG and not space}
    if rest - short - long or not (cases | short and space | long):
        raise MsdError(
            f"It is not plain which of ({', '.join(dimensions)}) are parameters and which are "
            "space.",
            _HOW_TO_NAME_ROLES,
        )
    return cases | short | single


def _block_dimensions(data: Any, dimensions: Sequence[str], fields: Sequence[str]) -> set[str]:
    """Return the dimensions of a curved mesh that is the same in all cases, as in x(j, i), or none.

    Its coordinates are on the same dimensions, none of which holds values of its own.
    """
    named = [n for n in _variables_along(data, dimensions) if n not in fields and _is_xyz(n)]
    spans = {frozenset(data[name].dims) for name in named}
    if len(spans) != 1 or not 2 <= len(block := set[str](*spans)) <= len(named):
        return set()
    is_index = all(_is_numbering(data[name].values) for name in block)
    return block if is_index and len(block) < len(dimensions) else set()


def _is_xyz(name: str) -> bool:
    return _axis_word(name) in _X_OR_Y | DEPTH


def _parameters(data: Any, dimensions: Sequence[str], fields: Sequence[str]) -> list[str]:
    """Return the names of the parameters along the case `dimensions`.

    A dimension gives its own coordinate, or else the numeric variables along it. Numeric scalar
    coordinates are added as constant parameters.
    """
    coordinates = [n for n in dimensions if n in data.coords and plain_name(n) not in _CASES]
    coordinates = [name for name in coordinates if data[name].dtype.kind not in "OSU"]
    without_coordinate = [name for name in dimensions if name not in coordinates]
    along = [
        n
        for n in _variables_along(data, dimensions)
        if {*data[n].dims} & {*without_coordinate} and n not in fields
    ]
    numbers = [
        n for n in along if n not in (*dimensions, "split") and data[n].dtype.kind in "fiumM"
    ]
    for name in labels_of(data, without_coordinate):
        is_alone = not any({*data[name].dims} & {*data[each].dims} for each in numbers)
        if is_alone or (name not in dimensions and is_number(str(data[name].values.flat[0]))):
            _check_numeric(data, name, "parameter")
    for name in (each for each in without_coordinate if data.sizes[each] > 1):
        if not any(name in data[each].dims for each in numbers):
            if name not in data.coords:
                raise MsdError(
                    f"No variable says how the cases along {name!r} differ. Add their parameters, "
                    f"as in data.assign_coords(mach=({name!r}, values))."
                )
            coordinates.append(name)
    scalars = [
        name
        for name, each in data.coords.items()
        if not each.dims and _is_numeric(each) and plain_name(name) not in _AXES | _CASES
    ]
    for name in (found := [*coordinates, *numbers, *scalars]):
        _check_numeric(data, name, "parameter")
    return found


def _coordinates(data: Any, places: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Return the names of the variables that give a position at every point of `places`."""
    found = [
        n
        for n in _variables_along(data, places)
        if n not in (*taken, *places) and _is_numeric(data[n])
    ]
    found = [name for name in found if {*data[name].dims} == {*places}]
    known = [name for name in found if _axis_word(name)]
    return known or [name for name in found if name in data.coords]


def _axis_word(name: str) -> str:
    """Return the axis in a name: "x" for "X [m]", "xc" for "points_xc", or "" if it has none."""
    if plain_name(name) in _AXES:
        return plain_name(name)
    words = re.split(r"[\W_]+", str(name).lower())
    return words[-1] if words[-1] in _X_OR_Y | DEPTH and words[0] in _PLACE_WORDS else ""


def _mesh_coordinates(
    data: Any, places: Sequence[str], dimensions: Sequence[str], taken: Sequence[str]
) -> list[str]:
    """Return x, y and z of a mesh over plain indices, on whatever dimensions each of them needs.

    An example is a duct whose wall moves with the case: x(i) and y(case, j, i).
    """
    if not all(_is_numbering(data[name].values) for name in places):
        return []
    named = [
        name
        for name in _variables_along(data, dimensions)
        if _is_xyz(name) and name not in (*taken, *places) and {*data[name].dims} & {*places}
    ]
    covered = {each for name in named for each in data[name].dims}
    is_whole = len(places) <= len(named) == len(set(map(_axis_word, named))) <= 3
    return named if is_whole and covered >= {*places} and len(named) > 1 else []


def _axes(
    data: Any, places: Sequence[str], dimensions: Sequence[str], taken: Sequence[str]
) -> tuple[str, ...]:
    """Return the names of the one to three spatial coordinates, the horizontal one first."""
    if not places:
        raise MsdError("The fields vary along no dimension of space.", _HOW_TO_NAME_ROLES)
    axes = _mesh_coordinates(data, places, dimensions, taken) or _coordinates(data, places, taken)
    if len(places) > 1 and len(axes) < len(places):
        axes = [next(iter(_coordinates(data, [name], taken)), name) for name in places]
    axes = axes or [
        name  # a mesh that is stored with each case
        for name in _variables_along(data, dimensions)
        if plain_name(name) in _AXES and name not in taken and {*places} < {*data[name].dims}
    ]
    axes = [n for n in axes if n in places or _varies(data[n], places)] or list(places)
    if len(places) > 3 or len(axes) > 3:
        shown = ", ".join(places if len(places) >= len(axes) else axes)
        raise MsdError(
            f"The fields are {max(len(places), len(axes))}-D, in ({shown}), and fields of at most "
            "three dimensions can be modelled. Select a slice.",
            Remedy("Or, if one of these is a parameter", Option.PARAMETERS),
        )
    if axes == list(places) and plain_name(axes[0]) in _POINTS and axes[0] not in data.coords:
        raise MsdError(f"The points along {axes[0]!r} have no coordinates. Add x and y along it.")

    def sort_key(name: str) -> tuple[int, float, str]:
        """Sort x before y before z, and otherwise the longer axis first."""
        plain = _axis_word(name)
        length = data[name].size if name in places else math.inf
        return (plain in UP) + 2 * (plain in DEPTH) - (plain in ACROSS), -length, name

    return tuple(sorted(axes, key=sort_key))


def _varies(coordinate: Any, places: Sequence[str]) -> bool:
    """Return whether a coordinate differs between the places. It reads only the first case."""
    first = coordinate.variable.isel({d: 0 for d in coordinate.dims if d not in places}).compute()
    return bool(first.min() < first.max())
