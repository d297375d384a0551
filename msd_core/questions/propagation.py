"""What uncertain conditions do to a flow: its mean, its spread, and where its fronts may lie."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..numerics.surrogate import Surrogate
from ..stored.table import Table, Variable
from ..support.common import Array, MsdError, map_threads
from ..support.progress import shown, within
from ..support.threads import thread_count
from .draws import draws_of
from .statistics import GROUPS, Statistics

DRAWS, QUANTILES = 256, (0.05, 0.5, 0.95)
CAVEAT = "The model's own error is not included: only the conditions are uncertain."
_BLOCK_SIZE = 64  # draws that are held at once
_LONG_NAMES = {
    "mean": "mean of {}",
    "std": "standard deviation of {}",
    "quantile": "quantiles of {}",
    "mean_error": "sampling error of the mean of {}",
}


def propagate(
    model: Surrogate[Any],
    conditions: Any,
    *,
    draws: int = DRAWS,
    quantiles: Sequence[float] = QUANTILES,
    seed: int = 0,
) -> Any:
    """Predict the flow at many draws of uncertain conditions, and return its statistics.

    The model's own error is not included: only the conditions are uncertain.

    Parameters
    ----------
    model : fitted model
        Of an airfoil, or a `FrontModel`.
    conditions : dict or table
        For each parameter a number, or a frozen `scipy.stats` distribution. Or a table with a row
        for each draw, such as the phases of one period of buffet.
    draws : int
        How many quasi-random draws to make, unless a table gives them. A power of two is best.
    quantiles : sequence of float
        The levels, each from 0 to 1.
    seed : int
        The same seed gives the same draws.

    Returns
    -------
    xarray.Dataset
        For each field `f`, and for `wall_f` along an airfoil: `f_mean`, `f_std`, `f_quantile`, the
        sampling error `f_mean_error`, and `f_front_density`, the density of the fronts' position.
        Along `draw`: the parameters, `extrapolated`, any loads, and on an airfoil the shocks' x.
        The attribute `sampling_error` is the error of the mean as a share of the standard
        deviation, and `outside_share` the share of the draws that lie outside the training cases.

    Raises
    ------
    MsdError
        If the model is not fitted, or a parameter is missing, unknown or drawn beyond its limits.

    Warns
    -----
    UserWarning
        With the share of the draws that lie outside the training cases, if any do.

    Examples
    --------
    >>> import msd_core as msd
    >>> from scipy import stats
    >>> data = msd.load_fields("tube")
    >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
    >>> found = msd.propagate(model, {"p_left": stats.norm(1, 0.05), "time": 0.2})
    >>> found["pressure_std"].dims, found.sizes["draw"]
    (('x',), 256)
    """
    with shown(True):
        table, coordinates = propagated(model, conditions, draws, quantiles, seed)
    if warning := outside_warning(table):
        warnings.warn(warning, stacklevel=2)
    return table.to_xarray().set_coords(coordinates)


def outside_warning(table: Table) -> str:
    """Return a warning with the share of the draws outside the data, or "" if there are none."""
    if not (share := table.attributes["outside_share"]):
        return ""
    return (
        f"{100 * share:.3g}% of the draws lie outside the training cases, where the model "
        "extrapolates. Narrow the distributions, or add cases."
    )


def propagated(
    model: Surrogate[Any],
    conditions: Any,
    draws: int = DRAWS,
    quantiles: Sequence[float] = QUANTILES,
    seed: int = 0,
) -> tuple[Table, list[str]]:
    """Return what `propagate` does as a table, and the names of its coordinates."""
    check_model(model)
    points, order = draws_of(model, conditions, draws, seed)
    collector = _Collector(model, points, _checked_levels(quantiles))
    groups, done = np.arange(len(points)) * GROUPS // len(points), 0
    with within(lambda: ("Drawing", done / len(points))):
        for block in np.array_split(np.arange(len(points)), -(-len(points) // _BLOCK_SIZE)):
            collector.add(order[block], groups[block])
            done += len(block)
    return collector.table(np.bincount(groups, minlength=GROUPS))


def check_model(model: Any) -> None:
    """Raise unless this is a fitted model."""
    if not isinstance(model, Surrogate):
        raise MsdError(f"A {type(model).__name__} is no model. Give one from fit or load_model.")
    model.check_fitted()


def _checked_levels(quantiles: Any) -> Array:
    try:
        levels = np.array(quantiles, dtype=float).ravel()
    except (TypeError, ValueError):
        levels = np.array([np.nan])
    if not ((levels >= 0) & (levels <= 1)).all():
        raise MsdError("Give the quantiles as numbers from 0 to 1, such as [0.05, 0.95].")
    return levels


class _Collector:
    """Predicts blocks of draws, and keeps of each variable what the result needs.

    A field gets its statistics, a load is kept for every draw, and a density or a coordinate that
    moves is averaged.
    """

    def __init__(self, model: Surrogate[Any], points: Array, levels: Array) -> None:
        self._model, self._points, self._levels = model, points, levels
        table = next(model.stream(points[:1], with_parts=False))
        self._fronts = model.fronts_in(table)
        self._first = first = table.variables | self._fronts
        fields = [n for f in model.field_names_ for n in (f, f"wall_{f}") if n in first]
        self._fields = {n: Statistics(first[n].values, _BLOCK_SIZE, levels) for n in fields}
        positions = [name for name, each in self._fronts.items() if not each.dimensions]
        self._kept = {
            name: np.empty((len(points), *first[name].values.shape))
            for name in (*model.space_.names, *model.load_names_, *positions)
        }
        self._others = [name for name in first if name not in (*self._fields, *self._kept)]
        self._is_outside = np.zeros(len(points), dtype=bool)
        self._totals: dict[str, Array] = {}

    def add(self, draws: Array, groups: Array) -> None:
        """Predict one block: the draws at these indices, which belong to these groups."""
        rows = np.array_split(np.arange(len(draws)), min(thread_count(), len(draws)))
        for totals in map_threads(lambda each: self._predict(each, draws[each]), rows, "Drawing"):
            for name, total in totals.items():
                self._totals[name] = self._totals.get(name, 0) + total.astype(float)
        tiles = [(each, tile) for each in self._fields.values() for tile in each.tiles]
        map_threads(lambda pair: pair[0].add_block(groups, pair[1]), tiles, "Drawing")

    def _predict(self, rows: Array, draws: Array) -> dict[str, Array]:
        """Store some draws in these rows of the block. Return the sums of what is averaged."""
        model, points = self._model, self._points[draws]
        totals = {
            name: np.zeros_like(values)
            for name in self._others
            if (values := self._first[name].values).dtype.kind == "f"
        }
        for row, draw, table in zip(rows, draws, model.stream(points, False), strict=True):
            found = table.variables | model.fronts_in(table)
            for name, statistics in self._fields.items():
                statistics.put(row, found[name].values)
            for name, kept in self._kept.items():
                kept[draw] = found[name].values
            for name, total in totals.items():
                total += found[name].values if name in self._fronts else self._moved(name, found)
            self._is_outside[draw] = model.space_.is_outside(self._points[draw])
        return totals

    def _moved(self, name: str, found: dict[str, Variable]) -> Array:
        """Return how far a coordinate lies from the first draw's. One that is fixed stays exact."""
        return found[name].values - self._first[name].values

    def table(self, counts: Array) -> tuple[Table, list[str]]:
        """Return the results and the names of their coordinates, given each group's draws."""
        taken = {*self._first, *(d for each in self._first.values() for d in each.dimensions)}
        draw, level = (f"msd_{name}" if name in taken else name for name in ("draw", "quantile"))
        found, errors = {level: Variable((level,), self._levels, {})}, []
        for name, statistics in self._fields.items():
            dimensions, _, about = self._first[name]
            results = statistics.results(counts)
            for kind, values in results.items():
                long_name = _LONG_NAMES[kind].format(about.get("long_name", name))
                units = {"units": about["units"]} if "units" in about else {}
                along = (level, *dimensions) if kind == "quantile" else dimensions
                found[f"{name}_{kind}"] = Variable(along, values, {"long_name": long_name} | units)
            error, spread = (np.nansum(results[kind] ** 2) for kind in ("mean_error", "std"))
            errors.append(np.sqrt(error / spread) if spread else 0.0)
        for name in self._others:
            mean = self._totals.get(name, np.zeros(1)) / counts.sum()
            first = self._first[name]
            if name in self._fronts or mean.any():
                first = first._replace(values=mean if name in self._fronts else first.values + mean)
            found[name] = first
        for name, values in self._kept.items():
            found[name] = Variable(
                (draw, *self._first[name].dimensions), values, self._first[name].attributes
            )
        about = {"long_name": "true outside the training cases"}
        found["extrapolated"] = Variable((draw,), self._is_outside, about)
        attributes = {
            "model": self._model.name,
            "sampling_error": float(max(errors)),
            "outside_share": float(self._is_outside.mean()),
            "note": CAVEAT,
        }
        places = [name for name in self._others if name not in self._fronts]
        return Table(found, attributes), [*places, *self._model.space_.names, "extrapolated"]
