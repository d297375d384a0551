"""Cross-validating the airfoil models, here or in a worker."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...support.arrays import Array
from ...tuning.trial import Trial, run_folds
from ..data.dataset import Dataset
from ..data.gridding import to_grid
from ..data.snapshots import Snapshots
from ..models.catalogue import new_model
from ..settings import Settings
from .scores import METRICS, field_errors


def cross_validate(
    training: Snapshots, settings: Settings | None = None, model: str = "paper"
) -> Trial:
    """Estimate a model's error from the training cases alone.

    Folds hold out whole Mach lines, and each is fitted from scratch.

    Parameters
    ----------
    training : Snapshots
        Six or more. Test cases among them are ignored.
    settings : Settings, optional
        The paper's, by default.
    model : str
        "standard", "paper" or "refined".

    Returns
    -------
    Trial

    Raises
    ------
    MsdError
        If there are too few cases, or no such model.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> trial = msd.cross_validate(snapshots, msd.Settings(sigma=0.1), "refined")
    >>> trial.estimate["rel_l2"] < trial.held_out["rel_l2"]
    True
    """
    training, settings = training.train, settings or Settings()

    def fit(kept: Array, predicted: Array) -> tuple[Array, dict[str, int]]:
        # Where shapes differ, the field beside the wall comes from the solver's values.
        fold = training.fold(kept, is_gridded_only=not training.has_shapes)
        fitted = new_model(model, settings).fit_quietly(fold)
        ranks = {name: pod.rank for name, pod in fitted.pods().items()}
        return field_errors(fitted, training.select(predicted)), ranks

    work = partial(run_folds, model, settings, training.space, METRICS, fit)
    trial = training.remember(("trial", new_model(model, settings).key()), work)
    return replace(trial, settings=settings)


class TuningTask:
    """Workers receive the training cases as CFD points, and grid them once each."""

    def __init__(self, training: Snapshots, model: str) -> None:
        cases = tuple(replace(each.case, airfoil=each.domain.airfoil) for each in training.train)
        dataset, speed = Dataset(cases, training.domain.airfoil), training.quantity.sound_speed
        self._grid_anew = partial(to_grid, dataset, training.domain.grid, sound_speed=speed)
        self._training: Snapshots | None = training
        self._model, self.key = model, (training.train.key, model)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_training": None}

    def run(self, settings: Settings) -> Trial:
        self._training = self._training or self._grid_anew()
        return cross_validate(self._training, settings, self._model)
