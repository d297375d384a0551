"""What a fitted front model does with a user's xarray Datasets. `FrontModel` describes each."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..numerics.error_model import ErrorModel
from ..numerics.parameters import Space
from ..numerics.table import LabelledArray, Table
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.limits import MAX_FIELD_VALUES
from ..support.rows import Computed
from .data import labelled
from .data.cases import Cases, as_dataset
from .data.loads import loads_of, loads_table
from .data.raw import one_case
from .decomposition.parts import split_case, split_of
from .evaluation import bands
from .evaluation.scores import FieldScores, score
from .models.ensembles import pod_of
from .models.transport import Transport

# Of a parameter's range. It spans the small kinks that interpolating between nodes leaves.
_DIFFERENCE_STEP = 1e-3


def split(parts: Transport, case: Any) -> Any:
    """Return the split of the cases in a Dataset, or of the training case at an index."""
    cases, splitter = parts.cases, parts.splitter
    if isinstance(case, int | np.integer):
        if not -len(cases) <= case < len(cases):
            raise MsdError(f"There is no training case {case}. There are {len(cases)}.")
        return split_case(cases, splitter, int(case))
    values, others = labelled.values_in(cases, case := as_dataset(case))
    table = labelled.table_of(cases, split_of(cases, splitter, values), others)
    own = {
        name: case[name].variable
        for name in (*case.coords, *cases.space.names)
        if name in case.variables and {*case[name].dims} <= {*others}
    }
    if cases.places.has_moving_points:
        own |= {
            a.name: case[a.name].variable for a in cases.places.axes if a.name in case.variables
        }
    return labelled.dataset_of(cases, table).assign_coords(own)


def loads(cases: Cases, data: Any) -> Any:
    """Return the loads of the cases in a Dataset, which lie on the wing of `cases`."""
    data = as_dataset(data)
    if not (integrator := loads_of(cases)):
        raise MsdError(
            "Loads need a field called cp on both sides of a wing, and a parameter called "
            "alpha. Rename them if the data has them under other names."
        )
    values, others = labelled.values_in(cases, data)
    values = values.reshape(-1, *values.shape[-2:])
    points = np.broadcast_to(
        found := labelled.points_in(cases, data, others), (len(values), found.shape[1])
    )
    shapes = labelled.shapes_in(cases, data, others)
    rows = [
        integrator.of(cp, points[k], shapes.select(k))
        for k, cp in enumerate(values[:, integrator.field])
    ]
    return loads_table(rows, {name: data.sizes[name] for name in others}, ()).to_xarray()


def pod(parts: Transport, name: str, field: str | None) -> Any:
    """Return the POD of one ensemble of one field."""
    cases = parts.cases
    index, places = cases.field_named(field), cases.places
    table = Table(attributes={"ensemble": name, "field": cases.names[index]})
    table.add_pod(pod_of(parts, name, index), places.dimensions)
    for key in ("mean", "modes"):
        table.variables[key] = table.variables[key]._replace(
            values=places.spread(table.variables[key].values)
        )
    conditions = labelled.conditions_table(cases, cases.space.points)
    for taken in (*table.variables, "order"):
        conditions.variables.pop(taken, None)
    return labelled.dataset_of(cases, table, conditions)


def band(parts: Transport, bars: ErrorModel, prediction: Any, level: float) -> Any:
    """Return the half-widths of the error bars around a prediction."""
    cases = parts.cases
    others = prediction["extrapolated"].dims
    points = labelled.points_in(cases, as_dataset(prediction), others)
    found = cases.map(
        lambda point: bands.half_widths(parts, bars, point, level),
        points,
        "Finding error bars",
    )
    shape = *prediction["extrapolated"].shape, *cases.values.shape[1:]
    widths = cases.in_units(np.reshape(found, shape), is_difference=True)
    if cases.places.has_moving_solid:
        widths[np.isnan(labelled.values_in(cases, prediction)[0])] = np.nan
    table = labelled.table_of(cases, {"_band": widths}, others)
    table.variables = dict(zip(cases.names, table.variables.values(), strict=True))
    if loads_of(cases):
        rows = [bands.load_half_widths(parts, bars, each, level) for each in points]
        sizes = dict(prediction["extrapolated"].sizes)
        table.variables |= loads_table(rows, sizes, labelled.own_names(cases)).variables
    table.attributes["level"] = level
    own = {n: each.variable for n, each in prediction.coords.items() if "station" not in each.dims}
    return labelled.dataset_of(cases, table).assign_coords(own)


def expected_error(parts: Transport, bars: ErrorModel, prediction: Any) -> Any:
    """Return the centred L2 error to expect in each field of a prediction."""
    cases, marks = parts.cases, prediction["extrapolated"]
    points = labelled.points_in(cases, as_dataset(prediction), marks.dims)
    found = bands.expected_errors(parts, bars, points).T.reshape(-1, *marks.shape)
    about = {"long_name": "expected centred L2 error", "units": "1"}
    pairs = zip(cases.names, found, strict=True)
    return marks.coords.to_dataset().assign({n: (marks.dims, each, about) for n, each in pairs})


def scores(name: str, parts: Transport, data: Any) -> FieldScores:
    """Return the errors of the model called `name` on every case of a Dataset."""
    cases, data = parts.cases, as_dataset(data)
    others = labelled.case_dimensions(cases, data)
    count = math.prod(data.sizes[each] for each in others)
    fields = data[list(cases.names)]

    def read(case: int) -> Array:
        return cases.standardized(labelled.values_in(cases, one_case(fields, others, case))[0])

    values: Any = Computed(count, cases.layout, read, str)
    if not cases.workspace.is_on_disk and values.size <= MAX_FIELD_VALUES:  # quicker all at once
        values = cases.standardized(labelled.values_in(cases, data)[0]).reshape(values.shape)
    if not any(is_there := [not np.isnan(each).all(axis=1).any() for each in values]):
        raise MsdError("There are no cases to evaluate. Check the selection.")
    points = labelled.points_in(cases, data, others)
    points = np.broadcast_to(points, (count, points.shape[1]))
    return score(name, parts, points[is_there], values[is_there])


def at_points(parts: Transport, point: Array, places: Any) -> Any:
    """Return the prediction at one condition, interpolated to some places."""
    cases, axes = parts.cases, [each.name for each in parts.cases.places.axes]
    try:
        columns = np.broadcast_arrays(*(np.asarray(places[name], float) for name in axes))
        targets = np.column_stack([each.ravel() for each in columns])
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise MsdError(
            f"Give the places as a dict or table of {', '.join(axes)}, with numbers or with "
            "arrays that broadcast together."
        ) from error
    if not (targets.size and np.isfinite(targets).all()):
        raise MsdError("Give at least one place, and only finite coordinates.")
    shape = parts.shape_at(condition := cases.space.scaled(point))
    weights, is_inside = cases.places.weights_at(targets, shape.offsets)
    if not cases.places.has_value.all():
        is_inside &= cases.places.holds(targets, shape.offsets)
    if shape.distances is not None:
        is_inside &= weights @ shape.distances > 0
    values = parts.at_places(condition, np.unique(weights.nonzero()[1]), np.float64)
    found = np.where(is_inside, cases.in_units(np.array([weights @ e for e in values])), np.nan)
    dimensions = tuple(f"msd_place_{k}" for k in range(columns[0].ndim))
    table = labelled.conditions_table(cases, point)
    described: list[Any] = [*cases.fields, *cases.places.axes]
    for own, each in zip(described, (*found, *columns), strict=True):
        on_places = np.reshape(each, columns[0].shape).copy()
        table.variables[own.name] = LabelledArray(dimensions, on_places, dict(own.attributes))
    return table.to_xarray().set_coords([*axes, *cases.space.names])


def slopes(space: Space, point: Array, predict: Callable[[Any], Any]) -> dict[str, Any]:
    """Return the derivatives, by parameter, of what `predict` gives for a table of conditions."""
    ahead, behind = space.around(point, _DIFFERENCE_STEP)
    found = {}
    for axis in np.flatnonzero(space.varies).tolist():
        pair = predict(dict(zip(space.names, np.c_[ahead[axis], behind[axis]], strict=True)))
        first, second = (
            pair.isel(case=k).drop_vars(["extrapolated", *space.names]) for k in (0, 1)
        )
        change = first.copy(data={name: first[name].values - second[name].values for name in pair})
        found[space.names[axis]] = (change / (ahead - behind)[axis, axis]).drop_attrs()
    return found
