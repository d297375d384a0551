"""The numbers behind the views of an uncertain flow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.parameters import Space
from ..numerics.surrogate import Surrogate
from ..questions.propagation import propagated
from ..stored.table import Table
from ..support.arrays import Array
from .overview import Histogram

USUAL_SPREAD, MOST_SPREAD = 0.02, 0.15  # of a parameter's range
_BINS = 16


@dataclass(frozen=True, eq=False)
class Outcome:
    """One model's statistics. Call it with a variable's name for its values."""

    table: Table

    def __call__(self, name: str) -> Array:
        return self.table.variables[name].values

    def __contains__(self, name: str) -> bool:
        return name in self.table.variables

    @property
    def draws(self) -> int:
        return len(self("extrapolated"))


def outcomes(
    models: Mapping[str, Surrogate[Any]],
    condition: Mapping[str, float],
    spreads: Mapping[str, float],
    draws: int,
) -> dict[str, Outcome]:
    """Return each model's statistics when the parameters are normal about a condition.

    `spreads` are standard deviations. That of a logarithmic parameter is in decades.
    """
    from scipy import stats  # slow to import

    space, conditions = next(iter(models.values())).space_, dict[str, Any](condition)
    for name, spread in spreads.items():
        centre, parameter = condition[name], space.parameter(name)
        if spread and parameter.logarithmic:
            conditions[name] = stats.lognorm(spread * math.log(10), scale=centre)
        elif spread:
            low, high = ((end - centre) / spread for end in parameter.limits)
            conditions[name] = stats.truncnorm(max(low, -9), min(high, 9), centre, spread)
    return {name: Outcome(propagated(each, conditions, draws)[0]) for name, each in models.items()}


def spread_slider(space: Space, name: str) -> tuple[float, float, float]:
    """Return the end, the step and the first value of the slider for a parameter's spread."""
    span = float(space.span[space.axis(name)])
    end, usual = (float(f"{share * span:.1g}") for share in (MOST_SPREAD, USUAL_SPREAD))
    return end, float(f"{10 ** math.floor(math.log10(end / 40)):.1g}"), usual


def draws_in_a_drag(size: int) -> int:
    """Return how many draws of fields with this many values can keep up with a slider."""
    return 16 if size <= 70_000 else 4


def round_limit(values: Array, share: float) -> float:
    """Return a round number that this share of the positive values lie below, to end a scale."""
    positive = values[values > 0]
    top = float(np.quantile(positive, share)) if len(positive) else 1.0
    unit = 10.0 ** math.floor(math.log10(top))
    return next(unit * each for each in (1, 2, 5, 10) if unit * each >= top)


def histograms(samples: Sequence[Array]) -> list[Histogram]:
    """Return a histogram of each sample, on the same bins."""
    edges = np.histogram_bin_edges(np.concatenate(samples), _BINS)
    return [Histogram(edges, np.histogram(each, edges)[0]) for each in samples]
