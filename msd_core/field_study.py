"""One set of fields and everything derived from it, computed on demand and cached."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from .fronts import FIELD_MODEL_NAMES
from .fronts.data import labelled
from .fronts.data.cases import Cases, cases_of
from .fronts.data.roles import Names
from .fronts.decomposition.parts import split_case, split_of
from .fronts.decomposition.split import Splitter
from .fronts.decomposition.survey import FrontSurvey, survey_of
from .fronts.evaluation import bands
from .fronts.evaluation.diagnosis import diagnose
from .fronts.evaluation.scores import FieldScores, FieldTuningTask, cross_validate, fit_key, score
from .fronts.files.field_file import fields_bytes
from .fronts.model import FrontModel
from .fronts.models.ensembles import pod_of
from .fronts.models.fits import Fit, fit_fronts, fit_named, trainable
from .fronts.models.transport import Transport
from .fronts.registration.frames import Registration, registration_of
from .fronts.settings import FrontSettings
from .numerics.pod import Pod
from .numerics.suspects import Suspect
from .support.common import MEGABYTE, Array, Cache, MsdError
from .support.input_file import errors_named_after
from .tuning.trial import Trial

_SAME = 1e-5  # of the ranges: conditions this near are one
_BYTES_PER_VALUE = 12  # for the frames, those of the folds, and the modes


@dataclass(frozen=True, eq=False)
class FieldSet:
    """Checked cases under a name. Nothing of a private one is kept on disk."""

    cases: Cases
    name: str
    notes: tuple[str, ...] = ()
    private: bool = False

    @classmethod
    def of(cls, data: Any, name: str, fields: Names = None, parameters: Names = None) -> "FieldSet":
        with errors_named_after(name):
            cases = cases_of(data, fields, parameters, Cache(0))
            if cases.is_test.all():
                raise MsdError("every case is a test case. Mark some as 'train'.")
        if doubts := data.attrs.get("doubts"):
            cases = replace(cases, doubts=(str(doubts), *cases.doubts))
        return cls(cases, name, tuple(str(data.attrs.get("notes", "")).splitlines()))

    def summary(self) -> str:
        return self.cases.summary()

    def to_bytes(self) -> bytes:
        return fields_bytes(
            labelled.as_xarray(self.cases).assign_attrs(notes="\n".join(self.notes))
        )


class FieldStudy:
    """What the dashboard and the command work on, as `Study` is for an airfoil."""

    model_names = FIELD_MODEL_NAMES

    def __init__(self, dataset: FieldSet, cache: Cache | None = None) -> None:
        """`cache` may be shared with other studies. Its budget grows to suit the largest."""
        cache, size = cache or Cache(0), dataset.cases.values.size
        cache.budget = max(cache.budget, 100 * MEGABYTE + _BYTES_PER_VALUE * size)
        self.dataset = dataset
        self.cases = replace(dataset.cases, cache=cache, is_kept_on_disk=not dataset.private)
        self.training = self.cases.train
        # A refit is quick, and so is kept only while it is the last, or some browser tab shows it.
        self._in_use: WeakValueDictionary[FrontSettings, Transport] = WeakValueDictionary()
        self._last: Transport | None = None

    @cached_property
    def default_settings(self) -> FrontSettings:
        return self.completed(FrontSettings())

    @property
    def survey(self) -> FrontSurvey:
        return survey_of(self.training.merged)

    def completed(self, settings: FrontSettings) -> FrontSettings:
        """With a σ, to two digits if it is the default."""
        return settings.replace(sigma=settings.sigma or float(f"{self.survey.sigma:.2g}"))

    def remarks(self) -> list[str]:
        """What the user should know about this data before trusting a result."""
        dropped = [note for note in self.dataset.notes if note.startswith("Dropped")]
        return [*dropped, *self.cases.doubts, *self.training.space.remarks()]

    def suspects(self) -> tuple[Suspect, ...]:
        """Among the training cases."""
        return self.training.suspects

    def training_suspects(self) -> list[int]:
        """Their indices among all cases."""
        return np.flatnonzero(~self.cases.is_test)[
            [each.index for each in self.suspects()]
        ].tolist()

    def without_suspects(self, **changes: Any) -> FieldSet:
        kept, old = np.delete(np.arange(len(self.cases)), self.training_suspects()), self.dataset
        notes = *old.notes, *(f"Dropped as suspect: {each}." for each in self.suspects())
        name = f"{old.name} without suspects"
        return replace(old, cases=old.cases.select(kept), name=name, notes=notes, **changes)

    def nearest(self, condition: dict[str, float]) -> int:
        """A case that is right there, or else a training case: a slider then stays on one run."""
        gaps = self.cases.space.distances(condition)
        return int((gaps + (self.cases.is_test & (gaps > _SAME)) * 1e9).argmin())

    def case_at(self, condition: dict[str, float]) -> int | None:
        gaps = self.cases.space.distances(condition)
        return int(gaps.argmin()) if gaps.min() <= _SAME else None

    def splitter(self, settings: FrontSettings) -> Splitter:
        """Return the operator that splits a field into p̃ and p*."""
        survey = self.survey
        return Splitter(self.cases.places, survey.typical_slopes, survey.completed(settings))

    def decompose(self, case: int, settings: FrontSettings) -> Any:
        return split_case(self.cases, self.splitter(settings), case)

    def parts(self, case: int, settings: FrontSettings) -> dict[str, Array]:
        """p, p̃, p* and the indicator (field, place), by the endings of their names."""
        values = self.cases.in_units(self.cases.values[case])
        return split_of(self.cases, self.splitter(settings), values)

    def fit(self, name: str, settings: FrontSettings) -> Fit:
        if name == FrontModel.name:
            return self.transport(settings)
        return self.training.remember(
            ("fit", name), lambda: fit_named(name, self.training, settings)
        )

    def transport(self, settings: FrontSettings) -> Transport:
        found = self._in_use.get(settings) or fit_fronts(self.training, settings)
        self._last = self._in_use[settings] = found
        return found

    def registration(self) -> Registration:
        return registration_of(trainable(self.training))

    def predicted(self, name: str, settings: FrontSettings, point: Array) -> Array:
        """(field, place), in the user's units."""
        return self.cases.in_units(self.fit(name, settings).at(self.cases.space.scaled(point)))

    def comparison(self, model: FrontModel, condition: dict[str, float]) -> Any:
        """A prediction with its band, if any, beside standard POD's and the solver's case there."""
        found, cases = model.predict(**condition), self.cases
        point = cases.space.condition(condition)
        beside = {"_standard": self.predicted("standard", self.default_settings, point)}
        if (case := self.case_at(condition)) is not None:
            beside["_reference"] = cases.in_units(cases.values[case])
        if model.error_bars_:
            found = found.assign({f"{k}_band": v for k, v in model.band(found).data_vars.items()})
        for name, variable in labelled.table_of(cases, beside).variables.items():
            found[f"msd_{name}" if name in found.variables else name] = tuple(variable)
        return found.assign_attrs(model=model.name)

    def calibrated(self, settings: FrontSettings) -> FrontModel:
        parts = self.transport(settings)
        bars = self.training.remember(("error bars", settings), lambda: bands.calibrate(parts))
        return FrontModel(settings).adopt(parts, bars)

    def complete_model(self, name: str, settings: FrontSettings) -> tuple[FrontModel, str]:
        """A model to take away, with error bars if it can have them, and a remark if not."""
        if name != FrontModel.name:
            raise MsdError(f"Fields without an airfoil have no {name} model to save. Choose front.")
        model = FrontModel(settings).adopt(self.transport(settings))
        try:
            return self.calibrated(settings), ""
        except MsdError as error:
            return model, f"The model has no error bars. {error}"

    def pod(self, ensemble: str, field: int, settings: FrontSettings) -> Pod:
        return pod_of(self.transport(settings), ensemble, field)

    def scores(self, name: str, settings: FrontSettings, subset: str) -> FieldScores:
        """The model's errors on the "train" or on the "test" cases."""
        cases = getattr(self.cases, subset)
        return self.cases.remember(
            ("scores", subset, fit_key(name, settings)),
            lambda: score(name, self.fit(name, settings), cases.space.points, cases.values),
        )

    def all_scores(self, name: str, settings: FrontSettings) -> dict[str, FieldScores]:
        subsets = ["train"] + ["test"] * bool(self.cases.test)
        return {subset: self.scores(name, settings, subset) for subset in subsets}

    def trial(self, name: str, settings: FrontSettings) -> Trial:
        return cross_validate(self.training, settings, name)

    def tuning_task(self, name: str) -> FieldTuningTask:
        if name != FrontModel.name:
            raise MsdError(f"Fields without an airfoil have no {name} model to tune. Choose front.")
        return FieldTuningTask(self.training, name)

    def warning(self, name: str, settings: FrontSettings) -> str:
        """If our model is poor: why, and what to do about it."""
        if name != FrontModel.name or not (finding := self._finding(settings)):
            return ""
        usual, own = self.default_settings, self.completed(settings)
        moved = [each for each in own.specs() if getattr(own, each) != getattr(usual, each)]
        if not moved or self._finding(usual):
            return finding
        causes = [n for n in moved if not self._finding(own.pushed(n, getattr(usual, n)))] or moved
        return (
            f"The front model follows the fronts poorly with {own.spelled(causes)}. "
            f"Go back towards {usual.spelled(causes)}, where it does well."
        )

    def _finding(self, settings: FrontSettings) -> str:
        return self.training.remember(
            ("diagnosis", settings), lambda: diagnose(self.transport(settings))
        )
