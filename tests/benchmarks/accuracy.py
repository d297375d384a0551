"""The tables of docs/refined.md and docs/tuning.md.

python -m tests.benchmarks.accuracy [DATASET ...]

Each dataset gets its errors and the check of its error bars; RAE2822 also gets the ablation.
"""

import sys
from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import numpy as np

import msd_core as msd
from msd_core.airfoil.evaluation.coverage import coverage
from msd_core.airfoil.models import refined
from msd_core.airfoil.models.catalogue import MODELS, new_model

from .timing import header, row

# An interpolating regression gains from every mode, so the others get about as many as ours.
AMPLE = 0.99997
ERRORS = "Grid L2", "Grid Cp MAE", "L2 at points", "Wall Cp MAE", "Lift", "Drag, counts"


def table(title, *columns):
    print(f"\n{title}\n")
    header(*columns)


def errors(scores):
    means = scores.means() | scores.solver_means()
    keys = "rel_l2", "cp_mae", "solver_l2", "wall_cp_mae", "lift_error"
    return *(f"{means[key]:.4f}" for key in keys), f"{1e4 * means['drag_error']:.2f}"


def tested(name, training, test, settings=None):
    return msd.evaluate(new_model(name, settings or msd.Settings()).fit(training), test)


def comparison(snapshots):
    table("Test means", "Model", *ERRORS, "Worst grid L2", "Estimated grid L2")
    for name in (*MODELS, "spline"):
        scores = tested(name, snapshots.train, snapshots.test)
        estimate = msd.cross_validate(snapshots, model=name).estimate["rel_l2"]
        row(f"`{name}`", *errors(scores), f"{scores.rel_l2.max():.4f}", f"{estimate:.4f}")


def details(snapshots):
    model, test = msd.RefinedModel().fit(snapshots.train), snapshots.test
    field = msd.evaluate(model, test).rel_l2
    table("Worst cases", "Case", "Grid L2")
    for case in np.argsort(-field)[:3]:
        row(test[case].case.label, f"{field[case]:.4f}")
    print(f"Standard error of the mean grid L2: {field.std() / len(test) ** 0.5:.4f}")
    check = coverage(model.calibrate(snapshots.train), snapshots.train, test)
    table("Inside the 90% band", "Values", "Share")
    for kind, share in check.shares.items():
        row(kind, f"{share:.1%}")
    print(f"Rank correlation of expected and actual error: {check.rank_correlation:.2f}")


def ablation(dataset):
    table("Ablation", "Decomposition", "Regression", "Held-out L2", "Test L2", "Test Cp MAE")

    def line(label, name, regression, change=None):
        interpolates = name != "refined" and regression != "gp"
        settings = msd.Settings(regression=regression, energy=AMPLE if interpolates else 0.999)
        snapshots = msd.to_grid(dataset)  # with a cache of their own
        with change or nullcontext():
            held_out = msd.cross_validate(snapshots, settings, name).held_out["rel_l2"]
            scores = tested(name, snapshots.train, snapshots.test, settings)
        row(label, regression, f"{held_out:.4f}", *errors(scores)[:2])

    for label, name in (("none", "standard"), ("the paper's", "paper"), ("curved", "refined")):
        for regression in ("gp", "thin-plate"):
            line(label, name, regression)
    line("curved", "refined", "skewed")
    line("curved", "refined", "auto")
    narrow = patch.object(refined, "FrameShape", partial(refined.FrameShape, widening=0))
    line("curved, without widening", "refined", "auto", narrow)


def scattered_subsets(snapshots, size=60, draws=5):
    table(f"{size} random training cases, mean of {draws} draws", "Model", *ERRORS)
    count = len(snapshots.train)
    subsets = [
        snapshots.train.select(np.sort(np.random.default_rng(seed).permutation(count)[:size]))
        for seed in range(draws)
    ]
    for name in (*MODELS, "spline"):
        found = np.array([errors(tested(name, each, snapshots.test)) for each in subsets], float)
        row(f"`{name}`", *(f"{value:.4f}" for value in found.mean(axis=0)))


if __name__ == "__main__":
    for source in sys.argv[1:] or ["rae2822", "naca-family"]:
        print(f"\n## {source}")
        cases = msd.to_grid(data := msd.load_dataset(source))
        comparison(cases)
        details(cases)
        if len(cases.train) > 100:
            scattered_subsets(cases)
        if source == "rae2822":
            ablation(data)
