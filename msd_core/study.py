"""One dataset and everything derived from it, computed on demand and cached."""

from collections.abc import Callable
from typing import Any, cast
from weakref import WeakValueDictionary

from .data.dataset import Dataset
from .data.grid import Grid
from .data.snapshots import SOUND_SPEED, to_grid
from .decomposition.decompose import Decomposition, decompose
from .evaluation.scores import Scores, evaluate
from .rom.catalogue import new_model
from .rom.model import Model, check_training
from .rom.refined import RefinedModel
from .settings import Settings, Stage
from .support.disk_cache import on_disk
from .support.errors import MsdError
from .support.memo import MEGABYTE, memoize
from .support.records import size_of
from .uncertainty.calibration import calibrate
from .uncertainty.error_bars import ErrorBars


class Study:
    """What the dashboard and the command work on. Safe to share between threads."""

    def __init__(
        self,
        dataset: Dataset,
        grid: Grid | None = None,
        sound_speed: float = SOUND_SPEED,
        lean: bool = False,
    ) -> None:
        self.dataset = dataset
        self.snapshots = to_grid(dataset, grid, sound_speed=sound_speed, lean=lean)
        self.domain = self.snapshots.domain

    def decompose(self, case: int, settings: Settings) -> Decomposition:
        return decompose(self.snapshots[case], self.snapshots.train, settings)

    def model(self, name: str, settings: Settings) -> Model[Any]:
        """The model fitted to the training cases. Equal settings share one fit."""
        model, training = new_model(name, settings), self.snapshots.train
        check_training(training)
        parts = _parts(self, model)
        return model.adopt(parts, self.domain, training.parameters, training.sound_speed)

    def calibrated(self, settings: Settings) -> RefinedModel:
        """The refined model with its error bars."""
        model = cast(RefinedModel, self.model("refined", settings))
        model.error_bars_ = _error_bars(self, model)
        return model

    def complete_model(self, name: str, settings: Settings) -> tuple[Model[Any], str]:
        """A model to take away, with error bars if it can have them, and a remark if not."""
        model = self.model(name, settings)
        if not isinstance(model, RefinedModel):
            return model, ""
        try:
            return self.calibrated(settings), ""
        except MsdError as error:
            return model, f"The model has no error bars. {error}"

    def scores(self, name: str, settings: Settings) -> dict[str, Scores]:
        """The model's errors under "train" and, if there are test cases, "test"."""
        return _scores(self, name, settings)


def _fit_key(study: Study, model: Model[Any]) -> tuple[Any, ...]:
    return study.snapshots.train.key, model.key()


# A fit lives on for as long as any browser tab shows it, however many others have come since.
_in_use: WeakValueDictionary[Any, Any] = WeakValueDictionary()


@memoize(90 * MEGABYTE, key=_fit_key, size=size_of)
def _parts(study: Study, model: Model[Any]) -> Any:
    key, training = _fit_key(study, model), study.snapshots.train
    parts = _in_use.get(key) or _stored(
        model.parts_type, study, model, lambda: model.fit(training).parts_
    )
    _in_use[key] = parts
    return parts


@memoize(8, key=_fit_key)
def _error_bars(study: Study, model: Model[Any]) -> ErrorBars:
    return _stored(ErrorBars, study, model, lambda: calibrate(model, study.snapshots.train))


def _stored(kind: type, study: Study, model: Model[Any], compute: Callable[[], Any]) -> Any:
    # A user's own function has no lasting identity to file a result under.
    if study.dataset.private or not model.settings.is_plain:
        return compute()
    return on_disk(kind, _fit_key(study, model), compute)


@memoize(
    64,
    key=lambda study, name, settings: (
        study.snapshots.key,
        new_model(name, settings).key(),
        settings.key(Stage.MEASURE, Stage.MEASURE),
        (settings.centerline, settings.sector_start, settings.wake_start),
    ),
)
def _scores(study: Study, name: str, settings: Settings) -> dict[str, Scores]:
    model = study.model(name, settings)
    subsets = {"train": study.snapshots.train, "test": study.snapshots.test}
    return {label: evaluate(model, subset) for label, subset in subsets.items() if len(subset)}
