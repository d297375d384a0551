"""The position and the jump of the fronts in one case or one prediction."""

import numbers
from typing import Any

import numpy as np

from ..airfoil.body.field_shocks import shock_crossings
from ..airfoil.body.wall_shocks import WEAKEST_RISE, wall_shocks
from ..airfoil.data.labelled import FlowTable
from ..airfoil.data.snapshot import Snapshot
from ..airfoil.models.prediction import Prediction
from ..airfoil.models.shock_positions import SIDES, side_position
from ..fronts.data.cases import as_dataset, is_fields
from ..fronts.data.labelled import as_cases, split_fields
from ..fronts.evaluation.locating import LEAST_JUMP, fronts_of
from ..numerics.table import LabelledArray, Table
from ..support.errors import MsdError


def locate_fronts(case: Any, field: str | None = None, *, least_jump: float | None = None) -> Any:
    """Find the fronts in one case or one prediction.

    A front is a steep change within a few cells. In 1-D each is one point. Otherwise it is a row of
    points, one for each line of the grid that crosses it. In Cp on an airfoil or a wing, only
    shocks count.

    Parameters
    ----------
    case : xarray.Dataset, DataArray, Snapshot or Prediction
        One case of any fields, or the flow over an airfoil.
    field : str, optional
        By default the first.
    least_jump : float, optional
        Weaker fronts are left out. By default 5% of the field's range, or 0.08 in an airfoil's Cp.

    Returns
    -------
    xarray.Dataset
        Along `front`: the data's coordinates, and `jump`. A jump is positive if the field rises in
        the direction of the coordinate that changes most across the front. An airfoil also has
        `upper_shock` and `lower_shock`: the x at which each meets the wall, or NaN.

    Raises
    ------
    MsdError
        If the data holds several cases, or has no such field.

    Examples
    --------
    >>> import msd_core as msd
    >>> data = msd.load_fields("tube")
    >>> found = msd.locate_fronts(data.isel(case=30), "pressure")
    >>> found.sizes["front"], bool(found.jump < 0)
    (1, True)
    """
    if not (least_jump is None or (isinstance(least_jump, numbers.Real) and least_jump > 0)):
        raise MsdError(f"least_jump is {least_jump!r:.30}. Give a positive number.")
    if isinstance(case, Snapshot | Prediction):
        return _on_an_airfoil(case, field, least_jump or WEAKEST_RISE).to_xarray()
    if not is_fields(case):
        raise MsdError(
            f"A {type(case).__name__} has no gridded field. Give one case of an xarray.Dataset, a "
            "prediction, or a snapshot from to_grid."
        )
    return _in_any_field(as_dataset(case), field, least_jump).to_xarray()


def _in_any_field(data: Any, name: str | None, least_jump: float | None) -> Table:
    cases = as_cases(data, [name] if name else split_fields(data)[:1] or None)
    if len(cases) > 1:
        raise MsdError(f"This data holds {len(cases)} cases. Give one, such as data.isel(case=0).")
    values = cases.in_units(cases.values[0])[0]
    found = fronts_of(cases, 0, values[None], least_jump or LEAST_JUMP * float(np.ptp(values) or 1))
    order, table = np.lexsort(found.positions.T), Table(attributes={"field": cases.names[0]})
    for axis, column in zip(cases.places.axes, found.positions[order].T, strict=True):
        table.variables[axis.name] = LabelledArray(("front",), column, dict(axis.attributes))
    units = {k: v for k, v in cases.fields[0].attributes.items() if k == "units"}
    table.variables["jump"] = LabelledArray(("front",), found.jumps[order], units)
    return table


def _on_an_airfoil(flow: Snapshot | Prediction, field: str | None, least_jump: float) -> Table:
    if isinstance(flow, Snapshot):
        quantity, mach = flow.quantity, flow.case.mach
    else:
        quantity, mach = flow.context.quantity, flow.mach
    if field not in (None, quantity.name):
        raise MsdError(f"There is no field {field!r}. This flow has {quantity.name}.")
    grid, table = flow.domain.grid, FlowTable(attributes={"field": quantity.name})
    known_mach = mach if quantity.is_pressure else None
    found = shock_crossings(flow.cp, flow.domain.solid, known_mach, least_jump)
    rows, columns = np.divmod(found.first, len(grid.x))
    table.add("x", ["front"], np.interp(columns + found.share, np.arange(len(grid.x)), grid.x))
    table.add("y", ["front"], grid.y[rows])
    table.add("jump", ["front"], found.jump)
    if quantity.is_pressure:
        at_wall = wall_shocks(flow.wall, mach)
        for side in SIDES:
            table.variables[f"{side}_shock"] = side_position(side, at_wall.get(side, [np.nan])[0])
    return table
