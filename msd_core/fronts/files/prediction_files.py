"""A front model's predictions as NetCDF, as CSV, or on a solver's mesh."""

from typing import Any

from ...numerics.table import LabelledArray, Table, rows_to_csv
from ...support.arrays import Array
from ...support.errors import MsdError
from ..data.loads import LOAD_NAMES, loads_of
from ..model import FrontModel
from .field_file import result_bytes


class FrontPredictionFiles:
    """Implements `PredictionFiles` for the front model."""

    def __init__(self, model: FrontModel) -> None:
        self._model = model

    def fields_bytes(self, points: Array, is_stacked: bool) -> bytes:
        model = self._model
        if is_stacked:
            prediction = model.predict_many(dict(zip(model.space_.names, points.T, strict=True)))
        else:
            prediction = model.predict(**model.space_.named(points[0]))
        prediction = self._with_bands(prediction).assign_attrs(model=model.name)
        return result_bytes(prediction, model.parts_.settings)

    def loads_bytes(self, points: Array) -> bytes:
        model = self._model
        if not loads_of(model.cases_):
            raise MsdError(
                "These fields have no loads, which need cp on a wing and a parameter alpha. "
                "Give an "
                "--out that ends in .nc."
            )
        rows = [
            {
                name: each.values.item()
                for name, each in table.variables.items()
                if not each.dimensions
            }
            for table in model.stream(points)
        ]
        loads = [name for name in rows[0] if name.removeprefix("msd_") in LOAD_NAMES]
        columns = dict.fromkeys([*model.space_.names, *loads, "extrapolated"])
        return rows_to_csv([{name: row[name] for name in columns} for row in rows])

    def table_at(self, point: Array) -> Table:
        prediction = self._with_bands(self._model.predict(**self._model.space_.named(point)))
        variables = prediction.variables.items()
        return Table({name: LabelledArray(each.dims, each.values, {}) for name, each in variables})

    def write_on_own_mesh(self, table: Table, out: str) -> None:
        from .mesh_output import write_on_own_mesh  # the readers are slow to import

        write_on_own_mesh(self._model.cases_, table, out)

    def write_on_mesh(self, point: Array, mesh_file: str, out: str) -> tuple[str, int, int]:
        from .mesh_output import write_on_mesh  # the readers are slow to import

        model = self._model
        prediction = self._with_bands(model.predict(**model.space_.named(point)))
        counts = write_on_mesh(model.cases_, prediction, mesh_file, out)
        return ", ".join(model.field_names_), *counts

    def _with_bands(self, prediction: Any) -> Any:
        """Add `f_band` for each field or load `f`, if the model has error bars."""
        if not self._model.error_bars_:
            return prediction
        names = {
            name: f"{name}_band" for name in (*self._model.field_names_, *self._model.load_names_)
        }
        return prediction.assign(self._model.band(prediction).rename(names))
