"""Conversions between xarray Datasets and arrays that are laid out like those of given `Cases`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...numerics.table import LabelledArray, Table
from ...support.arrays import Array
from ...support.errors import MsdError
from .cases import Cases, as_dataset
from .conventions import valid_values
from .reading import cases_of
from .shapes import Shapes
from .ugrid import face_variables, mesh_variables

_LONG_NAMES = {
    "": "{}",
    "_mollified": "mollified part of {}",
    "_sharp": "sharp part of {}",
    "_indicator": "indicator of the fronts in {}",
    "_band": "half-width of the band around {}",
    "_standard": "{} by standard POD",
    "_reference": "{} of the solver's case",
}


def case_dimensions(cases: Cases, data: Any) -> tuple[str, ...]:
    """Return the dimensions along which another Dataset has its cases of these fields."""
    if missing := [name for name in cases.names if name not in data.variables]:
        raise MsdError(f"This data has no {missing[0]!r}. Give {', '.join(cases.names)}.")
    return tuple(each for each in data[cases.names[0]].dims if each not in cases.places.dimensions)


def values_in(cases: Cases, data: Any) -> tuple[Array, tuple[str, ...]]:
    """Read the fields that `cases` has from another Dataset on the same points.

    Return the values (..., field, place) in the user's units, and the names of the leading
    dimensions.
    """
    others = case_dimensions(cases, data := as_dataset(data))
    arrays = (
        valid_values(data[name]).transpose(*others, ..., missing_dims="ignore")
        for name in cases.names
    )
    found = list(map(cases.places.read, arrays))
    if len({each.shape for each in found}) > 1:
        raise MsdError(f"{', '.join(cases.names)} differ in their dimensions. Give whole cases.")
    return np.stack(found, axis=-2), others


def points_in(cases: Cases, data: Any, dimensions: tuple[str, ...]) -> Array:
    """Return another Dataset's conditions (case, parameter), for the parameters of `cases`."""
    names = tuple(name for name in cases.space.names if name in data.variables)
    try:
        sizes = {name: data.sizes[name] for name in dimensions}
        columns = {
            name: cases.space.parameter(name)
            .in_own_units(data[name].variable.set_dims(sizes))
            .ravel()
            for name in names
        }
    except (TypeError, ValueError) as error:
        raise MsdError(f"Give {', '.join(names)} as one number for each case.") from error
    return cases.space.conditions(with_constants(cases, columns))


def shapes_in(cases: Cases, data: Any, dimensions: tuple[str, ...]) -> Shapes:
    """Return how far another Dataset's points lie from the mean mesh in each case, if at all."""
    places = cases.places
    if not (places.has_moving_points and all(each.name in data.variables for each in places.axes)):
        return Shapes()
    sizes = {name: data.sizes[name] for name in (*dimensions, *places.dimensions)}
    own = [data[each.name].variable.set_dims(sizes).values for each in places.axes]
    return Shapes(
        np.stack([each.reshape(-1, len(places.points)) for each in own], 1) - places.points.T
    )


