"""Sweeps of one setting, and a joint search over σ and the thresholds."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ..evaluation.cross_validation import Trial
from ..settings import RANGES, SEARCH_TRIALS, Settings
from ..support.arrays import Array
from ..support.errors import MsdError

# Cross-validates candidates and yields their trials as they finish, here or on a cluster.
Runner = Callable[[Sequence[Settings]], Iterable[Trial]]

SWEEP_POINTS = 9


def sweep_values(name: str, count: int = SWEEP_POINTS) -> list[float]:
    """Evenly spaced logarithms over the useful range of a setting."""
    if name not in RANGES:
        raise MsdError(f"{name} has no range to sweep. Choose {', '.join(RANGES)}, or give values.")
    return [_two_digits(value) for value in np.geomspace(*RANGES[name], count)]


def sweep_candidates(base: Settings, name: str, values: Iterable[float]) -> list[Settings]:
    return [base.pushed(name, value) for value in values]


def suggest(base: Settings, run: Runner, trials: int = SEARCH_TRIALS) -> Iterator[Trial]:
    """Try `base`, a Latin hypercube over RANGES, and a smaller one around the best so far."""
    random, done = np.random.default_rng(0), []
    low, high = np.log(list(RANGES.values())).T
    wide = (2 * (trials - 1) + 2) // 3
    for trial in run([base, *_hypercube(base, low, high, wide, random)]):
        done.append(trial)
        yield trial
    centre = [getattr(best_of(done).settings, name) for name in RANGES]
    middle, radius = np.log(np.clip(centre, np.exp(low), np.exp(high))), (high - low) / 6
    near = np.maximum(middle - radius, low), np.minimum(middle + radius, high)
    yield from run(_hypercube(base, *near, trials - 1 - wide, random))


def along(name: str, trials: Iterable[Trial | None]) -> list[Trial]:
    """Those that exist, one for each value of a setting, in ascending order."""
    by_value = {getattr(each.settings, name): each for each in trials if each}
    return [by_value[value] for value in sorted(by_value)]


def best_of(trials: Iterable[Trial]) -> Trial:
    """The lowest estimate of the relative L2 error; the earliest, among equals."""
    return min(trials, key=lambda trial: trial.estimate["rel_l2"])


def _hypercube(
    base: Settings, low: Array, high: Array, count: int, random: np.random.Generator
) -> list[Settings]:
    strata = np.array([random.permutation(count) + 0.5 for _ in RANGES]).T / max(count, 1)
    points = np.exp(low + strata * (high - low))
    return [base.replace(**dict(zip(RANGES, map(_two_digits, row), strict=True))) for row in points]


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
