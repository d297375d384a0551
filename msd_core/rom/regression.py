"""Regression from (α, M∞) to any number of outputs, by the method that the settings name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..settings import Settings
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.threads import map_threads
from .gp import GaussianProcesses, fit_processes, input_scales
from .spline import Spline, fit_spline


@dataclass(frozen=True, eq=False)
class Estimators:
    """A scikit-learn regressor cloned for each output, on standardized inputs and outputs."""

    estimators: list[Any]
    centre: Array
    scales: Array
    means: Array
    spreads: Array

    def predict(self, point: Array) -> Array:
        query = ((point - self.centre) / self.scales)[None]
        values = [np.ravel(estimator.predict(query))[0] for estimator in self.estimators]
        return self.means + self.spreads * np.array(values)


Regression = GaussianProcesses | Spline | Estimators


def fit_regression(inputs: Array, outputs: Array, settings: Settings) -> Regression:
    """Fit `outputs` (case, output) over `inputs` (case, 2)."""
    if not isinstance(settings.regression, str):
        return _fit_estimators(inputs, outputs, settings.regression)
    if settings.regression == "thin-plate":
        return fit_spline(inputs, outputs)
    if settings.regression == "skewed":
        return fit_spline(inputs, outputs, settings.mach_per_degree)
    return fit_processes(inputs, outputs, "matern" if settings.regression == "matern" else "gp")


def _fit_estimators(inputs: Array, outputs: Array, regressor: Any) -> Estimators:
    from sklearn.base import clone  # slow to import, and needed only here

    centre, scales = inputs.mean(axis=0), input_scales(inputs)
    means, spreads = outputs.mean(axis=0), input_scales(outputs)

    def fit(column: Array) -> Any:
        try:
            return clone(regressor).fit((inputs - centre) / scales, column)
        except ValueError as error:
            raise MsdError(
                f"{regressor!r} failed on {len(inputs)} cases: {error} "
                "Change the regressor, or raise min_snapshots."
            ) from error

    fitted = map_threads(fit, ((outputs - means) / spreads).T, "Fitting regressors")
    return Estimators(fitted, centre, scales, means, spreads)
