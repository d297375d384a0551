"""POD of an ensemble, and a regression of its coefficients."""

from dataclasses import dataclass

from ..support.arrays import Array
from .pod import Ensemble, Pod
from .regression import Fitter, Regression


@dataclass(frozen=True, eq=False)
class FieldModel:
    pod: Pod
    regression: Regression

    def predict(self, inputs: Array) -> Array:
        return self.pod.reconstruct(self.regression.predict(inputs))


def fit_field(ensemble: Ensemble, energy: float, fit: Fitter) -> FieldModel:
    pod, coefficients = ensemble.truncate(ensemble.rank_for(energy))
    return FieldModel(pod, fit(coefficients))
