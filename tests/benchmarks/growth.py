"""Fit, prediction and memory on generated data, at ten times the cases and four times the nodes."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import psutil

from msd_core import Grid, evaluate, to_grid
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.numerics import pod
from tests.synthetic import make_dataset

from .timing import duration, header, median_seconds, row, seconds

# Angles, Mach numbers, nodes a side, and whether the POD must be exact.
SIZES = [(17, 20, 250, False), (50, 68, 250, False), (50, 68, 250, True), (17, 20, 500, False)]


def measure(name, alphas, machs, side, is_exact):
    if is_exact:
        pod.EXACT_CASES = alphas * machs
    MODELS[name]().fit(to_grid(make_dataset(), Grid(40, 40)).train).predict(1, 0.8)  # compiles
    before = psutil.Process().memory_info().rss
    snapshots = to_grid(make_dataset(alphas, machs, tests=30), Grid(side, side))
    model = MODELS[name]()
    fit = seconds(model.fit, snapshots.train)
    predict = median_seconds(lambda query: model.predict(*query), snapshots.test.parameters)
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return fit, predict, peak, evaluate(model, snapshots.test).rel_l2.mean()


def run():
    header("Model", "Training cases", "Grid", "Fit", "Predict", "Peak memory", "Test relative L2")
    for name in [name for name in MODELS if name != "standard"]:
        base = None
        for alphas, machs, side, is_exact in SIZES:
            # A process each, or one size's peak would hide the next one's.
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                *costs, error = pool.submit(measure, name, alphas, machs, side, is_exact).result()
            base = base or costs
            shown = duration(costs[0]), duration(costs[1]), f"{costs[2] / 1e9:.2f} GB"
            cells = [
                f"{text} ({a / b:.1f}×)" for text, a, b in zip(shown, costs, base, strict=True)
            ]
            row(
                f"`{name}`",
                f"{alphas * machs}" + (", exact POD" if is_exact else ""),
                f"{side}²",
                *cells,
                f"{error:.4f}",
            )
