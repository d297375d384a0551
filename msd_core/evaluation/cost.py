"""The paper's appendix A.1: what more modes buy, and what a model costs."""

import time
from dataclasses import dataclass

import numpy as np

from ..data.snapshots import Snapshots
from ..rom.catalogue import new_model
from ..rom.model import FieldModel
from ..rom.regression import fit_regression
from ..rom.standard import StandardModel, plain_ensemble
from ..settings import Settings
from ..support.arrays import Array
from ..support.memo import clear_memory
from .scores import field_errors

RANKS = (5, 10, 20, 40, 59, 80, 100, 125, 150, 200)
_QUERIES = 100


@dataclass(frozen=True, eq=False)
class RankStudy:
    """Errors of the standard model as (rank, [relative L2, Cp MAE])."""

    ranks: list[int]
    means: Array
    ninetieth: Array  # percentile


@dataclass(frozen=True)
class Cost:
    """Times are in seconds."""

    regressions: dict[str, int]
    fit: float
    median: float  # of one prediction
    ninetieth: float


def rank_study(training: Snapshots, cases: Snapshots, settings: Settings) -> RankStudy:
    ensemble = plain_ensemble(training)
    ranks = sorted({min(rank, ensemble.rank_for(1)) for rank in RANKS})
    errors = []
    for rank in ranks:
        pod, coefficients = ensemble.truncate(rank)
        parts = FieldModel(pod, fit_regression(training.parameters, coefficients, settings))
        model = StandardModel(settings)
        model.adopt(parts, training.domain, training.parameters, training.sound_speed)
        errors.append(field_errors(model, cases))
    return RankStudy(ranks, np.mean(errors, axis=1), np.percentile(errors, 90, axis=1))


def measure_cost(training: Snapshots, name: str, settings: Settings) -> Cost:
    """Fit from gridded and scored snapshots with nothing else reused, then time predictions."""
    clear_memory("msd_core.rom")
    start = time.perf_counter()
    model = new_model(name, settings).fit(training)
    fit = time.perf_counter() - start
    box = training.parameters.min(axis=0), training.parameters.max(axis=0)
    times = []
    for alpha, mach in np.random.default_rng(0).uniform(*box, (_QUERIES, 2)).tolist():
        start = time.perf_counter()
        model.predict(alpha, mach)
        times.append(time.perf_counter() - start)
    return Cost(model.regression_counts(), fit, *np.percentile(times, [50, 90]).tolist())
