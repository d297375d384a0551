"""The shocks of some predictions, as the variables that `propagate` collects."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...numerics.table import LabelledArray, Table
from ..body.field_shocks import field_density, shock_crossings, wall_density
from ..body.wall import Wall
from ..body.wall_shocks import wall_shocks
from .context import Context

SIDES = "upper", "lower"
_DENSITY = {"long_name": "density of the shocks' position along x", "units": "1/chord"}


def shock_variables(tables: Sequence[Table], context: Context) -> dict[str, LabelledArray]:
    """Return the shocks' summed density in the field and on the wall, and each one's position."""
    name, grid, is_pressure = (
        context.quantity.name,
        context.domain.grid,
        context.quantity.is_pressure,
    )
    in_field, on_wall, positions = np.zeros(grid.shape, np.float32), [], []
    for known in ({key: each.values for key, each in table.variables.items()} for table in tables):
        mach = float(known["mach"]) if is_pressure else None
        in_field += field_density(shock_crossings(known[name], known["solid"], mach), grid)
        if mach is not None:
            x = known["wall_x"]
            progress = np.where(np.arange(len(x)) <= x.argmin(), 0.0, 2.0)  # tells the sides apart
            wall = Wall(x, known["wall_y"], known["wall_cp"], np.empty((0, 2)), progress)
            positions.append({side: each[0] for side, each in wall_shocks(wall, mach).items()})
            on_wall.append(wall_density(wall, positions[-1]))
    found = {f"{name}_front_density": LabelledArray(("y", "x"), in_field, _DENSITY)}
    if is_pressure:
        found["wall_cp_front_density"] = LabelledArray(("wall",), np.sum(on_wall, axis=0), _DENSITY)
        for side in SIDES:
            found[f"{side}_shock"] = side_position(
                side, [each.get(side, np.nan) for each in positions]
            )
    return found


def side_position(side: str, x: Any) -> LabelledArray:
    """Return the variable for the x of one side's shock, which is NaN where there is none."""
    about = {"long_name": f"x of the shock on the {side} surface", "units": "chord"}
    return LabelledArray((), np.array(x), about)