def with_constants(cases: Cases, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return `given`, with the value of each constant parameter added if it was left out."""
    space = cases.space
    low = space.named(space.low)
    constants = np.compress(~space.varies, space.names).tolist()
    return {**{name: low[name] for name in constants}, **given}


def table_of(cases: Cases, parts: Mapping[str, Array], dimensions: Sequence[str] = ()) -> Table:
    """Return a table with one variable for each field and part, on the user's dimensions.

    `parts` maps a suffix, such as "_sharp", to values (*dimensions, field, place) in the user's
    units.
    """
    roles = {"fields": list(cases.names), "parameters": list(cases.space.names)}
    table, places = Table(attributes=roles), cases.places
    if places.reference_area:
        table.attributes["reference_area"] = places.reference_area
    for k, field in enumerate(cases.fields):
        for suffix, values in parts.items():
            attributes = {"units": "1"} if suffix == "_indicator" else field.attributes.copy()
            if suffix:
                attributes.pop("standard_name", None)
                attributes["long_name"] = _LONG_NAMES[suffix].format(
                    field.attributes.get("long_name", field.name)
                )
            on_places = (*dimensions, *places.dimensions), places.spread(values[..., k, :])
            table.variables[field.name + suffix] = LabelledArray(*on_places, attributes)
    return table


def dataset_of(cases: Cases, table: Table, coordinates: Table | None = None) -> Any:
    """Return a table as a Dataset, with the data's spatial coordinates and any `coordinates`."""
    import xarray  # slow to import

    given = (coordinates or Table()).variables
    missing = {k: v for k, v in geometry_table(cases).variables.items() if k not in given}
    known: dict[str, Any] = {name: tuple(each) for name, each in (given | missing).items()}
    variables: dict[str, Any] = {name: tuple(each) for name, each in table.variables.items()}
    return xarray.Dataset(variables, known, table.attributes)


def geometry_table(
    cases: Cases, shapes: Shapes | None = None, dimensions: Sequence[str] = ()
) -> Table:
    """Return the coordinates and any faces. Given `shapes` along `dimensions` move the points."""
    places, table = cases.places, Table()
    for k, axis in enumerate(places.axes):
        variable = LabelledArray(axis.dimensions, axis.values.copy(), dict(axis.attributes))
        if shapes and shapes.offsets is not None:
            moved = places.points[:, k] + shapes.offsets[..., k, :]
            values = moved.reshape(*moved.shape[:-1], *places.has_value.shape)
            variable = LabelledArray((*dimensions, *places.dimensions), values, variable.attributes)
        table.variables[axis.name] = variable
    if faces := places.listed_faces:
        names = [each.name for each in places.axes]
        table.variables |= face_variables(faces, names, places.dimensions[0])
    return table


def situation_table(cases: Cases, points: Array, shapes: Shapes) -> Table:
    """Return the conditions and the geometry of one result, or of several along "case"."""
    table = conditions_table(cases, points)
    table.variables |= geometry_table(cases, shapes, ["case"] if points.ndim > 1 else []).variables
    return table


def conditions_table(cases: Cases, points: Array) -> Table:
    """Return a table with a variable per parameter, for one condition or for (case, parameter)."""
    table, dimensions = Table(), ["case"] if points.ndim > 1 else []
    for parameter, column in zip(cases.space.parameters, points.T, strict=True):
        table.add_parameter(parameter, dimensions, column)
    return table


def own_names(cases: Cases) -> list[str]:
    """Return the names that the user's data has taken."""
    places = cases.places
    return [*cases.names, *cases.space.names, *places.dimensions, *(a.name for a in places.axes)]


def split_fields(data: Any) -> list[str]:
    """Return the names of the fields that come with their parts, as in a split or a prediction."""
    return [name for name in data if f"{name}_sharp" in data]


def as_cases(data: Any, fields: list[str] | None) -> Cases:
    """Return a Dataset as `Cases`, even if it is a single case or has no parameters."""
    try:
        return cases_of(data, fields)
    except MsdError as error:
        numbered = data.drop_vars("case", errors="ignore")
        if "case" not in data.dims:
            arrays = numbered.drop_vars(mesh_variables(data)).items()
            spread = {name: each.expand_dims("case") for name, each in arrays if each.ndim}
            numbered = numbered.assign(spread)
        numbered = numbered.assign_coords(case=np.arange(numbered.sizes.get("case", 1)))
        for parameters in (None, ["case"]):
            with suppress(MsdError):
                return cases_of(numbered, fields, parameters)
        raise error


def as_xarray(cases: Cases) -> Any:
    """Return the cases as a Dataset with one dimension `case`, in the user's units."""
    values = cases.in_units(np.asarray(cases.solved(slice(None))))
    table = table_of(cases, {"": values}, ["case"])
    table.variables |= conditions_table(cases, cases.space.points).variables
    table.variables["split"] = LabelledArray(
        ("case",), np.where(cases.is_test, "test", "train"), {}
    )
    table.attributes["lattice"] = cases.places.lattice_kind
    table.attributes |= {"up": cases.places.up} if cases.places.up else {}
    table.attributes |= {} if cases.may_conserve else {"conserve": 0}
    return dataset_of(cases, table, geometry_table(cases, cases.shapes, ["case"]))
