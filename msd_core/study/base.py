"""The interface that every study has, whatever kind of data it holds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, Protocol, Self
from weakref import WeakValueDictionary

import numpy as np

from ..metric_names import metric_label
from ..numerics.folds import make_folds
from ..numerics.parameters import Space
from ..numerics.surrogate import AnySettings, Surrogate
from ..numerics.suspects import Suspect
from ..support.arrays import Array
from ..support.cache import Value
from ..support.errors import MsdError
from ..support.messages import Message
from ..support.notes import dropped, warnings_among
from ..tuning.diagnosis import Diagnosis
from ..tuning.trial import Trial
from ..tuning.workers import Task


class StudyData(Protocol):
    """The data as it was read: an airfoil's `Dataset`, or a `FieldSet`."""

    @property
    def name(self) -> str: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def private(self) -> bool: ...
    @property
    def cases(self) -> Sized: ...
    def summary(self) -> str: ...


class CaseSet(Protocol):
    """The cases as the models take them: an airfoil's `Snapshots`, or the `Cases` of fields."""

    @property
    def space(self) -> Space: ...
    @property
    def is_test(self) -> Array: ...
    @property
    def train(self) -> Self: ...
    @property
    def test(self) -> Self: ...
    @property
    def suspects(self) -> tuple[Suspect, ...]: ...
    def __len__(self) -> int: ...


class CaseScores(Protocol):
    """A model's errors, case by case. Each metric is an attribute of shape (case,)."""

    @property
    def rel_l2(self) -> Array: ...
    @property
    def space(self) -> Space: ...
    def means(self) -> dict[str, float]: ...
    def typical_and_worst(self) -> dict[str, int]: ...


@dataclass(frozen=True, kw_only=True)
class Labels:
    """The words that shared pages, reports and messages use for one kind of data."""

    feature: str  # what moves from case to case
    model_phrases: Mapping[str, str]  # what our models are called within a sentence
    defaults: str  # what the default settings are called within a sentence
    default_heading: str  # the same, over a column of a table
    legend: str  # explains the symbols of the report
    models: str  # explains the models that are compared
    metrics: str  # explains the metrics
    mean_errors: str  # the title of the models' mean errors
    folds: str  # ends the sentence "Folds hold out …"
    foreign_flag: str  # says why a flag of the other kind of data is refused


