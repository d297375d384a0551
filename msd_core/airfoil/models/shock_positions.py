"""The shocks of one prediction, as the variables that `propagate` collects."""

import numpy as np

from ...stored.table import Table, Variable
from ..body.field_shocks import field_density, shock_crossings, wall_density
from ..body.wall import Wall
from ..body.wall_shocks import wall_shocks
from .context import Context

_DENSITY = {"long_name": "density of the shocks' position along x", "units": "1/chord"}


def shock_variables(table: Table, context: Context) -> dict[str, Variable]:
    """Return the density of the shocks in the field and on the wall, and each side's position."""
    name, known = context.quantity.name, {k: v.values for k, v in table.variables.items()}
    mach = float(known["mach"]) if context.quantity.is_pressure else None
    density = field_density(shock_crossings(known[name], known["solid"], mach), context.domain.grid)
    found = {f"{name}_front_density": Variable(("y", "x"), density, _DENSITY)}
    if mach is None:
        return found
    x = known["wall_x"]
    progress = np.where(np.arange(len(x)) <= x.argmin(), 0.0, 2.0)  # enough to tell the sides apart
    wall = Wall(x, known["wall_y"], known["wall_cp"], np.empty((0, 2)), progress)
    positions = {side: each[0] for side, each in wall_shocks(wall, mach).items()}
    found["wall_cp_front_density"] = Variable(("wall",), wall_density(wall, positions), _DENSITY)
    return found | side_positions(positions)


def side_positions(positions: dict[str, float]) -> dict[str, Variable]:
    """Return a variable for the x of each side's shock, which is NaN where there is none."""
    return {
        f"{side}_shock": Variable(
            (),
            np.array(positions.get(side, np.nan)),
            {"long_name": f"x of the shock on the {side} surface", "units": "chord"},
        )
        for side in ("upper", "lower")
    }
