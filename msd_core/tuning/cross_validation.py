"""The error to expect of some settings, from the training cases alone."""

from dataclasses import dataclass

import numpy as np

from ..data.snapshots import Snapshots
from ..evaluation.scores import METRICS, field_errors
from ..rom.catalogue import new_model
from ..settings import Settings
from ..support.arrays import Array
from ..support.memo import memoize
from .folds import make_folds


@dataclass(frozen=True, eq=False)
class Trial:
    """One model and its settings, cross-validated. Errors are keyed "rel_l2" and "cp_mae"."""

    model: str
    settings: Settings
    held_out: dict[str, float]  # mean over the cases left out of a fold
    estimate: dict[str, float]  # for a new case in the range of all the training cases
    ranks: dict[str, float]  # mean over the folds, by ensemble
    case_errors: Array  # held-out relative L2; NaN for cases that always stay in


def cross_validate(
    training: Snapshots, settings: Settings | None = None, model: str = "paper"
) -> Trial:
    """Fit each fold from scratch, detector calibration included. Test cases are ignored.

    Holding out lines doubles their spacing, which overstates the error. The estimate therefore
    interpolates, by distance from the nearest line, between cases in the fit and cases held out.
    """
    return _cross_validate(training.train, settings or Settings(), model)


@memoize(
    512,
    key=lambda training, settings, model: (
        training.key,
        settings,
        new_model(model, settings).key(),
    ),
)
def _cross_validate(training: Snapshots, settings: Settings, model: str) -> Trial:
    folds = make_folds(training)
    held, seen = np.zeros((2, len(training), len(METRICS)))
    ranks: dict[str, float] = {}
    for mask in folds.held_out:
        fitted = new_model(model, settings).fit(training.select(~mask))
        errors = field_errors(fitted, training)
        held[mask] = errors[mask]
        seen[~mask] += errors[~mask] / max(len(folds.held_out) - 1, 1)
        for name, pod in fitted.pods().items():
            ranks[name] = ranks.get(name, 0) + pod.rank / len(folds.held_out)
    far, near = folds.weights @ held, folds.weights @ seen
    return Trial(
        model,
        settings,
        held_out=dict(zip(METRICS, far.tolist(), strict=True)),
        estimate=dict(zip(METRICS, (near + folds.reach * (far - near)).tolist(), strict=True)),
        ranks=ranks,
        case_errors=np.where(folds.weights > 0, held[:, 0], np.nan),
    )
