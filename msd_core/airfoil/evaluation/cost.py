"""The paper's appendix A.1: what more modes buy, and what a model costs."""

import time
from dataclasses import dataclass, replace

import numpy as np

from ...numerics.regression import FieldModel
from ...support.arrays import Array
from ...support.cache import MEGABYTE, Cache
from ...support.threads import return_freed_memory
from ..data.snapshots import Snapshots
from ..models.catalogue import new_model
from ..models.context import context_of, fitter_for
from ..models.standard import StandardModel, StandardParts, plain_ensemble
from ..settings import Settings
from .scores import field_errors

RANKS = (5, 10, 20, 40, 59, 80, 100, 125, 150, 200)
_QUERIES = 100


@dataclass(frozen=True, eq=False)
class RankStudy:
    """The standard model's errors at each POD rank. Arrays are (rank, [relative L2, Cp MAE])."""

    ranks: list[int]
    means: Array
    ninetieth: Array  # the 90th percentile over the cases


@dataclass(frozen=True)
class Cost:
    """A model's number of regressions, and its times to fit and to predict, in seconds."""

    regressions: dict[str, int]
    fit: float
    median: float  # the median time of one prediction
    ninetieth: float  # the 90th percentile of that time


def rank_study(training: Snapshots, cases: Snapshots, settings: Settings) -> RankStudy:
    """Return the standard model's errors on `cases` at each of the RANKS that the data allow."""
    ensemble = plain_ensemble(training)
    ranks = sorted({min(rank, ensemble.rank_for(1)) for rank in RANKS})
    fit, errors = fitter_for(training.space, settings, training.cache), []
    for rank in ranks:
        pod, coefficients = ensemble.truncate(rank)
        parts = StandardParts(FieldModel(pod, fit(coefficients)))
        model = StandardModel(settings).adopt(parts, context_of(training))
        errors.append(field_errors(model, cases))
    return RankStudy(ranks, np.mean(errors, axis=1), np.percentile(errors, 90, axis=1))


def measure_cost(training: Snapshots, name: str, settings: Settings) -> Cost:
    """Time a fit and single predictions.

    The fit reuses the gridded fields and their scores, and nothing else.
    """
    # Each snapshot keeps its own scores. The cache has room for one lattice of kernels at a time.
    uncached = replace(training, cache=Cache(64 * MEGABYTE), is_fold=True)
    return_freed_memory()
    with training.cache.fit_lock:
        start = time.perf_counter()
        model = new_model(name, settings).fit_quietly(uncached)
        fit = time.perf_counter() - start
    space, times = training.space, []
    for point in space.at_shares(np.random.default_rng(0).random((_QUERIES, len(space.names)))):
        condition, start = space.named(point), time.perf_counter()
        model.predict(**condition)
        times.append(time.perf_counter() - start)
    median, ninetieth = np.percentile(times, [50, 90]).tolist()
    return Cost(regressions=model.regression_counts(), fit=fit, median=median, ninetieth=ninetieth)
