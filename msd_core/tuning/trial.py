"""Estimating the error of some settings by cross-validation on the training cases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..numerics.folds import Folds
from ..support.arrays import Array

# Takes a mask of the cases to fit and the indices of the cases to predict. Returns the errors
# (case, metric) of the predictions, and the POD ranks of the fit.
FoldFit = Callable[[Array, Array], tuple[Array, dict[str, int]]]

_SEEN_CASES = 48  # fitted cases sampled per fold, to measure the in-sample error


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """The cross-validated errors of one model and its settings, from `cross_validate`.

    Attributes
    ----------
    settings : Settings or FrontSettings
        The settings that were tried.
    held_out : dict of str to float
        The mean "rel_l2" and "cp_mae" of the cases left out of a fold. Without an airfoil, "mae"
        replaces "cp_mae", and is a fraction of each field's standard deviation.
    estimate : dict of str to float
        The same errors for a new case, which is nearer to the training cases than a held-out one.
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
    case_errors: Array  # held-out `rel_l2`; NaN for cases that always stay in
    # For each metric, how much each held-out line (or scattered case) moves the estimate. They sum
    # to zero. `gain` compares those of two trials to find the uncertainty of their difference.
    group_influences: dict[str, Array] = field(default_factory=dict)
    is_lower_bound: bool = False
    l2_name: str = "relative L2"  # the words for `rel_l2`, whose norm depends on the kind of data

    @property
    def stated(self) -> str:
        """The estimate of `rel_l2`, formatted for messages."""
        return f"{'at least ' if self.is_lower_bound else ''}{self.estimate['rel_l2']:.4f}"

    def __repr__(self) -> str:
        return (
            f"<Trial of the {self.model} model with {self.settings!r}: "
            f"estimated {self.l2_name} {self.stated}>"
        )


def run_folds(
    model: str, settings: Any, folds: Folds, metrics: Sequence[str], fit: FoldFit
) -> Trial:
    """Cross-validate by calling `fit` on each fold, and return the `Trial`.

    Holding out lines doubles their spacing, which overstates the error. The estimate therefore
    interpolates between the in-sample and the held-out error, by a new case's distance from the
    nearest line (`folds.reach`).
    """
    count = len(folds.weights)
    # `held` and `seen` are each case's errors (case, metric) when held out and when in the fit.
    held, seen = np.zeros((2, count, len(metrics)))
    seen_weights, ranks = np.zeros(count), dict[str, float]()
    for fitted, mask in zip(folds.kept, folds.held_out, strict=True):
        sampled = np.flatnonzero(fitted & (folds.weights > 0) & (folds.reach < 1))
        sampled = np.sort(np.random.default_rng(0).permutation(sampled)[:_SEEN_CASES])
        errors, fold_ranks = fit(fitted, np.r_[np.flatnonzero(mask), sampled])
        held[mask], seen[sampled] = errors[: mask.sum()], errors[mask.sum() :]
        seen_weights[sampled] = folds.weights[sampled]
        for name, rank in fold_ranks.items():
            ranks[name] = ranks.get(name, 0) + rank / len(folds.held_out)
    reach = folds.reach if seen_weights.any() else 1.0
    seen_weights /= seen_weights.sum() or 1
    held_mean, seen_mean = folds.weights @ held, seen_weights @ seen
    group_influences = (
        reach * folds.weights * (held - held_mean).T
        + (1 - reach) * seen_weights * (seen - seen_mean).T
    )
    is_held = folds.weights > 0
    return Trial(
        model=model,
        settings=settings,
        held_out=dict(zip(metrics, held_mean.tolist(), strict=True)),
        estimate=dict(
            zip(metrics, (seen_mean + reach * (held_mean - seen_mean)).tolist(), strict=True)
        ),
        ranks=ranks,
        case_errors=np.where(is_held, held[:, 0], np.nan),
        group_influences={
            metric: np.bincount(folds.lines, by_case)[np.unique(folds.lines[is_held])]
            for metric, by_case in zip(metrics, group_influences, strict=True)
        },
    )
