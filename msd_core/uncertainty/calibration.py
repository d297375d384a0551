"""Estimating error bars from the training cases alone.

Fits to every second Mach line give real errors, but at twice the real spacing. Fits to every
fourth line show how errors shrink when the spacing halves, and that factor is applied once more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..data.snapshots import Snapshot, Snapshots
from ..evaluation.metrics import relative_l2
from ..evaluation.wall import wall_shocks
from ..rom.model import Model
from ..rom.spline import Design, spline_design
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.progress import within
from ..support.threads import map_threads
from ..tuning.folds import lines_of
from .error_bars import LEVELS, ErrorBars, Local, Quantiles, log_steepness

MIN_LINES = 7
_KINDS = ("field", "surface", "position", "relative_l2")
_SAMPLED_NODES = 3000
_SAMPLED_CASES = 200  # of each fold
# The quantiles of steepness at which errors are tabulated; closer where the shocks are.
_CENTRES = 0.05, 0.2, 0.4, 0.6, 0.78, 0.89, 0.95, 0.98, 0.995


@dataclass(frozen=True, eq=False)
class _Residual:
    """One prediction of a known case. By kind: absolute errors, and the steepness at each."""

    condition: Array
    line: int
    remoteness: float
    errors: dict[str, tuple[Array, Array]]


def calibrate(model: Model[Any], training: Snapshots) -> ErrorBars:
    """Error bars for `model`, which was fitted to `training` with an interpolating regression."""
    values, line, _ = lines_of(training)
    if len(values) < MIN_LINES:
        raise MsdError(
            f"Error bars need cases at {MIN_LINES} or more values of M∞ (or of α, if M∞ is fixed), "
            f"and this data has {len(values)}. Add cases."
        )
    inner, done = (line > 0) & (line < len(values) - 1), 0
    held_out: dict[int, list[_Residual]] = {2: [], 4: []}
    with within(lambda: ("Calibrating error bars", done / 7)):
        for stride, residuals in held_out.items():
            for offset in range(stride):
                kept = ~inner | (line % stride == offset)
                fold = type(model)(model.settings).fit(training.select(kept))
                residuals += _residuals(
                    fold, training.select(~kept), line[~kept], _SAMPLED_CASES * 2 // stride
                )
                done += 1
        seen = _residuals(model, training, line, _SAMPLED_CASES // 4)
    design = spline_design(training.parameters, model.settings.mach_per_degree)
    estimate: Callable[..., Any] = partial(_quantiles, seen, held_out[2], held_out[4], design)
    return ErrorBars(training.parameters, model.settings.mach_per_degree, *map(estimate, _KINDS))


def _residuals(model: Model[Any], cases: Snapshots, line: Array, most: int) -> list[_Residual]:
    domain, random = cases.domain, np.random.default_rng(0)
    sample = random.permutation(len(cases))[:most]
    cases = cases.select(sample)
    nodes = random.permutation(np.flatnonzero(~domain.solid))[:_SAMPLED_NODES]
    design = spline_design(model.parameters_, model.settings.mach_per_degree)

    def errors(snapshot: Snapshot) -> dict[str, tuple[Array, Array]]:
        case, reference = snapshot.case, snapshot.cp
        prediction = model.predict(case.alpha, case.mach)
        cp = prediction.cp
        error, steepness = cp - reference, log_steepness(prediction, domain)
        ours, true = (wall_shocks(field, case.mach, domain) for field in (cp, reference))
        shifts = np.array([abs(ours[side][0] - true[side][0]) for side in ours if side in true])
        return {
            "field": (np.abs(error.take(nodes)), steepness.take(nodes)),
            "surface": (np.abs(domain.surface.sample(error)), domain.surface.sample(steepness)),
            "position": (shifts, np.zeros(len(shifts))),
            "relative_l2": (np.array([relative_l2(cp, reference, domain)]), np.zeros(1)),
        }

    found = map_threads(errors, cases, "Measuring errors")
    return list(
        map(
            _Residual,
            cases.parameters,
            line[sample],
            design.locate(cases.parameters).remoteness,
            found,
        )
    )


def _quantiles(
    seen: list[_Residual],
    second: list[_Residual],
    fourth: list[_Residual],
    design: Design,
    kind: str,
) -> Quantiles | None:
    seen, second, fourth = (
        [each for each in group if len(each.errors[kind][0])] for group in (seen, second, fourth)
    )
    if min(len(seen), len(second), len(fourth)) < 3:
        return None
    (at_second, remote), (at_fourth, remoter) = _sizes(second, kind), _sizes(fourth, kind)
    points = design.coordinates(np.array([each.condition for each in second]))
    difficulty = Local(points, np.log(at_second / remote))
    # A new case has no neighbour on its own line to learn its difficulty from, so these get none.
    line = np.array([each.line for each in second])
    scales = difficulty.at(points, leave_out=line[:, None] == line) * remote
    # A thin-plate spline is at best of second order, and remoteness holds one order already.
    observed = difficulty.logarithms.mean() - np.log(at_fourth / remoter).mean()
    shrink = np.clip(observed, np.log(0.5), 0)
    ratios, steepness = _pooled(second, kind, scales)
    centres = np.unique(np.quantile(steepness, _CENTRES))
    return Quantiles(
        Local(points, difficulty.logarithms + shrink),
        centres,
        factors=_table(ratios, steepness, centres),
        floors=_table(*_pooled(seen, kind, np.ones(len(seen))), centres),
    )


def _pooled(residuals: list[_Residual], kind: str, scales: Array) -> tuple[Array, Array]:
    errors, steepness = zip(*(each.errors[kind] for each in residuals), strict=True)
    return np.concatenate(list(map(np.divide, errors, scales))), np.concatenate(steepness)


def _table(errors: Array, steepness: Array, centres: Array) -> Array:
    """The quantiles of the errors nearest in steepness to each centre."""
    nearest = np.digitize(steepness, (centres[:-1] + centres[1:]) / 2)
    bins = (errors[nearest == k] for k in range(len(centres)))
    return np.column_stack([np.quantile(each if len(each) else errors, LEVELS) for each in bins])


def _sizes(residuals: list[_Residual], kind: str) -> tuple[Array, Array]:
    """Each case's mean error and its remoteness."""
    pairs = [(each.errors[kind][0].mean(), each.remoteness) for each in residuals]
    sizes, remoteness = np.maximum(pairs, 1e-9).T
    return sizes, remoteness
