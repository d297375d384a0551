"""The tables of docs/refined.md: ablation, Mach bands, learning curve, error bars and lift.

python -m tests.benchmarks.accuracy
"""

from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

import msd_core as msd
from msd_core.decomposition import curved
from msd_core.evaluation.polars import lift_errors
from msd_core.rom.catalogue import MODELS
from msd_core.support.memo import clear_memory
from msd_core.uncertainty.coverage import coverage

from .timing import header, row

# An interpolating regression gains from every mode, so the others get about as many as ours.
AMPLE = 0.99997
BANDS = {"below 0.7": (0, 0.7), "0.7 to 0.8": (0.7, 0.8), "above 0.8": (0.8, 1)}


def table(title, *columns):
    print(f"\n{title}\n")
    header(*columns)


def errors(scores, where=slice(None)):
    return f"{scores.rel_l2[where].mean():.4f}", f"{scores.cp_mae[where].mean():.4f}"


def ablation(snapshots):
    table("Ablation", "Decomposition", "Regression", "Held-out L2", "Test L2", "Test Cp MAE")

    def line(label, name, regression, change=None):
        interpolates = name != "refined" and regression != "gp"
        settings = msd.Settings(regression=regression, energy=AMPLE if interpolates else 0.999)
        clear_memory()
        with change or nullcontext():
            held_out = msd.cross_validate(snapshots, settings, name).held_out["rel_l2"]
            scores = msd.evaluate(MODELS[name](settings).fit(snapshots.train), snapshots.test)
        row(label, regression, f"{held_out:.4f}", *errors(scores))

    for label, name in (("none", "standard"), ("the paper's", "paper"), ("curved", "refined")):
        for regression in ("gp", "thin-plate", "skewed"):
            line(label, name, regression)
    line("curved, without widening", "refined", "skewed", patch.object(curved, "WIDENING", 0))
    clear_memory()


def mach_bands(snapshots, scores):
    fair = msd.StandardModel(regression="skewed", energy=1).fit(snapshots.train)
    baseline, mach = msd.evaluate(fair, snapshots.test), snapshots.test.parameters[:, 1]
    table("By Mach band", "M∞", "Cases", "Refined L2", "Cp MAE", "Standard L2", "Cp MAE")
    for label, (low, high) in BANDS.items():
        inside = (low <= mach) & (mach < high)
        row(label, inside.sum(), *errors(scores, inside), *errors(baseline, inside))


def learning_curve(snapshots):
    """Thinned evenly in both parameters, keeping the edges of the range."""
    training = snapshots.train
    indices = [
        np.unique(column.round(6), return_inverse=True)[1] for column in training.parameters.T
    ]
    table("Learning curve, test L2", "Training cases", *MODELS)
    for strides in ((6, 4), (3, 3), (2, 2), (1, 2), (2, 1), (1, 1)):
        kept = [
            (k % stride == 0) | (k == k.max()) for k, stride in zip(indices, strides, strict=True)
        ]
        subset = training.select(kept[0] & kept[1])
        found = (msd.evaluate(kind().fit(subset), snapshots.test) for kind in MODELS.values())
        shape = " × ".join(str(len(np.unique(column))) for column in subset.parameters.round(6).T)
        row(f"{len(subset)} ({shape})", *(errors(scores)[0] for scores in found))


def details(snapshots, model, scores):
    test, cell = snapshots.test, snapshots.domain.grid.dx
    table("Worst cases", "α", "M∞", "L2", "Cp MAE")
    for case in np.argsort(-scores.rel_l2)[:4]:
        row(*test.parameters[case], *errors(scores, [case]))
    for label, shifts in (("all", scores.position_error), ("I", scores.position_error[:, 0])):
        print(
            f"Median position error, sectors {label}: {np.nanmedian(abs(shifts)) / cell:.2f} cells"
        )
    print(f"Standard error of the mean L2: {scores.rel_l2.std() / len(test) ** 0.5:.4f}")
    lift = lift_errors(model, test)
    print(f"Lift minus the solver's: mean {lift.mean():+.4f}, largest {abs(lift).max():.4f}")
    check = coverage(model.calibrate(snapshots.train), snapshots.train, test)
    table("Inside the 90% band", "Values", "Share")
    for kind, share in check.shares.items():
        row(kind, f"{share:.1%}")
    print(f"Rank correlation of expected and actual error: {check.rank_correlation:.2f}")
    table("Cross-validation", "Model", "Estimated L2", "Over test", "Estimated MAE", "Over test")
    for name, kind in MODELS.items():
        estimate = msd.cross_validate(snapshots, model=name).estimate
        tested = msd.evaluate(kind().fit(snapshots.train), test).means()
        row(
            name,
            *(f"{value:.4f} | {value / tested[key] - 1:+.0%}" for key, value in estimate.items()),
        )


if __name__ == "__main__":
    cases = msd.to_grid(msd.load_dataset())
    ablation(cases)
    refined = msd.RefinedModel().fit(cases.train)
    refined_scores = msd.evaluate(refined, cases.test)
    mach_bands(cases, refined_scores)
    learning_curve(cases)
    details(cases, refined, refined_scores)
