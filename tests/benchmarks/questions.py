"""`propagate` against the predictions that it makes, and `next_cases` against a hypercube."""

import numpy as np
from scipy import stats

import msd_core as msd
from tests import growing
from tests.moving_shapes import fitted

from .timing import header, row, seconds, within

SEEDS = 6


def against_predictions(label, model, conditions):
    draws = msd.propagate(model, conditions)  # also compiles
    table = {name: draws[name].values for name in conditions}
    rounds = [
        (seconds(msd.propagate, model, conditions), seconds(model.predict_many, table))
        for _ in range(7)
    ]
    within(f"256 draws, {label}", *np.median(rounds, axis=0), 1.2)


def run():
    header("Work", "`propagate`", "`predict_many`", "Ratio", "At most")
    airfoil = msd.RefinedModel().fit(msd.to_grid(msd.load_dataset()).train)
    against_predictions(
        "RAE2822", airfoil, {"alpha": stats.norm(2, 0.2), "mach": stats.norm(0.75, 0.01)}
    )
    wing = fitted(msd.load_fields("wing"))
    against_predictions("wing", wing, {"alpha": 2.5, "mach": stats.norm(0.825, 0.015)})
    print()
    header("Problem", "`next_cases`", "A hypercube of 25", "The first 9 and a hypercube of 16")
    for name, problem in growing.PROBLEMS.items():
        errors = np.mean([growing.errors(problem, seed) for seed in range(SEEDS)], axis=0)
        row(name, *(f"{each:.3f}" for each in errors))
