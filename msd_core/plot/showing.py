"""`show`: the figures that suit each kind of object."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import holoviews as hv

from ..airfoil.evaluation.scores import Scores
from ..fronts.data.cases import is_fields
from ..fronts.evaluation.scores import FieldScores
from ..fronts.model import FrontModel
from ..metric_names import METRIC_LABELS, metric_label
from ..support.errors import MsdError
from ..tuning.trial import Trial
from . import cases, errors, fronts, look, trials, uncertainty, words
from .airfoil import layouts


def show(thing: Any, **options: Any) -> Any:
    """Return a HoloViews figure, or a layout of them, to display, compose, restyle or save.

    Parameters
    ----------
    thing : object
        A `Dataset`, `Snapshots`, `Case`, `Snapshot`, `Decomposition`, `Prediction` or fitted model;
        an `xarray.Dataset` of fields, or from `FrontModel.split`, `predict` or `propagate`;
        `Scores` or a `Trial`, or several of them.
    **options
        `across` and `up` name the parameters on a map's axes; for trials, `across` names the
        setting. `field` chooses the field to draw, and `case` the index of a case in a Dataset.
        `against` is a snapshot or a case to compare a prediction with. `ensemble` and `mode`
        choose what to draw of a model, and `metric` what to draw of scores. Of a surface, `side`
        chooses "upper" or "lower". A volume is sliced across the `axis` of that name, at a
        `position` from 0 to 1.

    Returns
    -------
    holoviews.Layout

    Raises
    ------
    MsdError
        If there is no figure for the thing, or it has no such option.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> parts = msd.decompose(snapshots[snapshots.nearest(2, 0.86)], snapshots.train)
    >>> len(msd.plot.show(parts))
    4
    """
    draw, thing = _drawer(thing)
    known = list(inspect.signature(draw).parameters)[1:]
    if unknown := sorted(options.keys() - set(known)):
        remedy = f"Choose from {', '.join(known)}" if known else "It takes none"
        raise MsdError(f"This figure has no option {unknown[0]!r}. {remedy}.")
    _enable_display()
    return draw(thing, **options)


def _drawer(thing: Any) -> tuple[Callable[..., Any], Any]:
    """Return the function that draws `thing`, and the argument to call it with."""
    if is_fields(thing):
        return uncertainty.statistics if "sampling_error" in thing.attrs else fronts.dataset, thing
    for kind, draw in (layouts.DRAWERS | {FrontModel: fronts.model}).items():
        if isinstance(thing, kind):
            return draw, thing
    group = [thing] if isinstance(thing, Scores | FieldScores | Trial) else thing
    group = list(group.values()) if isinstance(group, Mapping) else group
    if isinstance(group, Sequence) and group:
        if all(isinstance(each, Trial) for each in group):
            return _trials, group
        if all(isinstance(each, Scores | FieldScores) for each in group):
            return _scores, group
    raise MsdError(
        f"There is no figure for this {type(thing).__name__}. Give a dataset, snapshots, a case, "
        "a decomposition, a prediction, a fitted model, scores or trials."
    )


@cache
def _enable_display() -> None:
    """Load Bokeh's scripts into a notebook, which needs them once before its first figure."""
    if (ipython := sys.modules.get("IPython")) and ipython.get_ipython():
        hv.extension("bokeh", logo=False, inline=True)


def _scores(
    group: Sequence[Any],
    metric: str = "rel_l2",
    across: str | None = None,
    up: str | None = None,
) -> Any:
    names = "rel_l2", *METRIC_LABELS
    known = [name for name in names if all(hasattr(each, name) for each in group)]
    if metric not in known:
        raise MsdError(f"There is no metric {metric!r}. Choose {', '.join(known)}.")
    scores, label = {each.model: each for each in group}, metric_label(metric, group[0])
    if len(scores) < len(group):
        raise MsdError("Two of these scores are of the same model. Show them one at a time.")
    samples = {name: getattr(each, metric) for name, each in scores.items()}
    scale = cases.magnitude_scale(label, *samples.values())
    figures = [errors.ranking(scores, "Mean error")] if len(scores) > 1 else []
    figures.append(errors.histogram(samples, "Errors of the cases", label))
    for name, each in scores.items():
        axes, title = each.space.map_axes(across, up), f"{words.MODELS[name]}: {label}"
        figures.append(cases.value_map(each.space, samples[name], axes, title, scale))
    return look.layout(figures, 2)


def _trials(group: Sequence[Trial], across: str | None = None) -> Any:
    names = [across] if across else trials.varied(group) or ["sigma"]
    # Gains are measured from the paper's values, or without them from the first trial.
    current = next((each for each in group if not each.settings.departures()), group[0])
    figures = [trials.error_curve(group, name, "rel_l2", current) for name in names]
    if len(names) == 1:
        absolute = trials.error_curve(group, names[0], list(current.estimate)[1], current)
        figures += [absolute, trials.ranks(group, names[0])]
    return look.layout(figures)
