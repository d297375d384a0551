"""One set of fields and everything derived from it, computed on demand and cached."""

from dataclasses import replace
from typing import Any

import numpy as np

from .fronts import FIELD_MODEL_NAMES, bands, labelled
from .fronts.cases import Cases, cases_of
from .fronts.diagnosis import diagnose
from .fronts.ensembles import pod_of
from .fronts.fits import Fit, fit_named
from .fronts.model import FrontModel
from .fronts.roles import Names
from .fronts.scores import FieldScores, FieldTuningTask, cross_validate, fit_key, score
from .fronts.settings import FrontSettings
from .fronts.split import Splitter
from .fronts.survey import Survey, survey_of
from .fronts.transport import Transport
from .numerics.pod import Pod
from .numerics.suspects import Suspect
from .support.common import Array, Cache, MsdError
from .tuning.trial import Trial


class FieldStudy:
    """What the dashboard and the command work on, as `Study` is for an airfoil."""

    model_names = FIELD_MODEL_NAMES

    def __init__(self, cases: Cases, name: str, notes: tuple[str, ...] = ()) -> None:
        self.cases, self.training, self.name, self.notes = cases, cases.train, name, notes
        if not len(self.training):
            raise MsdError("Every case is a test case. Mark some as 'train'.")

    @classmethod
    def of(
        cls,
        data: Any,
        name: str,
        fields: Names = None,
        parameters: Names = None,
        cache: Cache | None = None,
    ) -> "FieldStudy":
        cases, notes = cases_of(data, fields, parameters), str(data.attrs.get("notes", ""))
        return cls(replace(cases, cache=cache or cases.cache), name, tuple(notes.splitlines()))

    @property
    def survey(self) -> Survey:
        return survey_of(self.training.merged)

    def completed(self, settings: FrontSettings) -> FrontSettings:
        """With a σ, to two digits if it is the default."""
        return settings.replace(sigma=settings.sigma or float(f"{self.survey.sigma:.2g}"))

    def remarks(self) -> list[str]:
        """What the user should know about this data before trusting a result."""
        dropped = [note for note in self.notes if note.startswith("Dropped")]
        return [*dropped, *self.training.space.remarks()]

    def suspects(self) -> tuple[Suspect, ...]:
        """Among the training cases."""
        return self.training.suspects

    def training_suspects(self) -> list[int]:
        """Their indices among all cases."""
        return np.flatnonzero(~self.cases.is_test)[
            [each.index for each in self.suspects()]
        ].tolist()

    def without_suspects(self) -> "FieldStudy":
        kept = np.delete(np.arange(len(self.cases)), self.training_suspects())
        notes = (f"Dropped as suspect: {each}." for each in self.suspects())
        return FieldStudy(
            self.cases.select(kept), f"{self.name} without suspects", (*self.notes, *notes)
        )

    def splitter(self, settings: FrontSettings) -> Splitter:
        """It needs no fit."""
        lattice, survey = self.cases.places.lattice, self.survey
        return self.training.remember(
            ("splitter", settings),
            lambda: Splitter(lattice, survey.typical_slopes, survey.completed(settings)),
        )

    def decompose(self, case: int, settings: FrontSettings) -> Any:
        return labelled.split_case(self.cases, self.splitter(settings), case)

    def fit(self, name: str, settings: FrontSettings) -> Fit:
        key = "fit", fit_key(name, settings)
        return self.training.remember(key, lambda: fit_named(name, self.training, settings))

    def transport(self, settings: FrontSettings) -> Transport:
        found = self.fit("front", settings)
        assert isinstance(found, Transport)
        return found

    def predicted(self, name: str, settings: FrontSettings, point: Array) -> Array:
        """(field, place), in the user's units."""
        return self.cases.in_units(self.fit(name, settings).at(self.cases.space.scaled(point)))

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
        key = "POD", ensemble, field, settings
        return self.training.remember(
            key, lambda: pod_of(self.transport(settings), ensemble, field)
        )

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
        if name != FrontModel.name:
            return ""
        return self.training.remember(
            ("diagnosis", settings), lambda: diagnose(self.transport(settings))
        )
