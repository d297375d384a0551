"""Predicting blocks of draws, and keeping of each variable only what `propagate` returns."""

import math
from itertools import islice
from typing import Any

import numpy as np

from ..numerics.surrogate import Surrogate
from ..numerics.table import LabelledArray, Table
from ..support.arrays import Array
from ..support.threads import map_threads, thread_count
from .statistics import Shelf, Statistics

CAVEAT = "The model's own error is not included: only the conditions are uncertain."
WITH_ERROR = "The model's own error is included, except in the positions of the fronts."
# So many draws are held at once. Large fields get the second.
_BLOCK_SIZES, _BLOCK_VALUES = (256, 64), 2**25
_MAX_SHELVED = 2**29  # values, or 2 GB of temporary file
_TASK_SIZE = 32  # the most draws that one thread predicts together
_BATCH_VALUES = 250_000  # in which fronts are sought together, which is quicker than one by one
_LONG_NAMES = {
    "mean": "mean of {}",
    "std": "standard deviation of {}",
    "quantile": "quantiles of {}",
    "mean_error": "sampling error of the mean of {}",
}


class DrawCollector:
    """Takes the draws block by block.

    A field gets its statistics. A parameter, a load or a shock's position is kept for every draw.
    A density, or a coordinate that moves, is averaged.
    """

    def __init__(
        self, model: Surrogate[Any], points: Array, levels: Array, errors: Array | None
    ) -> None:
        """`errors` (draw) are in standard deviations of the model's own, if that is wanted."""
        self._model, self._points, self._levels, self._errors = model, points, levels, errors
        table = next(model.stream(points[:1], with_parts=False))
        fronts, first = model.fronts_in([table]), table.variables
        self._first = first | fronts
        fields = [name for f in model.field_names_ for name in (f, f"wall_{f}") if name in first]
        if errors is not None:  # calibrates, or raises, before the threads begin
            model.with_error(table, points[0], 0)
        size = sum(first[name].values.size for name in fields)
        is_large = _BLOCK_SIZES[0] * size > _BLOCK_VALUES
        self.block_size = _BLOCK_SIZES[1] if is_large else _BLOCK_SIZES[0]
        needs_shelf = len(points) > self.block_size and len(levels) > 0
        self._is_exact = not needs_shelf or len(points) * size <= _MAX_SHELVED
        self._shelf = Shelf() if needs_shelf and self._is_exact else None
        self._fields = {
            n: Statistics(first[n].values, self.block_size, len(points), levels, self._shelf)
            for n in fields
        }
        self._tiles = [(each, tile) for each in self._fields.values() for tile in each.tiles]
        self._kept = {
            name: np.empty((len(points), *first[name].values.shape))
            for name in (*model.space_.names, *model.load_names_)
        }
        self._places = [name for name in first if name not in (*self._fields, *self._kept)]
        self._positions = {n: np.empty(len(points)) for n in fronts if not fronts[n].dimensions}
        self._densities = [name for name in fronts if name not in self._positions]
        self._is_outside = np.zeros(len(points), dtype=bool)
        self._totals: dict[str, Array] = {}
        self._batch_size = max(_BATCH_VALUES // first[fields[0]].values.size, 1)

    def add(self, draws: Array, groups: Array) -> None:
        """Predict one block: the draws at these indices, which belong to these groups."""
        rows = np.array_split(np.arange(len(draws)), _task_count(len(draws)))
        for totals in map_threads(lambda each: self._predict(each, draws[each]), rows, "Drawing"):
            for name, total in totals.items():
                self._totals[name] = self._totals.get(name, 0) + total
        map_threads(lambda pair: pair[0].add_block(groups, pair[1]), self._tiles, "Drawing")

    def close(self) -> None:
        if self._shelf:
            self._shelf.close()

    def _predict(self, rows: Array, draws: Array) -> dict[str, Array]:
        """Store some draws in these rows of the block. Return the sums of what is averaged."""
        movable = [name for name in self._places if self._first[name].values.dtype.kind == "f"]
        totals = {n: np.zeros(self._first[n].values.shape) for n in (*movable, *self._densities)}
        stream = self._model.stream(self._points[draws], with_parts=False)
        for start in range(0, len(draws), self._batch_size):
            tables, batch = (
                list(islice(stream, self._batch_size)),
                slice(start, start + self._batch_size),
            )
            for row, draw, table in zip(rows[batch], draws[batch], tables, strict=True):
                self._store(row, draw, table)
                for name in movable:  # as offsets, so that a coordinate that is fixed stays exact
                    totals[name] += table.variables[name].values - self._first[name].values
            for name, found in self._model.fronts_in(tables).items():
                if name in totals:
                    totals[name] += found.values
                else:
                    self._positions[name][draws[batch]] = found.values
        return totals

    def _store(self, row: int, draw: int, table: Table) -> None:
        if self._errors is not None:
            table = self._model.with_error(table, self._points[draw], self._errors[draw])
        for name, statistics in self._fields.items():
            statistics.put(row, table.variables[name].values)
        for name, kept in self._kept.items():
            kept[draw] = table.variables[name].values
        self._is_outside[draw] = self._model.space_.is_outside(self._points[draw])

    def table(self, counts: Array) -> tuple[Table, list[str]]:
        """Return the results and the names of their coordinates, given each group's draws."""
        map_threads(lambda pair: pair[0].finish(pair[1]), self._tiles, "Finding quantiles")
        taken = {*self._first, *(d for each in self._first.values() for d in each.dimensions)}
        draw, level = (f"msd_{name}" if name in taken else name for name in ("draw", "quantile"))
        found, errors = {level: LabelledArray((level,), self._levels, {})}, []
        for name, statistics in self._fields.items():
            dimensions, _, about = self._first[name]
            results = statistics.results(counts)
            for kind, values in results.items():
                long_name = _LONG_NAMES[kind].format(about.get("long_name", name))
                units = {"units": about["units"]} if "units" in about else {}
                along = (level, *dimensions) if kind == "quantile" else dimensions
                found[f"{name}_{kind}"] = LabelledArray(
                    along, values, {"long_name": long_name} | units
                )
            error, spread = (np.nansum(results[kind] ** 2) for kind in ("mean_error", "std"))
            errors.append(np.sqrt(error / spread) if spread else 0.0)
        for name in (*self._places, *self._densities):
            first, mean = self._first[name], self._totals.get(name, np.zeros(1)) / counts.sum()
            if name in self._densities:
                first = first._replace(values=mean)
            elif mean.any():
                first = first._replace(values=first.values + mean)
            found[name] = first
        for name, values in (self._kept | self._positions).items():
            found[name] = LabelledArray(
                (draw, *self._first[name].dimensions), values, self._first[name].attributes
            )
        about = {"long_name": "true outside the training cases"}
        found["extrapolated"] = LabelledArray((draw,), self._is_outside, about)
        attributes = {
            "model": self._model.name,
            "sampling_error": float(max(errors)),
            "outside_share": float(self._is_outside.mean()),
            "note": CAVEAT if self._errors is None else WITH_ERROR,
            "exact_quantiles": int(self._is_exact),
        }
        return Table(found, attributes), [*self._places, *self._model.space_.names, "extrapolated"]


def _task_count(draws: int) -> int:
    """Return how many tasks share some draws, so that every thread gets one."""
    return min(max(thread_count(), math.ceil(draws / _TASK_SIZE)), draws)
