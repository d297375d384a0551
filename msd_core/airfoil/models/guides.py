"""The refined model's fronts, and the regressions that use their positions as inputs.

A field changes quickly where its shock does. So the position of each side's front is regressed
first, and then counts as one more coordinate in which cases are near or far.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ...numerics.metric import Metric, learn_metric
from ...numerics.pod import EXACT_CASES
from ...numerics.regression import Fitter
from ...numerics.spline import Design, Spline, SplineFitter, design_of
from ...support.arrays import Array
from ...support.settings import Stage
from ...support.threads import map_threads
from ..body.wall import LOADS
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.fronts import SIDES, fronts_in, sides_of
from ..decomposition.indicator import largest_score, raw_score
from ..parameters import skewed_transform
from ..settings import Settings
from .context import fitter_for, training_loads

FIELD = "field"
_FRONT_WEIGHT = 0.5  # the weight of a front's position, relative to all the parameters together
_BLOCKS = 5  # blocks along each axis of the grid; their mean Cp approximates the mollified field


@dataclass(frozen=True, eq=False)
class Fronts:
    """The shock fronts of all training cases, by side."""

    key: Hashable  # the cache key of the settings that the fronts depend on
    presence: Array  # (case, side)
    branches: dict[str, Array]  # (case, branch, row), with or without a shock
    strengths: dict[str, float]  # the shock strength of each side, relative to the stronger side


@dataclass(frozen=True, eq=False)
class Guidance:
    """The splines that predict each front's position, and the designs that take it as an input.

    `guides` and `designs` are empty if the settings name a regression.
    """

    guides: dict[str, Spline]  # by side, the position of its front
    designs: dict[str, Design]  # for FIELD, each side and each load
    transform: Array  # the metric in which error bars measure distance


def fronts_of(training: Snapshots, settings: Settings) -> Fronts:
    key = "fronts", settings.key(Stage.DETECT), _skew(settings)
    return training.remember(key, lambda: _locate_all_fronts(training, settings, key))


def guidance_of(training: Snapshots, settings: Settings) -> Guidance:
    if settings.regression != "auto":
        return Guidance({}, {}, skewed_transform(training.space, _skew(settings)))
    key = "guidance", settings.key(Stage.DETECT), training.is_gridded_only
    return training.remember(key, lambda: _learn_guidance(training, fronts_of(training, settings)))


def fitters_of(
    training: Snapshots,
    settings: Settings,
    names: list[str],
    known: dict[str, Fitter] | None = None,
) -> dict[str, Fitter]:
    """Return a fitter for each name: FIELD, a side or a load.

    A name with the same design as a `known` fitter reuses that fitter and its factorization.
    """
    if settings.regression != "auto":
        return dict.fromkeys(names, fitter_for(training.space, settings, training.cache))
    designs = guidance_of(training, settings).designs
    by_design = {designs[name]: fitter for name, fitter in (known or {}).items()}
    return {
        name: by_design.get(designs[name]) or SplineFitter(training.space, designs[name])
        for name in names
    }


def guided_inputs(points: Array, guides: dict[str, Spline]) -> Array:
    """Return `points` (condition, parameter) with a column for each predicted front position."""
    return np.concatenate([points, *(guide.predict(points) for guide in guides.values())], axis=1)


def _skew(settings: Settings) -> float:
    return settings.mach_per_degree if settings.regression == "skewed" else 0.0


def _locate_all_fronts(training: Snapshots, settings: Settings, key: Hashable) -> Fronts:
    """Locate the fronts of every case.

    A case without a shock gets a front extrapolated from the others. Its correction is then just a
    band of the smooth field, so a shock fades in without a switch.
    """
    grid, largest = training.domain.grid, largest_score(training, settings)
    sides = sides_of(grid, settings)

    def locate(snapshot: Snapshot) -> tuple[dict[str, Array], list[float]]:
        score = raw_score(snapshot.base, settings)
        peaks = (score[side.rows, side.first_column :].max(1, initial=0) for side in sides.values())
        return fronts_in(snapshot.base, largest, settings), [each @ each for each in peaks]

    found, energies = zip(*map_threads(locate, training, "Locating shock fronts"), strict=True)
    presence, branches = np.array([[name in each for name in SIDES] for each in found]), {}
    for name, present in zip(SIDES, presence.T, strict=True):
        if present.any():
            known = np.array([each[name] for each in found if name in each])
            branches[name] = np.empty((len(training), *known.shape[1:]))
            branches[name][present] = known
            if not present.all():
                branches[name][~present] = _extrapolate_fronts(
                    training, present, known, _skew(settings)
                )
    totals = np.sum(energies, axis=0, dtype=float)
    strengths = np.sqrt(totals / (totals.max() or 1))
    return Fronts(key, presence, branches, dict(zip(SIDES, strengths.tolist(), strict=True)))


def _extrapolate_fronts(training: Snapshots, present: Array, known: Array, skew: float) -> Array:
    """Return fronts for the cases without a shock, from a spline through the `known` ones.

    They are clipped to the range of the known fronts.
    """
    space = training.space.select(present)
    design = design_of(space, skewed_transform(training.space, skew))
    spline = SplineFitter(space, design)(known.reshape(len(known), -1))
    guessed = spline.predict(training.space.coordinates[~present]).reshape(-1, *known.shape[1:])
    return guessed.clip(known.min(axis=0), known.max(axis=0))


def _learn_guidance(training: Snapshots, fronts: Fronts) -> Guidance:
    """Learn a metric for each front, the field and each load, and add the fronts as inputs."""
    space, paths = training.space, {name: each[:, 0] for name, each in fronts.branches.items()}
    learned = map_threads(
        lambda each: learn_metric(space, each), list(paths.values()), "Choosing metrics"
    )
    metrics = dict(zip(paths, learned, strict=True))
    positions = {name: _leading_component(each) for name, each in paths.items()}
    guides = {
        name: SplineFitter(space, design_of(space, each.transform, each.power))(positions[name])
        for name, each in metrics.items()
    }
    inputs = np.hstack([space.coordinates, *positions.values()])

    def design(metric: Metric, shares: dict[str, float]) -> Design:
        """Extend a metric by the front positions, each weighted by its side's share."""
        size = _FRONT_WEIGHT * np.sqrt((space.coordinates @ metric.transform).var(axis=0).sum())
        extra = np.diag([size * shares.get(name, 0) for name in paths]).reshape(
            len(paths), len(paths)
        )
        extra = extra[:, extra.any(axis=0)]
        transform = np.zeros(np.add(metric.transform.shape, extra.shape))
        transform[: len(space.names), : metric.transform.shape[1]] = metric.transform
        transform[len(space.names) :, metric.transform.shape[1] :] = extra
        return design_of(space, transform, metric.power, inputs)

    smooth = training.remember(
        ("smooth", training.is_gridded_only), lambda: _smooth_metrics(training)
    )
    designs = {name: design(metric, {name: 1}) for name, metric in metrics.items()}
    designs |= {name: design(metric, fronts.strengths) for name, metric in smooth.items()}
    designs |= {name: designs[FIELD] for name in LOADS if name not in smooth}
    leading = max(metrics, key=lambda name: fronts.strengths[name], default=None)
    return Guidance(guides, designs, (metrics[leading] if leading else smooth[FIELD]).transform)


def _smooth_metrics(training: Snapshots) -> dict[str, Metric]:
    """Learn the metrics of the smooth field and of the loads.

    They depend on no setting, which keeps refits short.
    """
    rows, columns = (np.arange(_BLOCKS) * side // _BLOCKS for side in training.domain.grid.shape)

    def block_sums(snapshot: Snapshot) -> Array:
        sums = np.add.reduceat(snapshot.base.values, columns, axis=1, dtype=float)
        return np.add.reduceat(sums, rows) / snapshot.scale

    outputs = {FIELD: np.array(map_threads(block_sums, training, "Choosing metrics"))}
    # With very many cases, each further metric would cost a large solve.
    if training.has_loads and len(training) <= EXACT_CASES and not training.is_gridded_only:
        outputs |= dict(zip(LOADS, training_loads(training).T, strict=True))
    metrics = map_threads(
        lambda each: learn_metric(training.space, each), list(outputs.values()), "Choosing metrics"
    )
    return dict(zip(outputs, metrics, strict=True))


def _leading_component(paths: Array) -> Array:
    """Return the fronts' first principal component as (case, 1), with unit variance."""
    centred = paths - paths.mean(axis=0)
    component = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1:]
    return component / component.std() if component.std() > 1e-9 else 0 * component
