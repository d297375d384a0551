"""An airfoil model's predictions as NetCDF, as CSV, or on a solver's mesh."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...numerics.table import Table, rows_to_csv
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.progress import report
from ..models.model import Model
from ..models.prediction import Prediction
from . import field_file

MAX_VALUES = 100_000_000  # conditions × nodes in one file


class AirfoilPredictionFiles:
    """Implements `PredictionFiles` for the models of an airfoil."""

    def __init__(self, model: Model[Any]) -> None:
        self._model = model

    def fields_bytes(self, points: Array, is_stacked: bool) -> bytes:
        model = self._model
        if len(points) > (most := MAX_VALUES // model.domain_.grid.size):
            raise MsdError(
                f"The table has more than {most:,} conditions. Split it, or write loads as .csv."
            )
        tables = [field_file.prediction_fields(model, each) for each in self._predictions(points)]
        table = field_file.stacked_fields(model, tables) if is_stacked else tables[0]
        return field_file.fields_to_bytes(table)

    def loads_bytes(self, points: Array) -> bytes:
        rows = [field_file.loads_row(self._model, each) for each in self._predictions(points)]
        return rows_to_csv(rows)

    def table_at(self, point: Array) -> Table:
        return field_file.prediction_fields(self._model, next(self._predictions(point[None])))

    def write_on_own_mesh(self, table: Table, out: str) -> None:
        from ...meshes.own_mesh import arrays_on, block_mesh, write_mesh  # slow to import

        grid = self._model.domain_.grid
        mesh = block_mesh(np.stack(np.meshgrid(grid.x, grid.y), axis=-1))
        write_mesh(mesh, arrays_on(table, ("y", "x"), ()), False, out)

    def write_on_mesh(self, point: Array, mesh_file: str, out: str) -> tuple[str, int, int]:
        from .mesh_output import write_on_mesh  # the readers are slow to import

        return "Cp", *write_on_mesh(next(self._predictions(point[None])), mesh_file, out)

    def _predictions(self, points: Array) -> Iterator[Prediction]:
        """Predict one condition at a time, so that a row never depends on the other rows."""
        for done, point in enumerate(points):
            report("Predicting", done / len(points))
            yield from self._model.predictions(point[None])
