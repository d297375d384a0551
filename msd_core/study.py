"""One dataset and everything derived from it, computed on demand and cached."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast
from weakref import WeakValueDictionary

from .airfoil.data.dataset import Dataset
from .airfoil.data.gridding import gridded
from .airfoil.decomposition.decompose import Decomposition, decompose
from .airfoil.decomposition.survey import DetectionSurvey, survey
from .airfoil.evaluation.cross_validation import TuningTask, cross_validate
from .airfoil.evaluation.diagnosis import Diagnosis, diagnose
from .airfoil.evaluation.projection import pod_errors
from .airfoil.evaluation.scores import Scores, evaluate
from .airfoil.models.catalogue import new_model
from .airfoil.models.context import context_of
from .airfoil.models.error_bars import ErrorBars
from .airfoil.models.model import Model, check_training
from .airfoil.models.refined import RefinedModel
from .airfoil.settings import SOUND_SPEED, Settings
from .meshes.grid import Grid
from .numerics.suspects import Suspect
from .support.cache import Value
from .support.common import Array, Cache, MsdError
from .support.disk_cache import on_disk
from .support.settings import Stage
from .tuning.trial import Trial


class Study:
    """What the dashboard and the command work on. Safe to share between threads.

    Its results live in `cache`, which several studies may share, and go with it.
    """

    def __init__(
        self,
        dataset: Dataset,
        grid: Grid | None = None,
        sound_speed: float = SOUND_SPEED,
        lean: bool = False,
        cache: Cache | None = None,
    ) -> None:
        self.dataset, self.cache = dataset, cache or Cache(0)
        self.snapshots = gridded(dataset, grid or Grid(), None, sound_speed, lean, self.cache)
        self.training, self.domain = self.snapshots.train, self.snapshots.domain
        self.cases, self.default_settings = self.snapshots, Settings()  # as `FieldStudy` has them
        # A fit lives on for as long as any browser tab shows it, however many have come since.
        self._in_use: WeakValueDictionary[Any, Any] = WeakValueDictionary()

    def remarks(self) -> list[str]:
        """What the user should know about this data before trusting a result."""
        dropped = [note for note in self.dataset.notes if note.startswith("Dropped")]
        return [*dropped, *self.training.space.remarks()]

    def suspects(self) -> tuple[Suspect, ...]:
        """Among the training cases."""
        return self.training.suspects

    def without_suspects(self, **changes: Any) -> Dataset:
        dataset, suspects = self.dataset, self.suspects()
        dropped = {self.training[each.index].case for each in suspects}
        notes = (f"Dropped as suspect: {each}." for each in suspects)
        cases = tuple(case for case in dataset.cases if case not in dropped)
        name = f"{dataset.name} without suspects"
        return replace(dataset, cases=cases, name=name, notes=(*dataset.notes, *notes), **changes)

    def start_case(self, alpha: float, mach: float) -> int:
        """The case nearest to a flight condition, with any other parameters near their middle."""
        space = self.snapshots.space
        middle = space.named(space.at_shares(0.5))
        wanted = {"alpha": alpha, "mach": mach if len(middle) == 2 else min(mach, middle["mach"])}
        return self.snapshots.nearest(**(middle | wanted))

    def decompose(self, case: int, settings: Settings) -> Decomposition:
        return decompose(self.snapshots[case], self.training, settings)

    def survey(self, settings: Settings) -> DetectionSurvey:
        return survey(self.training, settings)

    def model(self, name: str, settings: Settings) -> Model[Any]:
        """The model fitted to the training cases. Equal settings share one fit."""
        model = new_model(name, settings)
        check_training(self.training)
        key = "fit", model.key()
        parts = self._in_use[key] = self._in_use.get(key) or self._kept(
            model.parts_type, key, settings, lambda: model.fit_quietly(self.training).parts_
        )
        return model.adopt(
            parts, self.training.remember("context", lambda: context_of(self.training))
        )

    def calibrated(self, settings: Settings) -> RefinedModel:
        """The refined model with its error bars."""
        model = cast(RefinedModel, self.model("refined", settings))
        model.error_bars_ = self._kept(
            ErrorBars,
            ("error bars", model.key()),
            settings,
            lambda: model.calibrate(self.training).error_bars_,
        )
        return model

    def complete_model(self, name: str, settings: Settings) -> tuple[Model[Any], str]:
        """A model to take away, with error bars if it can have them, and a remark if not."""
        model = self.model(name, settings).keep_loads(self.training)
        if not isinstance(model, RefinedModel):
            return model, ""
        try:
            return self.calibrated(settings).keep_loads(self.training), ""
        except MsdError as error:
            return model, f"The model has no error bars. {error}"

    def scores(self, name: str, settings: Settings, subset: str) -> Scores:
        """The model's errors on the "train" or on the "test" cases."""
        cases = getattr(self.snapshots, subset)
        sectors = settings.centerline, settings.sector_start, settings.wake_start
        measures = settings.key(Stage.MEASURE, Stage.MEASURE), sectors
        key = "scores", cases.key, new_model(name, settings).key(), measures
        return self._kept(
            Scores, key, settings, lambda: evaluate(self.model(name, settings), cases)
        )

    def all_scores(self, name: str, settings: Settings) -> dict[str, Scores]:
        subsets = ["train"] + ["test"] * bool(self.snapshots.test)
        return {subset: self.scores(name, settings, subset) for subset in subsets}

    def pod_errors(self, name: str, settings: Settings, subset: str) -> Array:
        """The relative L2 error of each case, were the model's regression exact."""
        cases = getattr(self.snapshots, subset)
        return cases.remember(
            ("POD errors", new_model(name, settings).key()),
            lambda: pod_errors(self.model(name, settings), self.training, cases),
        )

    def trial(self, name: str, settings: Settings) -> Trial:
        key = "kept trial", new_model(name, settings).key()
        found = self._kept(
            Trial, key, settings, lambda: cross_validate(self.training, settings, name)
        )
        return replace(found, settings=settings)

    def tuning_task(self, name: str) -> TuningTask:
        new_model(name, Settings())  # refuses an unknown name before any worker starts
        return TuningTask(self.training, name)

    def diagnosis(self, name: str, settings: Settings) -> Diagnosis:
        return diagnose(self.trial, name, settings)

    def warning(self, name: str, settings: Settings) -> str:
        """If the model is poor: why, and what to do about it."""
        return str(self.diagnosis(name, settings))

    def _kept(
        self,
        kind: type[Value],
        key: tuple[Any, ...],
        settings: Settings,
        compute: Callable[[], Any],
    ) -> Value:
        # A user's own function has no lasting identity to file a result under.
        if self.dataset.private or not settings.is_plain:
            return self.training.remember(key, compute)
        return self.training.remember(key, lambda: on_disk(kind, (self.training.key, key), compute))
