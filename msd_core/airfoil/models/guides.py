"""The refined model's fronts, and the regressions that take their bearings from them.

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
from ...support.common import Array, map_threads
from ...support.settings import Stage
from ..body.wall import LOADS
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.fronts import SIDES, fronts_in, sides_of
from ..decomposition.indicator import largest_score, raw_score
from ..parameters import skewed_transform
from ..settings import Settings
from .context import fitter_for, training_loads

FIELD = "field"
_WEIGHT = 0.5  # of a front's position against all the parameters together
_BLOCKS = 5  # on each side of the grid; their mean Cp stands in for the mollified field


@dataclass(frozen=True, eq=False)
class Fronts:
    key: Hashable  # of the settings that they depend on
    presence: Array  # (case, side)
    branches: dict[str, Array]  # (case, branch, row), with or without a shock
    strengths: dict[str, float]  # of each side's shocks, against the stronger side's


@dataclass(frozen=True, eq=False)
class Guidance:
    """Empty, if the settings name a regression."""

    guides: dict[str, Spline]  # by side, the position of its front
    designs: dict[str, Design]  # for FIELD, each side and each load
    transform: Array  # the metric in which error bars measure distance


def fronts_of(training: Snapshots, settings: Settings) -> Fronts:
    key = "fronts", settings.key(Stage.DETECT), _skew(settings)
    return training.remember(key, lambda: _locate(training, settings, key))


def guidance_of(training: Snapshots, settings: Settings) -> Guidance:
    if settings.regression != "auto":
        return Guidance({}, {}, skewed_transform(training.space, _skew(settings)))
    key = "guidance", settings.key(Stage.DETECT), training.is_gridded_only
    return training.remember(key, lambda: _learn(training, fronts_of(training, settings)))


def fitters_of(
    training: Snapshots,
    settings: Settings,
    names: list[str],
    known: dict[str, Fitter] | None = None,
) -> dict[str, Fitter]:
    """Names with the design of a `known` fitter share its factorization."""
    if settings.regression != "auto":
        return dict.fromkeys(names, fitter_for(training.space, settings, training.cache))
    designs = guidance_of(training, settings).designs
    by_design = {designs[name]: fitter for name, fitter in (known or {}).items()}
    return {
        name: by_design.get(designs[name]) or SplineFitter(training.space, designs[name])
        for name in names
    }


def guided_inputs(points: Array, guides: dict[str, Spline]) -> Array:
    return np.concatenate([points, *(guide.predict(points) for guide in guides.values())], axis=1)


def _skew(settings: Settings) -> float:
    return settings.mach_per_degree if settings.regression == "skewed" else 0.0


def _locate(training: Snapshots, settings: Settings, key: Hashable) -> Fronts:
    """A front for every case. Without a shock it continues those of the others.

    The correction there is just a band of the smooth field, so a shock fades in with no switch.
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
                branches[name][~present] = _continued(training, present, known, _skew(settings))
    totals = np.sum(energies, axis=0, dtype=float)
    strengths = np.sqrt(totals / (totals.max() or 1))
    return Fronts(key, presence, branches, dict(zip(SIDES, strengths.tolist(), strict=True)))


def _continued(training: Snapshots, present: Array, known: Array, skew: float) -> Array:
    space = training.space.select(present)
    design = design_of(space, skewed_transform(training.space, skew))
    spline = SplineFitter(space, design)(known.reshape(len(known), -1))
    guessed = spline.predict(training.space.coordinates[~present]).reshape(-1, *known.shape[1:])
    return guessed.clip(known.min(axis=0), known.max(axis=0))


def _learn(training: Snapshots, fronts: Fronts) -> Guidance:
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
        size = _WEIGHT * np.sqrt((space.coordinates @ metric.transform).var(axis=0).sum())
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
    """Of the smooth field and the loads. No setting changes them, which keeps refits short."""
    rows, columns = (np.arange(_BLOCKS) * side // _BLOCKS for side in training.domain.grid.shape)

    def blurred(snapshot: Snapshot) -> Array:
        sums = np.add.reduceat(snapshot.base.values, columns, axis=1, dtype=float)
        return np.add.reduceat(sums, rows) / snapshot.scale

    outputs = {FIELD: np.array(map_threads(blurred, training, "Choosing metrics"))}
    # With very many cases, each further metric would cost a large solve.
    if training.has_loads and len(training) <= EXACT_CASES and not training.is_gridded_only:
        outputs |= dict(zip(LOADS, training_loads(training).T, strict=True))
    metrics = map_threads(
        lambda each: learn_metric(training.space, each), list(outputs.values()), "Choosing metrics"
    )
    return dict(zip(outputs, metrics, strict=True))


def _leading_component(paths: Array) -> Array:
    """(case, 1), with unit variance."""
    centred = paths - paths.mean(axis=0)
    component = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1:]
    return component / component.std() if component.std() > 1e-9 else 0 * component
