"""What uncertain conditions do to a flow: its mean, its spread, and where its fronts may lie."""

import warnings
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ..numerics.surrogate import Surrogate
from ..numerics.table import Table
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.progress import shown, within
from .collector import DrawCollector
from .draws import draws_of, normal_scores, unused_columns
from .statistics import GROUPS

DRAWS, QUANTILES = 256, (0.05, 0.5, 0.95)


def propagate(
    model: Surrogate[Any],
    conditions: Any,
    *,
    draws: int = DRAWS,
    quantiles: Sequence[float] = QUANTILES,
    seed: int = 0,
    model_error: bool = False,
) -> Any:
    """Predict the flow at many draws of uncertain conditions, and return its statistics.

    Parameters
    ----------
    model : fitted model
        Of an airfoil, or a `FrontModel`.
    conditions : dict or table
        For each parameter a number, a list, a frozen `scipy.stats` distribution, or what
        `numpy.histogram` returns. Or a table with a row for each draw, such as the phases of one
        period of buffet. Rows are repeated in proportion to any column "weight".
    draws : int
        How many quasi-random draws to make, unless a table gives them. A power of two is best.
        Lists beside a distribution share them equally.
    quantiles : sequence of float
        The levels, each from 0 to 1.
    seed : int
        The same seed gives the same draws.
    model_error : bool
        Whether to add the model's own error to each draw, as its band gives it. Otherwise only the
        conditions are uncertain. An airfoil needs a calibrated `RefinedModel` for this.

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
        With the share of the draws that lie outside the training cases, if any do; and if the draws
        are too many for exact quantiles.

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
        table, coordinates = propagated(model, conditions, draws, quantiles, seed, model_error)
    for warning in doubts_about(table):
        warnings.warn(warning, stacklevel=2)
    if unused := ", ".join(unused_columns(model, conditions))[:200]:
        warnings.warn(
            f"Not used: {unused}. A column that weighs the rows is called weight.", stacklevel=2
        )
    return table.to_xarray().set_coords(coordinates)


def doubts_about(table: Table) -> list[str]:
    """Return the warnings that go with a result."""
    doubts = [outside_warning(table)]
    if not table.attributes["exact_quantiles"]:
        doubts.append(
            "The draws are too many to keep, so each quantile is a mean over blocks of them. Those "
            "near 0 or 1, and those at a front, are too near the middle. Ask for fewer draws."
        )
    return list(filter(None, doubts))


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
    model_error: bool = False,
) -> tuple[Table, list[str]]:
    """Return what `propagate` does as a table, and the names of its coordinates."""
    check_model(model)
    points, order = draws_of(model, conditions, draws, seed)
    errors = normal_scores(len(points), seed) if model_error else None
    collector = DrawCollector(model, points, _checked_levels(quantiles), errors)
    groups, done = np.arange(len(points)) * GROUPS // len(points), 0
    with closing(collector), within(lambda: ("Drawing", done / len(points))):
        for block in np.array_split(
            np.arange(len(points)), -(-len(points) // collector.block_size)
        ):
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
