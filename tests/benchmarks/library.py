"""Fit, refit, prediction and decomposition against what a user would write."""

import statistics
import time
import warnings
from dataclasses import replace

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

from msd_core import Settings, decompose, load_dataset, to_grid
from msd_core.airfoil.decomposition.indicator import largest_score
from msd_core.airfoil.models.catalogue import MODELS
from tests import oracles

from .timing import faster, header, median_seconds, seconds


class Baseline:
    """The standard model with one scikit-learn process per mode."""

    def __init__(self, fields, points):
        fields = np.array(fields, dtype=float)
        self.mean, self.scales = fields.mean(axis=0), points.std(axis=0)
        left, singular, modes = np.linalg.svd(fields - self.mean, full_matrices=False)
        rank = 1 + np.argmax(np.cumsum(singular**2) >= 0.999 * np.sum(singular**2))
        self.modes = modes[:rank].copy()
        kernel = ConstantKernel() * RBF([1.0, 1.0]) + WhiteKernel(1e-2)
        with warnings.catch_warnings(action="ignore"):
            self.processes = [
                GaussianProcessRegressor(kernel, normalize_y=True).fit(points / self.scales, column)
                for column in (left * singular).T[:rank]
            ]

    def predict(self, alpha, mach):
        query = np.array([[alpha, mach]]) / self.scales
        return self.mean + np.array([gp.predict(query)[0] for gp in self.processes]) @ self.modes


def prediction_times(models, queries):
    """The median for each model. They take turns by rounds, so that drift hits all alike."""
    rounds = [
        [median_seconds(lambda query, m=model: m.predict(*query), queries) for model in models]
        for _ in range(9)
    ]
    return np.median(rounds, axis=0)


def cold_fit(kind, dataset):
    return seconds(kind().fit, to_grid(dataset).train)


def refit(kind, training, name, values):
    kind().fit(training)
    return median_seconds(lambda value: kind(**{name: value}).fit(training), values)


def decomposition_times(training):
    """From a snapshot that has not been scored."""
    settings, grid = Settings(), training.domain.grid
    largest = largest_score(training, settings)

    def plain(case):
        oracles.decompose(case.values, oracles.raw_score(case.flow()), largest, grid, settings)

    unscored = [replace(case, key=f"{case.key} anew") for case in training.items[::5]]
    ours = median_seconds(lambda case: decompose(case, training, settings), unscored)
    return ours, median_seconds(plain, unscored)


def run():
    snapshots = to_grid(dataset := load_dataset())
    training, queries = snapshots.train, snapshots.test.parameters.tolist()
    models = {name: kind().fit(training) for name, kind in MODELS.items()}  # also compiles
    start = time.perf_counter()
    baseline = Baseline([each.values.ravel() for each in training], training.parameters)
    baseline_fit = time.perf_counter() - start
    header("Work", "Ours", "Baseline", "Faster by", "At least")
    for name in [name for name in MODELS if name != "standard"]:
        kind = MODELS[name]
        cold = statistics.median(cold_fit(kind, dataset) for _ in range(3))
        faster(f"Fit `{name}`, nothing cached", cold, baseline_fit, 10)
        for label, setting, values, target in (
            ("σ", "sigma", (0.05, 0.09, 0.065), 30),
            ("a threshold", "s0", (0.05, 0.08, 0.1), None),
            ("the energy", "energy", (0.9995, 0.99, 0.9999), None),
        ):
            took = refit(kind, training, setting, values)
            faster(f"Refit `{name}` after {label}", took, baseline_fit, target)
    times = prediction_times([baseline, *models.values()], queries)
    times = dict(zip(["baseline", *models], times, strict=True))
    for name in ("paper", "refined"):
        faster(f"Predict with `{name}`", times[name], times["baseline"])
    faster("Score, detect and decompose one snapshot", *decomposition_times(training))