class Study(ABC, Generic[AnySettings]):
    """One data set with its splits, models and errors. It is safe to share between threads.

    Methods take a model by its name, and a subset of the cases as "train" or "test".
    """

    settings_type: ClassVar[Any]
    labels: ClassVar[Labels]
    opening_options: ClassVar[tuple[str, ...]]  # the flags that say how this data is read
    metric_names: ClassVar[tuple[str, str]]  # cross-validated: relative L2, then a mean absolute
    solver_metric: ClassVar[str]  # the relative L2 error against the solver's own values
    l2_name: ClassVar[str]  # the words for `rel_l2`
    compared_models: ClassVar[tuple[str, ...]]  # ours and the baselines, standard POD first
    own_models: ClassVar[tuple[str, ...]]  # those that split off the fronts; the default first
    saved_models: ClassVar[tuple[str, ...]]  # those that can be written to a file
    pod_models: ClassVar[tuple[str, ...]] = ()  # those for which `pod_errors` is defined
    best_model: ClassVar[str]  # the most accurate one, which also has error bars
    is_interpolating: ClassVar[bool]  # whether our models pass through their training cases
    can_animate: ClassVar[bool] = False

    dataset: StudyData
    cases: CaseSet
    training: CaseSet

    def __init__(self, dataset: StudyData) -> None:
        self.dataset = dataset
        self._fits_in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._last_fit: Any = None

    @property
    def may_use_disk(self) -> bool:
        """Whether results may go to the cache on disk. Those on an upload may not."""
        return not self.dataset.private

    # Settings

    @classmethod
    @abstractmethod
    def checked_settings(cls, settings: Any) -> AnySettings:
        """Return a user's settings, or the defaults for None. Raise if they are of another kind."""

    @cached_property
    def default_settings(self) -> AnySettings:
        """The settings to start from, with nothing left to the data."""
        return self.completed(self.settings_type())

    def completed(self, settings: AnySettings) -> AnySettings:
        """Return the settings with a round value for any that they leave to the data."""
        return settings

    def as_used(self, settings: AnySettings) -> AnySettings:
        """Return the settings with the exact values that a fit takes from the data."""
        return settings

    @abstractmethod
    def describe_setup(self, settings: AnySettings) -> str:
        """Return a sentence or two on what results depend on, besides the settings' values."""

    # Cases

    def subset(self, name: str) -> CaseSet:
        """Return the "train" or the "test" cases."""
        return self.cases.test if name == "test" else self.cases.train

    @property
    def subsets(self) -> list[str]:
        """The names of the subsets that hold cases."""
        return ["train", "test"] if len(self.cases.test) else ["train"]

    @property
    def judged_subset(self) -> str:
        """The subset by which models are judged: the test cases, if there are any."""
        return self.subsets[-1]

    @property
    def subsets_with_errors(self) -> list[str]:
        """The subsets whose errors are worth showing. An interpolation has none in training."""
        return [self.judged_subset] if self.is_interpolating else self.subsets

    @property
    @abstractmethod
    def required_parameters(self) -> tuple[str, ...]:
        """The names of the parameters that a user must give to pick a case."""

    @abstractmethod
    def start_case(self) -> int:
        """Return the index of a case that shows the method well."""

    @abstractmethod
    def nearest(self, condition: Mapping[str, float]) -> int:
        """Return the index of the case to show for a condition."""

    @abstractmethod
    def case_at(self, condition: Mapping[str, float]) -> int | None:
        """Return the index of the case at this very condition, if there is one."""

    def remarks(self) -> list[str]:
        """Return what the user should know about this data before trusting a result."""
        stored, own = warnings_among(self.dataset.notes), self._doubts()
        return list(dict.fromkeys([*stored, *own, *self.training.space.remarks()]))

    def _doubts(self) -> tuple[str, ...]:
        """Return the choices that the data left open when it was read."""
        return ()

    def suspects(self) -> tuple[Suspect, ...]:
        """Return the training cases that disagree with their neighbours."""
        return self.training.suspects

    def suspect_indices(self) -> list[int]:
        """Return the indices of the `suspects` among all cases, test cases included."""
        training = np.flatnonzero(~self.cases.is_test)
        return [int(training[each.index]) for each in self.suspects()]

    def without_suspects(self, **changes: Any) -> Any:
        """Return the data without the suspect cases. `changes` replace its other attributes."""
        notes = *self.dataset.notes, *(dropped(f"as suspect: {each}.") for each in self.suspects())
        name = f"{self.dataset.name} without suspects"
        return self._data_without(self.suspect_indices(), name=name, notes=notes, **changes)

    @abstractmethod
    def _data_without(self, dropped: list[int], **changes: Any) -> StudyData:
        """Return a copy of the data without the cases at these indices."""

    @abstractmethod
    def warm_up(self) -> None:
        """Compile and compute what the first picture needs, so that no page waits for it."""

    # Models

    @abstractmethod
    def model(self, name: str, settings: AnySettings) -> Surrogate[AnySettings]:
        """Return one of `saved_models`, fitted to the training cases."""

    @abstractmethod
    def calibrated(self, settings: AnySettings) -> Surrogate[AnySettings]:
        """Return `best_model` with its error bars."""

    def next_cases(self, settings: AnySettings, count: int) -> Array:
        """Return the conditions (condition, parameter) at which to run the solver next."""
        return self.calibrated(settings).suggestions(count)

    def choices(self, name: str, settings: AnySettings) -> list[str]:
        """Return a sentence for each choice that a model made by its own checks."""
        return []

    def complete_model(
        self, name: str, settings: AnySettings
    ) -> tuple[Surrogate[AnySettings], str]:
        """Return a model to save, with error bars if it can have them, and why if they failed."""
        model = self.model(name, settings)
        if name != self.best_model:
            return model, ""
        try:
            return self.calibrated(settings), ""
        except MsdError as error:
            return model, Message("The model has no error bars.", error.message)

    def _shared_fit(self, key: Hashable, fit: Callable[[], Value]) -> Value:
        """Return the fit under `key`. It is kept while it is the latest, or is in use."""
        found = self._fits_in_use.get(key) or fit()
        self._last_fit = self._fits_in_use[key] = found
        return found

    # Errors

    @property
    def metrics(self) -> dict[str, str]:
        """The label of each of `metric_names`, by name."""
        return {name: metric_label(name, self) for name in self.metric_names}

    @abstractmethod
    def scores(self, name: str, settings: AnySettings, subset: str) -> CaseScores:
        """Return a model's errors on one subset of the cases."""

    def all_scores(self, name: str, settings: AnySettings) -> dict[str, CaseScores]:
        """Return a model's errors on each subset."""
        return {subset: self.scores(name, settings, subset) for subset in self.subsets}

    def pod_errors(self, name: str, settings: AnySettings, subset: str) -> Array:
        """Return each case's relative L2 error with exact coefficients, for one of `pod_models`."""
        raise NotImplementedError

    @abstractmethod
    def mean_errors(self, scores: Any) -> dict[str, Any]:
        """Return every mean error of some scores, as `msd evaluate --json` prints them."""

    @abstractmethod
    def error_table(self, scores: Mapping[str, Any]) -> list[list[str]]:
        """Return a header, and rows of text with the mean errors of each model's scores."""

    @abstractmethod
    def error_footnote(self, settings: AnySettings) -> str:
        """Return the sentence that explains `error_table`."""

    def check_folds(self) -> None:
        """Raise if there are too few training cases to cross-validate."""
        make_folds(self.training.space)

    @abstractmethod
    def trial(self, name: str, settings: AnySettings) -> Trial:
        """Cross-validate a model on the training cases."""

    @abstractmethod
    def tuning_task(self, name: str) -> Task:
        """Return what a worker process needs to run trials of a model."""

    @abstractmethod
    def diagnosis(self, name: str, settings: AnySettings) -> Diagnosis:
        """Return why a model is poor and what helps. The finding is empty if it is sound."""

    def warning(self, name: str, settings: AnySettings) -> str:
        """Return the diagnosis as text, which is empty if the model is sound."""
        return str(self.diagnosis(name, settings))

    def quick_warning(self, name: str, settings: AnySettings) -> str:
        """Return the same as `warning`, by any shortcut that shows a model to be clearly sound."""
        return self.warning(name, settings)

    # Files

    @abstractmethod
    def data_bytes(self) -> bytes:
        """Return the data as a NetCDF file, which opens as this study again."""

    @abstractmethod
    def split_bytes(self, case: int, settings: AnySettings) -> bytes:
        """Return p, p̃ and p* of one case as a NetCDF file."""

    @abstractmethod
    def describe_split(self, case: int, settings: AnySettings) -> str:
        """Return a phrase that names the case, and says how it was split."""
