"""The error to expect of some settings, from the training cases alone."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..data.snapshots import Snapshots
from ..numerics.folds import make_folds
from ..rom.catalogue import new_model
from ..settings import Settings
from ..support.arrays import Array
from .scores import METRICS, field_errors

_SEEN_CASES = 48  # of those in a fold's fit, to measure its error there


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """One model and its settings, cross-validated. Errors are keyed "rel_l2" and "cp_mae"."""

    model: str
    settings: Settings
    held_out: dict[str, float]  # mean over the cases left out of a fold
    estimate: dict[str, float]  # for a new case in the range of all the training cases
    ranks: dict[str, float]  # mean over the folds, by ensemble
    case_errors: Array  # held-out relative L2; NaN for cases that always stay in
    # How far each held-out line, or scattered case, pulls each estimate its way. They add up to
    # zero, and two trials' pulls give the uncertainty of their difference.
    pulls: dict[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        return (
            f"<Trial of the {self.model} model with {self.settings!r}: "
            f"estimated relative L2 {self.estimate['rel_l2']:.4f}>"
        )


def cross_validate(
    training: Snapshots, settings: Settings | None = None, model: str = "paper"
) -> Trial:
    """Fit each fold from scratch, detector calibration included. Test cases are ignored.

    Holding out lines doubles their spacing, which overstates the error. The estimate therefore
    interpolates, by distance from the nearest line, between cases in the fit and cases held out.
    """
    training, settings = training.train, settings or Settings()
    key = "trial", new_model(model, settings).key()
    trial = training.remember(key, lambda: _cross_validate(training, settings, model))
    return replace(trial, settings=settings)


def _cross_validate(training: Snapshots, settings: Settings, model: str) -> Trial:
    folds = make_folds(training.space)
    # Errors (case, metric) while held out and while in a fit, and the weights of the latter.
    held, seen = np.zeros((2, len(training), len(METRICS)))
    seen_weights = np.zeros(len(training))
    ranks: dict[str, float] = {}
    for mask in folds.held_out:
        # Where shapes differ, the field beside the wall comes from the solver's values.
        fold = training.fold(~mask, is_gridded_only=not training.has_shapes)
        fitted = new_model(model, settings).fit_quietly(fold)
        kept = np.flatnonzero(~mask & (folds.weights > 0) & (folds.reach < 1))
        kept = np.sort(np.random.default_rng(0).permutation(kept)[:_SEEN_CASES])
        errors = field_errors(fitted, training.select(np.r_[np.flatnonzero(mask), kept]))
        held[mask], seen[kept] = errors[: mask.sum()], errors[mask.sum() :]
        seen_weights[kept] = folds.weights[kept]
        for name, pod in fitted.pods().items():
            ranks[name] = ranks.get(name, 0) + pod.rank / len(folds.held_out)
    reach = folds.reach if seen_weights.any() else 1.0
    seen_weights /= seen_weights.sum() or 1
    far, near = folds.weights @ held, seen_weights @ seen
    pulls = reach * folds.weights * (held - far).T + (1 - reach) * seen_weights * (seen - near).T
    is_held = folds.weights > 0
    return Trial(
        model,
        settings,
        held_out=dict(zip(METRICS, far.tolist(), strict=True)),
        estimate=dict(zip(METRICS, (near + reach * (far - near)).tolist(), strict=True)),
        ranks=ranks,
        case_errors=np.where(is_held, held[:, 0], np.nan),
        pulls={
            metric: np.bincount(folds.lines, by_case)[np.unique(folds.lines[is_held])]
            for metric, by_case in zip(METRICS, pulls, strict=True)
        },
    )
