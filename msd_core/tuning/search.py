"""Sweeps of one setting, and a joint search over σ and the thresholds."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.settings import BaseSettings
from . import SEARCH_TRIALS
from .advice import advise, best_of
from .trial import Trial
from .workers import Runner

SWEEP_POINTS = 9
_MAX_EXTRA_STEPS = 4  # the most steps that a sweep takes beyond its range


def sweep_values(base: BaseSettings, name: str, count: int = SWEEP_POINTS) -> list[float]:
    """Return `count` logarithmically spaced values over the search range of a setting."""
    if name not in base.ranges:
        raise MsdError(
            f"{name} has no range to sweep. Choose {', '.join(base.ranges)}, or give values."
        )
    return [_two_digits(value) for value in np.geomspace(*base.ranges[name], count)]


def sweep_candidates(
    base: BaseSettings, name: str, values: Iterable[float] = ()
) -> list[BaseSettings]:
    """Return the settings to try in a sweep of `name`, over `values` or its search range.

    `base` comes first, since every gain is measured against it.
    """
    others = (base.with_value(name, value) for value in values or sweep_values(base, name))
    return list(dict.fromkeys([base, *others]))


def sweep(
    base: BaseSettings,
    name: str,
    run: Runner,
    values: Sequence[float] = (),
    usual: BaseSettings | None = None,
) -> Iterator[Trial]:
    """Yield the trials of a sweep of one setting.

    Unless `values` are given, continue beyond the search range while the error is still falling.
    That range is the one of the settings `usual`, by default that of `base`.
    """
    done = []
    for trial in run(sweep_candidates(base, name, values or sweep_values(usual or base, name))):
        done.append(trial)
        yield trial
    (low, high), (least, most) = base.ranges[name], base.specs()[name].bounds
    for _ in range(0 if values else _MAX_EXTRA_STEPS):
        advice = advise(done[0], done, name)
        if not advice.open_ends:
            break
        end, factor = getattr(advice.best.settings, name), (high / low) ** (1 / (SWEEP_POINTS - 1))
        beyond = end * factor if end > getattr(base, name) else end / factor
        done += run([base.with_value(name, min(max(_two_digits(beyond), least), most))])
        yield done[-1]


def suggest(base: BaseSettings, run: Runner, trials: int = SEARCH_TRIALS) -> Iterator[Trial]:
    """Yield the trials of a joint search over all tunable settings.

    It tries `base`, its leaps, a Latin hypercube over the ranges, and a smaller one around the best
    so far. If that finds a gain, up to five more trials each undo one change, to see whether it is
    needed.
    """
    random, done = np.random.default_rng(0), []
    low, high = np.log(list(base.ranges.values())).T
    first_count = (2 * (trials - 1) + 2) // 3
    leaps = base.leaps()[:first_count]
    for trial in run(
        [base, *leaps, *_hypercube(base, low, high, first_count - len(leaps), random)]
    ):
        done.append(trial)
        yield trial
    best = best_of(done).settings
    if best in leaps:  # it may lie beyond the ranges of `base`
        low, high = np.log(list(best.ranges.values())).T
    centre = [getattr(best, name) for name in base.ranges]
    middle, radius = np.log(np.clip(centre, np.exp(low), np.exp(high))), (high - low) / 6
    near = np.maximum(middle - radius, low), np.minimum(middle + radius, high)
    for trial in run(_hypercube(base, *near, trials - 1 - first_count, random)):
        done.append(trial)
        yield trial
    for name in reversed(base.ranges):
        simpler = advise(done[0], done).best.settings.with_value(name, getattr(base, name))
        if all(each.settings != simpler for each in done):
            done += run([simpler])
            yield done[-1]


def _hypercube(
    base: BaseSettings, low: Array, high: Array, count: int, random: np.random.Generator
) -> list[BaseSettings]:
    """Return `count` settings on a Latin hypercube. `low` and `high` are logarithms."""
    strata = np.array([random.permutation(count) + 0.5 for _ in base.ranges]).T / max(count, 1)
    points = np.exp(low + strata * (high - low))
    return [
        base.replace(**dict(zip(base.ranges, map(_two_digits, row), strict=True))) for row in points
    ]


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
