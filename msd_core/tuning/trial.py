"""The error to expect of some settings, from the training cases alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..numerics.folds import Folds
from ..support.arrays import Array

# From the mask of the cases to fit and the indices of those to predict: their errors (case,
# metric), and the ranks of the fit.
FoldFit = Callable[[Array, Array], tuple[Array, dict[str, int]]]

_SEEN_CASES = 48  # of those in a fold's fit, to measure its error there


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """What `cross_validate` returns: one model and its settings, cross-validated.

    Attributes
    ----------
    settings : Settings or FrontSettings
        Those that were tried.
    held_out : dict of str to float
        The mean "rel_l2" and "cp_mae" of the cases left out of a fold. Fields have "mae" for the
        latter, as a share of each field's standard deviation.
    estimate : dict of str to float
        The same for a new case, which lies nearer to the training cases than those did.
    ranks : dict of str to float
        The mean number of modes, by ensemble.
    is_lower_bound : bool
        True where fronts are so thin that the grid limits the accuracy, and not the number of
        cases. The estimate is then that limit, and a new case may err by up to twice as much.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> list(msd.cross_validate(snapshots, msd.Settings(sigma=0.1), "refined").ranks)
    ['mollified', 'upper', 'lower']
    """

    model: str
    settings: Any
    held_out: dict[str, float]  # mean over the cases left out of a fold
    estimate: dict[str, float]  # for a new case in the range of all the training cases
    ranks: dict[str, float]  # mean over the folds, by ensemble
    case_errors: Array  # held-out relative L2; NaN for cases that always stay in
    # By metric: how much each held-out line, or scattered case, moves the estimate. They add up to
    # zero, and those of two trials give the uncertainty of the trials' difference.
    group_influences: dict[str, Array] = field(default_factory=dict)
    is_lower_bound: bool = False

    @property
    def stated(self) -> str:
        """The estimated relative L2 error, as messages give it."""
        return f"{'at least ' if self.is_lower_bound else ''}{self.estimate['rel_l2']:.4f}"

    def __repr__(self) -> str:
        return (
            f"<Trial of the {self.model} model with {self.settings!r}: "
            f"estimated relative L2 {self.stated}>"
        )


def run_folds(
    model: str, settings: Any, folds: Folds, metrics: Sequence[str], fit: FoldFit
) -> Trial:
    """Holding out lines doubles their spacing, which overstates the error. The estimate therefore
    interpolates, by distance from the nearest line, between cases in the fit and cases held out.
    """
    count = len(folds.weights)
    # Errors (case, metric) while held out and while in a fit, and the weights of the latter.
    held, seen = np.zeros((2, count, len(metrics)))
    seen_weights, ranks = np.zeros(count), dict[str, float]()
    for fitted, mask in zip(folds.kept, folds.held_out, strict=True):
        kept = np.flatnonzero(fitted & (folds.weights > 0) & (folds.reach < 1))
        kept = np.sort(np.random.default_rng(0).permutation(kept)[:_SEEN_CASES])
        errors, own_ranks = fit(fitted, np.r_[np.flatnonzero(mask), kept])
        held[mask], seen[kept] = errors[: mask.sum()], errors[mask.sum() :]
        seen_weights[kept] = folds.weights[kept]
        for name, rank in own_ranks.items():
            ranks[name] = ranks.get(name, 0) + rank / len(folds.held_out)
    reach = folds.reach if seen_weights.any() else 1.0
    seen_weights /= seen_weights.sum() or 1
    far, near = folds.weights @ held, seen_weights @ seen
    group_influences = (
        reach * folds.weights * (held - far).T + (1 - reach) * seen_weights * (seen - near).T
    )
    is_held = folds.weights > 0
    return Trial(
        model=model,
        settings=settings,
        held_out=dict(zip(metrics, far.tolist(), strict=True)),
        estimate=dict(zip(metrics, (near + reach * (far - near)).tolist(), strict=True)),
        ranks=ranks,
        case_errors=np.where(is_held, held[:, 0], np.nan),
        group_influences={
            metric: np.bincount(folds.lines, by_case)[np.unique(folds.lines[is_held])]
            for metric, by_case in zip(metrics, group_influences, strict=True)
        },
    )
