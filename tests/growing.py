"""Growing a design from 9 cases to 25, by `next_cases` or by a Latin hypercube."""

import warnings

import numpy as np
import xarray as xr
from scipy.stats import qmc

import msd_core as msd

X = np.linspace(0, 1, 200)
BOUNDS = {"a": (0, 1), "b": (0, 1)}


def step(at):
    return np.tanh((X - at) / 0.01)


PROBLEMS = {
    "one parameter matters most": lambda a, b: (1 + 0.3 * b) * step(0.5 + 0.3 * np.sin(5 * a)),
    "fast in one corner": lambda a, b: step(0.15 + 0.7 * (a * b) ** 2) + 0.3 * a * np.sin(3 * X),
    "two fronts": lambda a, b: (
        (1 + a * b) * step(0.1 + 0.35 * a**2) - step(0.9 - 0.35 * np.sqrt(b + 0.05))
    ),
}


def cases(problem, points):
    columns = {"a": ("case", points[:, 0]), "b": ("case", points[:, 1])}
    return xr.Dataset(
        {"p": (("case", "x"), [problem(*each) for each in points]), **columns}, {"x": X}
    )


def fitted(problem, points):
    with warnings.catch_warnings(action="ignore"):
        return msd.FrontModel().fit(cases(problem, points), progress=False)


def errors(problem, seed, batch=4):
    """The test errors of: the grown design, a hypercube of 25, and the first 9 with one of 16."""
    start, whole, added = (
        qmc.LatinHypercube(2, seed=10 * seed + k).random(n) for k, n in enumerate((9, 25, 16))
    )
    grown = start
    while len(grown) < 25:
        found = fitted(problem, grown).next_cases(batch, BOUNDS)
        grown = np.vstack([grown, [list(each.values()) for each in found]])
    test = cases(problem, qmc.Halton(2, seed=0).random(100))
    designs = grown, whole, np.vstack([start, added])
    return [msd.evaluate(fitted(problem, each), test).rel_l2.mean() for each in designs]
