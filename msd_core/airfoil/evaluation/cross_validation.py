"""Cross-validating the airfoil models, here or in a worker."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...numerics.folds import make_folds
from ...support.arrays import Array
from ...tuning.trial import Trial, run_folds
from ..data.dataset import Dataset
from ..data.gridding import to_grid
from ..data.snapshots import Snapshots
from ..models.catalogue import new_model
from ..settings import Settings
from .scores import METRICS, field_errors


def cross_validate(training: Snapshots, settings: Settings | None, model: str) -> Trial:
    """Cross-validate the named model on the training cases. The result is cached."""
    training, settings = training.train, settings or Settings()

    def fit(kept: Array, predicted: Array) -> tuple[Array, dict[str, int]]:
        # Where shapes differ, the field beside the wall comes from the solver's values.
        fold = training.fold(kept, is_gridded_only=not training.has_shapes)
        fitted = new_model(model, settings).fit_quietly(fold)
        ranks = {name: pod.rank for name, pod in fitted.pods().items()}
        return field_errors(fitted, training.select(predicted)), ranks

    work = partial(run_folds, model, settings, make_folds(training.space), METRICS, fit)
    trial = training.remember(("trial", new_model(model, settings).key()), work)
    return replace(trial, settings=settings)


class TuningTask:
    """A cross-validation that can be sent to worker processes.

    Each worker receives the training cases as CFD points, and grids them once.
    """

    def __init__(self, training: Snapshots, model: str) -> None:
        cases = tuple(replace(each.case, airfoil=each.domain.airfoil) for each in training.train)
        dataset, speed = Dataset(cases, training.domain.airfoil), training.quantity.sound_speed
        self._regrid = partial(to_grid, dataset, training.domain.grid, sound_speed=speed)
        self._training: Snapshots | None = training
        self._model, self.key = model, (training.train.key, model)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_training": None}

    def run(self, settings: Settings) -> Trial:
        self._training = self._training or self._regrid()
        return cross_validate(self._training, settings, self._model)
