"""Regression from the parameters to any number of outputs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..support.arrays import Array
from ..support.cache import Cache
from ..support.errors import MsdError
from ..support.threads import map_threads
from .gp import GaussianProcesses, fit_processes
from .parameters import Space
from .pod import Ensemble, Pod
from .spline import Spline, SplineFitter, design_of


@dataclass(frozen=True, eq=False)
class Estimators:
    """A scikit-learn regressor cloned for each output, on standardized inputs and outputs."""

    estimators: list[Any]
    centre: Array
    scales: Array
    means: Array
    spreads: Array

    def predict(self, inputs: Array) -> Array:
        queries, values = (
            (inputs - self.centre) / self.scales,
            np.empty((len(self.means), len(inputs))),
        )
        for row, estimator in zip(values, self.estimators, strict=True):
            try:
                row[:] = np.reshape(estimator.predict(queries), len(inputs))
                if not np.isfinite(row).all():
                    raise ValueError("its values are not finite")
            except Exception as error:  # the user's code may raise anything
                raise MsdError(
                    f"{estimator!r} failed to predict: {error}. "
                    "Change the regressor, or raise min_snapshots."
                ) from error
        return self.means + self.spreads * values.T


# Each has `predict(inputs)`, which maps (condition, input) to (condition, output).
Regression = GaussianProcesses | Spline | Estimators
Fitter = Callable[[Array], Regression]  # fits a regression to outputs (case, output)


@dataclass(frozen=True, eq=False)
class FieldModel:
    """POD of an ensemble, and a regression of its coefficients."""

    pod: Pod
    regression: Regression

    def predict(self, inputs: Array) -> Array:
        return self.pod.reconstruct(self.regression.predict(inputs))


def fit_field(ensemble: Ensemble, energy: float, fit: Fitter) -> FieldModel:
    """Truncate the POD at the fraction `energy`, and regress its coefficients with `fit`."""
    pod, coefficients = ensemble.truncate(ensemble.rank_for(energy))
    return FieldModel(pod, fit(coefficients))


def fitter_of(method: Any, space: Space, cache: Cache) -> Fitter:
    """Return a function that fits a regression over `space` to outputs (case, output).

    `method` is "thin-plate", "gp", "matern" or a scikit-learn regressor.
    """
    if method == "thin-plate":
        return SplineFitter(space, design_of(space, np.diag(1 / space.deviations)))
    fit: Callable[[Space, Array], Regression] = partial(_fit_estimators, regressor=method)
    if isinstance(method, str):
        fit = partial(fit_processes, correlation=method, cache=cache)
    return lambda outputs: fit(space.merged, space.averaged(outputs))


def _fit_estimators(space: Space, outputs: Array, regressor: Any) -> Estimators:
    from sklearn.base import clone  # slow to import, and needed only here

    centre, means = space.coordinates.mean(axis=0), outputs.mean(axis=0)
    spreads = np.where(np.ptp(outputs, axis=0) > 0, outputs.std(axis=0), 1.0)

    def fit(column: Array) -> Any:
        try:
            return clone(regressor).fit((space.coordinates - centre) / space.deviations, column)
        except Exception as error:
            raise MsdError(
                f"{regressor!r} failed on {len(space)} cases: {error} "
                "Change the regressor, or raise min_snapshots."
            ) from error

    fitted = map_threads(fit, ((outputs - means) / spreads).T, "Fitting regressors")
    return Estimators(fitted, centre, space.deviations, means, spreads)
