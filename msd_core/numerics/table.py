"""Arrays with named dimensions, units and long names, for xarray and for files."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..support.arrays import Array
from .parameters import Parameter, Space
from .pod import Pod

AnyTable = TypeVar("AnyTable", bound="Table")


class LabelledArray(NamedTuple):
    """An array with the names of its dimensions, and its attributes."""

    dimensions: tuple[str, ...]
    values: Array
    attributes: dict[str, Any]


@dataclass(eq=False)
class Table:
    """A minimal stand-in for an xarray Dataset, since xarray takes a second to import."""

    variables: dict[str, LabelledArray] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)

    def described(self, name: str) -> dict[str, str]:
        """Return the attributes (long name and units) to give the variable `name`."""
        return {"long_name": name.replace("_", " "), "units": "1"}

    def add(self, name: str, dimensions: Sequence[str], values: Any) -> None:
        self.variables[name] = LabelledArray(
            tuple(dimensions), np.asarray(values), self.described(name)
        )

    def add_parameter(self, parameter: Parameter, dimensions: Sequence[str], values: Any) -> None:
        attributes: dict[str, Any] = {
            "long_name": parameter.long_name or parameter.name,
            "units": parameter.units or "1",
        }
        if parameter.period:
            attributes["period"] = parameter.period
        self.variables[parameter.name] = LabelledArray(
            tuple(dimensions), np.asarray(values, dtype=float), attributes
        )

    def add_pod(self, pod: Pod, dimensions: Sequence[str]) -> None:
        """Add a POD's mean, modes, spectrum and coefficients. `dimensions` are one field's."""
        modes = [pod.mode(index) for index in range(pod.rank)]
        self.add("mean", dimensions, pod.mean)
        self.add("modes", ["mode", *dimensions], np.reshape(modes, (pod.rank, *pod.mean.shape)))
        self.add("mode", ["mode"], np.arange(pod.rank) + 1)
        self.add("singular_values", ["order"], np.sqrt(pod.eigenvalues))
        self.add("energy_fraction", ["order"], pod.energy_fractions)
        if pod.coefficients is not None:
            self.add("coefficients", ["case", "mode"], pod.coefficients)

    def add_conditions(self, space: Space) -> None:
        """Add one variable per parameter, with its value in each case."""
        for parameter, column in zip(space.parameters, space.points.T, strict=True):
            self.add_parameter(parameter, ["case"], column)

    def plus(self, changes: Mapping[str, Array]) -> "Table":
        """Return a table in which these arrays are added to the variables of the same names."""
        variables = dict(self.variables)
        for name, change in changes.items():
            variables[name] = variables[name]._replace(values=variables[name].values + change)
        return Table(variables, self.attributes)

    def to_xarray(self) -> Any:
        import xarray

        variables: dict[str, Any] = {name: tuple(each) for name, each in self.variables.items()}
        return xarray.Dataset(variables, attrs=self.attributes)


class Labelled:
    """A mixin that gives `to_xarray` to any class that defines `table`."""

    def table(self) -> Table:
        raise NotImplementedError

    def to_xarray(self) -> Any:
        """Return the same values with named dimensions, units and long names.

        Returns
        -------
        xarray.Dataset

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> snapshots[0].to_xarray()["cp"].dims
        ('y', 'x')
        """
        return self.table().to_xarray()


def stacked(tables: Sequence[AnyTable], shared: Sequence[str]) -> AnyTable:
    """Stack tables along a new first dimension, "case".

    The variables named in `shared` are taken from the first table, without that dimension.
    """
    variables = {
        name: first
        if name in shared
        else first._replace(
            dimensions=("case", *first.dimensions),
            values=np.array([each.variables[name].values for each in tables]),
        )
        for name, first in tables[0].variables.items()
    }
    return type(tables[0])(variables, tables[0].attributes)


def rows_to_csv(rows: Sequence[dict[str, Any]]) -> bytes:
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
