"""The files that a model's predictions can be written as."""

from typing import Any, Protocol

from ..numerics.surrogate import Surrogate
from ..numerics.table import Table
from ..support.arrays import Array


class PredictionFiles(Protocol):
    """Writes the predictions of one model. `points` are conditions, as (condition, parameter)."""

    def fields_bytes(self, points: Array, is_stacked: bool) -> bytes:
        """Return the fields as NetCDF, with their bands if the model has error bars.

        If `is_stacked`, they lie along a dimension "case". Otherwise there is one condition.
        """

    def loads_bytes(self, points: Array) -> bytes:
        """Return the loads as CSV, with one row for each condition."""

    def table_at(self, point: Array) -> Table:
        """Return one prediction with its coordinates, and its bands if the model has error bars."""

    def write_on_own_mesh(self, table: Table, out: str) -> None:
        """Write the fields of a prediction or of statistics as VTU, on the model's own points."""

    def write_on_mesh(self, point: Array, mesh_file: str, out: str) -> tuple[str, int, int]:
        """Write one prediction onto the mesh of a solver's file, as VTU.

        Return the fields' names as text, the number of points, and how many of those lie outside
        the model's domain.
        """


def prediction_files(model: Surrogate[Any]) -> PredictionFiles:
    """Return the writer for a model. Importing only its own kind keeps the start quick."""
    if model.name == "front":
        from ..fronts.files.prediction_files import FrontPredictionFiles

        return FrontPredictionFiles(model)  # type: ignore[arg-type]
    from ..airfoil.files.prediction_files import AirfoilPredictionFiles

    return AirfoilPredictionFiles(model)  # type: ignore[arg-type]
