"""The long names and units of the variables in an airfoil's results and files."""

from collections.abc import Mapping, Sequence

from ...numerics.parameters import Parameter
from ...numerics.table import Labelled, LabelledArray, Table
from ...support.arrays import Array
from ..body.domain import Domain
from ..body.wall import Loads, Wall
from ..parameters import parameter_named

_LONG_NAMES = {
    "cp": "pressure coefficient",
    "cp_mollified": "mollified part of cp",
    "cp_sharp": "sharp correction, cp - cp_mollified",
    "cp_sharp_sector": "sharp correction of each sector",
    "cp_band": "half-width of the 90% band around cp",
    "cp_standard": "cp by standard POD",
    "cp_reference": "cp of the CFD case",
    "weight": "mollification weight",
    "weight_sector": "mollification weight of each sector",
    "indicator": "calibrated shock indicator",
    "u": "x velocity over the freestream speed",
    "v": "y velocity over the freestream speed",
    "local_mach": "local Mach number",
    "solid": "true inside the airfoil",
    "x": "distance behind the leading edge",
    "y": "height over the leading edge",
    "wall_x": "x along the wall",
    "wall_y": "y along the wall",
    "wall_cp": "pressure coefficient along the wall",
    "wall_cp_band": "half-width of the 90% band around wall_cp",
    "airfoil_x": "x of the outline",
    "airfoil_y": "y of the outline",
    "lift": "pressure lift coefficient",
    "drag": "pressure drag coefficient",
    "moment": "moment coefficient about the quarter chord",
    "cl": "lift coefficient of the solver",
    "cd": "drag coefficient of the solver",
    "extrapolated": "true outside the training cases",
    "split": "train or test",
    "mesh_index": "the mesh of each case",
    "sector": "sector of the plane",
    "rel_l2": "relative L2 error on the grid",
    "cp_mae": "mean absolute error of surface cp, grid against grid",
    "wall_cp_mae": "mean absolute error against the solver's wall cp",
    "lift_error": "absolute error of lift against the solver's wall",
    "drag_error": "absolute error of pressure drag against the solver's wall",
    "solver_l2": "relative L2 error at the solver's points",
    "position_error": "streamwise error of the shock centroid",
    "centroid_error": "distance between the shock centroids",
    "jump_error": "error of the jump in cp",
    "missed": "true where a shock feature was missed",
    "false": "true where a shock feature was made up",
}
_IN_CHORDS: tuple[str, ...] = ("x", "y", "wall_x", "wall_y", "airfoil_x", "airfoil_y")
_IN_CHORDS += ("position_error", "centroid_error")


class SplitField(Labelled):
    """A field that is the sum of a mollified and a sharp part, with each available as Cp."""

    values: Array
    mollified: Array
    scale: float

    @property
    def cp(self) -> Array:
        return self.values / self.scale

    @property
    def cp_mollified(self) -> Array:
        return self.mollified / self.scale

    @property
    def cp_sharp(self) -> Array:
        return (self.values - self.mollified) / self.scale


class FlowTable(Table):
    """A table that knows the long names and units of the airfoil's variables."""

    def described(self, name: str) -> dict[str, str]:
        units = "chord" if name in _IN_CHORDS else "1"
        return {"long_name": _LONG_NAMES.get(name, name.replace("_", " ")), "units": units}

    def add_wall(self, wall: Wall, loads: Loads | None) -> None:
        for name in ("x", "y", "cp"):
            self.add(f"wall_{name}", ["wall"], getattr(wall, name))
        for name, value in vars(loads).items() if loads else ():
            self.add(name, [], value)

    def of_field(self, field_name: str) -> "FlowTable":
        """Return the table with `field_name` in place of "cp" in its names and long names."""
        if field_name == "cp":
            return self
        table = FlowTable(dict(self.variables), self.attributes)
        for name in (name for name in self.variables if "cp" in name.split("_")):
            dimensions, values, about = table.variables.pop(name)
            long_name = about["long_name"].replace("pressure coefficient", "cp")
            table.variables[name.replace("cp", field_name)] = LabelledArray(
                dimensions, values, {"long_name": long_name.replace("cp", field_name)}
            )
        return table


def gridded_table(
    fields: Mapping[str, Array],
    domain: Domain,
    condition: Mapping[str, float],
    parameters: Sequence[Parameter] = (),
) -> FlowTable:
    """Return a table of fields, with the coordinates, the solid mask and the condition.

    Each field has the shape (y, x) or (sector, y, x).
    """
    table, known = FlowTable(), {each.name: each for each in parameters}
    for axis in "xy":
        table.add(axis, [axis], getattr(domain.grid, axis))
    for name, values in {**fields, "solid": domain.solid}.items():
        table.add(name, ("sector", "y", "x")[-values.ndim :], values)
    for name, value in condition.items():
        table.add_parameter(known.get(name) or parameter_named(name), [], value)
    return table
