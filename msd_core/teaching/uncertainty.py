"""The numbers behind the views of an uncertain flow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..numerics.parameters import Space
from ..numerics.surrogate import Surrogate
from ..numerics.table import Table
from ..questions.propagation import DRAWS, propagated
from ..stored.netcdf import marked_bytes
from ..support.arrays import Array
from .overview import Histogram

USUAL_SPREAD, MOST_SPREAD = 0.02, 0.15  # of a parameter's range
_BINS = 16


@dataclass(frozen=True, eq=False)
class Outcome:
    """One model's statistics. Call it with a variable's name for its values."""

    table: Table
    coordinates: list[str]  # the names of the variables that are coordinates

    def __call__(self, name: str) -> Array:
        return self.table.variables[name].values

    def __contains__(self, name: str) -> bool:
        return name in self.table.variables

    @property
    def draws(self) -> int:
        return len(self("extrapolated"))

    @property
    def is_complete(self) -> bool:
        """Whether it has the full number of draws."""
        return self.draws == DRAWS


def outcomes(
    models: Mapping[str, Surrogate[Any]],
    condition: Mapping[str, float],
    spreads: Mapping[str, float],
    draws: int = DRAWS,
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
    return {name: Outcome(*propagated(each, conditions, draws)) for name, each in models.items()}


def outcomes_to_bytes(
    found: Mapping[str, Outcome], best: str, settings: Any, spreads: Mapping[str, float]
) -> bytes:
    """Return the statistics of the model `best` as the file that `msd propagate` writes.

    Those of any other model follow, with its name after theirs.
    """
    ours = found[best]
    variables = dict(ours.table.variables)
    for model in found.keys() - {best}:
        for name, variable in found[model].table.variables.items():
            if name not in ours.coordinates and variable.dimensions != (name,):
                own = f"{name}_{model}"
                variables[f"msd_{own}" if own in variables else own] = variable
    about = asdict(settings) | ours.table.attributes | {"coordinates": " ".join(ours.coordinates)}
    about["spreads"] = ", ".join(f"{name} = {each:g}" for name, each in spreads.items())
    return marked_bytes(Table(variables, about), "fields", 1)


def spread_slider(space: Space, name: str) -> tuple[float, float, float]:
    """Return the end, the step and the first value of the slider for a parameter's spread."""
    span = float(space.span[space.axis(name)])
    end, usual = (float(f"{share * span:.1g}") for share in (MOST_SPREAD, USUAL_SPREAD))
    return end, float(f"{10 ** math.floor(math.log10(end / 40)):.1g}"), usual


def widest_spread(space: Space, name: str) -> float:
    """Return the largest spread that can be typed: the parameter's whole range."""
    return float(f"{space.span[space.axis(name)]:.4g}")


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
