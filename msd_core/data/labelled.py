"""Results as arrays with named dimensions, units and long names, for xarray and for files."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..numerics.parameters import Parameter, parameter_named
from ..support.arrays import Array
from .domain import Domain
from .wall import Loads, Wall

_LONG_NAMES = {
    "cp": "pressure coefficient",
    "cp_mollified": "mollified part of cp",
    "cp_sharp": "sharp correction, cp - cp_mollified",
    "cp_sharp_sector": "sharp correction of each sector",
    "cp_band": "half-width of the 90% band around cp",
    "cp_standard": "cp by the standard model",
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
_IN_CHORDS = (
    "x",
    "y",
    "wall_x",
    "wall_y",
    "airfoil_x",
    "airfoil_y",
    "position_error",
    "centroid_error",
)


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: Array
    attributes: dict[str, str]


@dataclass(eq=False)
class Table:
    """An xarray Dataset in all but the second that xarray takes to import."""

    variables: dict[str, Variable] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)

    def add(self, name: str, dimensions: Sequence[str], values: Any, long_name: str = "") -> None:
        self.variables[name] = Variable(
            tuple(dimensions), np.asarray(values), described(name, long_name)
        )

    def add_parameter(self, parameter: Parameter, dimensions: Sequence[str], values: Any) -> None:
        self.variables[parameter.name] = Variable(
            tuple(dimensions), np.asarray(values, dtype=float), described_parameter(parameter)
        )

    def add_wall(self, wall: Wall, loads: Loads | None) -> None:
        for name in ("x", "y", "cp"):
            self.add(f"wall_{name}", ["wall"], getattr(wall, name))
        for name, value in asdict(loads).items() if loads else ():
            self.add(name, [], value)

    def of_field(self, field_name: str) -> "Table":
        """With another field's name wherever Cp has its own."""
        if field_name == "cp":
            return self
        table = Table(dict(self.variables), self.attributes)
        for name in (name for name in self.variables if "cp" in name.split("_")):
            dimensions, values, about = table.variables.pop(name)
            long_name = about["long_name"].replace("pressure coefficient", "cp")
            table.variables[name.replace("cp", field_name)] = Variable(
                dimensions, values, {"long_name": long_name.replace("cp", field_name)}
            )
        return table

    def to_xarray(self) -> Any:
        import xarray

        variables: dict[str, Any] = {name: tuple(each) for name, each in self.variables.items()}
        return xarray.Dataset(variables, attrs=self.attributes)


class Labelled:
    def table(self) -> Table:
        raise NotImplementedError

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` with named dimensions, units and long names."""
        return self.table().to_xarray()


def described(name: str, long_name: str = "") -> dict[str, str]:
    units = "chord" if name in _IN_CHORDS else "1"
    return {"long_name": long_name or _LONG_NAMES.get(name, name.replace("_", " ")), "units": units}


def described_parameter(parameter: Parameter) -> dict[str, str]:
    return {"long_name": parameter.long_name or parameter.name, "units": parameter.units or "1"}


def gridded_table(
    fields: Mapping[str, Array],
    domain: Domain,
    condition: Mapping[str, float],
    parameters: Sequence[Parameter] = (),
) -> Table:
    """Arrays on (y, x) or (sector, y, x), with coordinates, the solid mask and the condition."""
    table, known = Table(), {each.name: each for each in parameters}
    for axis in "xy":
        table.add(axis, [axis], getattr(domain.grid, axis))
    for name, values in {**fields, "solid": domain.solid}.items():
        table.add(name, ("sector", "y", "x")[-values.ndim :], values)
    for name, value in condition.items():
        table.add_parameter(known.get(name) or parameter_named(name), [], value)
    return table


def stacked(tables: Sequence[Table], shared: Sequence[str]) -> Table:
    """Along a new first dimension, "case", except for the variables that all share."""
    variables = {
        name: first
        if name in shared
        else first._replace(
            dimensions=("case", *first.dimensions),
            values=np.array([each.variables[name].values for each in tables]),
        )
        for name, first in tables[0].variables.items()
    }
    return Table(variables, tables[0].attributes)
