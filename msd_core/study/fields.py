"""The study of any fields with moving fronts."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..fronts import BUNDLED_FIELDS, FIELD_MODEL_NAMES
from ..fronts.data import labelled
from ..fronts.data.cases import Cases
from ..fronts.data.reading import cases_of
from ..fronts.data.roles import Names
from ..fronts.data.wing_setting import wing_assumptions, wing_remarks
from ..fronts.decomposition.parts import split_case, split_of
from ..fronts.decomposition.split import Splitter
from ..fronts.decomposition.survey import FrontSurvey, spread_over, survey_of
from ..fronts.description import choices_of
from ..fronts.drawing.canvas import Canvas, Viewpoint, canvas_of
from ..fronts.evaluation import bands
from ..fronts.evaluation.diagnosis import diagnose
from ..fronts.evaluation.scores import FieldScores, FieldTuningTask, cross_validate, fit_key, score
from ..fronts.files.field_file import fields_bytes, result_bytes
from ..fronts.model import FrontModel
from ..fronts.models.defaults import defaults_of
from ..fronts.models.ensembles import pod_of
from ..fronts.models.fits import Fit, fit_fronts, fit_named, trainable
from ..fronts.models.transport import Transport
from ..fronts.registration.frames import Registration, registration_of
from ..fronts.settings import FrontSettings, front_settings
from ..numerics.pod import Pod
from ..support.arrays import Array
from ..support.cache import MEGABYTE, Cache
from ..support.errors import MsdError
from ..support.input_file import errors_named_after
from ..support.messages import Message
from ..support.notes import (
    notes_from_attributes,
    notes_to_attributes,
)
from ..support.workspace import Workspace
from ..tuning.diagnosis import Diagnosis
from ..tuning.trial import Trial
from .base import Labels, Study

_SAME = 1e-5  # conditions that differ by less than this share of the ranges count as one
_BYTES_PER_VALUE = 12  # for the frames, those of the folds, and the modes
_COLOURED_PLACES = 500_000  # about the most of a case from which colour limits are taken
_LABELS = Labels(
    feature="fronts",
    model_phrases={FrontModel.name: "the front model"},
    defaults="the defaults",
    default_heading="Default",
    legend="p is a field, p̃ the same with its fronts spread, and p* the rest.",
    models="The front model splits the fronts off, and moves them.",
    metrics=(
        "Centred L2 is ‖prediction − truth‖ / ‖truth − its mean‖. MAE is the mean absolute error, "
        "as a share of a field's standard deviation. These two are averaged over the fields."
    ),
    mean_errors="Mean errors",
    folds="whole runs and whole times, and widen σ to suit",
    foreign_flag="is for airfoils, and this data has none",
)


@dataclass(frozen=True, eq=False)
class FieldSet:
    """Checked cases under a name. Nothing derived from a private set is written to disk."""

    cases: Cases
    name: str
    notes: tuple[str, ...] = ()
    private: bool = False

    @classmethod
    def of(
        cls,
        data: Any,
        name: str,
        fields: Names = None,
        parameters: Names = None,
        workspace: Workspace | None = None,
    ) -> "FieldSet":
        """Check an xarray Dataset, and return its cases under `name`."""
        with errors_named_after(name):
            cases = cases_of(data, fields, parameters, Cache(0), workspace=workspace)
            if cases.is_test.all():
                raise MsdError("every case is a test case. Mark some as 'train'.")
            assumptions = wing_assumptions(cases.train)
        if doubts := data.attrs.get("doubts"):
            cases = replace(cases, doubts=(Message(doubts), *cases.doubts))
        stored = notes_from_attributes(data.attrs)
        notes = dict.fromkeys([*stored, *cases.doubts, *cases.notes, *assumptions])
        return cls(cases, name, tuple(notes))

    def summary(self) -> str:
        return self.cases.summary()


@dataclass(frozen=True)
class FieldLimits:
    """The colour limits of one field over all its cases, so that they stay fixed between cases."""

    whole: tuple[float, float]
    sharp: float
    error: float
    # Whether s is near 1 at most places, as on a wing. It then shows no front, and s |∇p| is drawn.
    is_mostly_steep: bool


class _StandardModel(FrontModel):
    """Standard POD for `stream`. It borrows the points and the shapes of a fitted front model."""

    name = "standard"

    def __init__(self, fit: Fit) -> None:
        super().__init__()
        self._fit = fit

    def _parts_at(self, condition: Array, is_threaded: bool = False) -> Array:
        whole = self._fit.at(condition)
        return np.array([whole, np.zeros_like(whole)])


class FieldStudy(Study[FrontSettings]):
    """Any fields, with the front model, the two baselines and their errors."""

    settings_type, labels = FrontSettings, _LABELS
    opening_options = (
        "fields",
        "parameters",
        "coordinates",
        "dimensions",
        "test_labels",
        "period",
        "lattice",
        "units",
        "up",
        "no_conserve",
    )
    metric_names, solver_metric = ("rel_l2", "mae"), "rel_l2"
    l2_name = FieldScores.l2_name
    compared_models: ClassVar[tuple[str, ...]] = FIELD_MODEL_NAMES
    own_models = saved_models = (FrontModel.name,)
    best_model = FrontModel.name
    is_interpolating = can_animate = True

    dataset: FieldSet
    cases: Cases
    training: Cases

    def __init__(self, dataset: FieldSet, cache: Cache | None = None) -> None:
        """Open the study. `cache` may be shared, and its budget grows to suit the largest study."""
        super().__init__(dataset)
        cache = cache or Cache(0)
        cases, workspace = dataset.cases, dataset.cases.workspace
        in_memory = 0 if workspace.is_on_disk else cases.values.size
        cache.grow_to(100 * MEGABYTE + _BYTES_PER_VALUE * in_memory)
        is_cached = self.may_use_disk and not workspace.is_on_disk
        if is_cached and dataset.name not in BUNDLED_FIELDS:  # cases may be added to it later
            workspace = Workspace(uses_cache=True)
        self.cases = replace(cases, cache=cache, is_kept_on_disk=is_cached, workspace=workspace)
        self.training = self.cases.train

    @classmethod
    def checked_settings(cls, settings: Any) -> FrontSettings:
        return front_settings(settings)

    @property
    def survey(self) -> FrontSurvey:
        """How steep the fronts are, and how far they move between cases."""
        cases = self.training.merged
        # The check keeps the usual defaults on the bundled sets, which need not wait for it.
        if self.dataset.name not in BUNDLED_FIELDS or self.dataset.private:
            with suppress(MsdError):  # too few cases for a model
                return defaults_of(trainable(self.training)).survey
        return survey_of(cases)

    def completed(self, settings: FrontSettings) -> FrontSettings:
        used = self.as_used(settings)
        return used.replace(sigma=settings.sigma or float(f"{used.sigma:.2g}"))

    def as_used(self, settings: FrontSettings) -> FrontSettings:
        return self.survey.completed(settings)

    def describe_setup(self, settings: FrontSettings) -> str:
        return (
            f"Fronts are followed on {self.cases.places.tracking.describe()}. They move by about "
            f"{self.survey.travel:.2g} between neighbouring cases."
        )

    @property
    def required_parameters(self) -> tuple[str, ...]:
        space = self.cases.space
        return tuple(np.compress(space.varies, space.names).tolist())

    def start_case(self) -> int:
        return self.nearest(self.cases.space.named(self.cases.space.at_shares(0.5)))

    def nearest(self, condition: Mapping[str, float]) -> int:
        """Return the case at this very condition, or else the nearest training case.

        Test cases lie between the runs. Passing over them keeps a slider on one run.
        """
        if (exact := self.case_at(condition)) is not None:
            return exact
        gaps = self.cases.space.distances(condition)
        return int(np.where(self.cases.is_test, np.inf, gaps).argmin())

    def case_at(self, condition: Mapping[str, float]) -> int | None:
        gaps = self.cases.space.distances(condition)
        return int(gaps.argmin()) if gaps.min() <= _SAME else None

    def _doubts(self) -> tuple[str, ...]:
        tracking = self.cases.places.tracking
        remarks = *self.training.remarks, *wing_remarks(self.training)
        if tracking.kind in ("index", "wing") or any(tracking.wraps):
            return *remarks, f"Fronts are followed on {tracking.describe()}."
        return remarks

    def _data_without(self, dropped: list[int], **changes: Any) -> FieldSet:
        kept = np.delete(np.arange(len(self.cases)), dropped)
        return replace(self.dataset, cases=self.dataset.cases.select(kept), **changes)

    def warm_up(self) -> None:
        self.limits_of(0)
        canvas_of(self.cases)

    def limits_of(self, field: int) -> FieldLimits:
        """Return the colour limits of the field at this index."""

        def compute() -> FieldLimits:
            sample = spread_over(self.cases.space.points, 8)
            stride = self.cases.values.shape[2] // _COLOURED_PLACES + 1
            parts = [
                {key: each[:, ::stride].copy() for key, each in found.items()}
                for found in (self.parts(case, self.default_settings) for case in sample)
            ]
            whole, sharp = (
                np.array([each[key][field] for each in parts]) for key in ("", "_sharp")
            )
            share = 0 if len(self.cases.places.axes) == 1 else 0.001
            low, high = np.quantile(whole, [share, 1 - share]).tolist()
            if not share:  # in 1-D the whole curve must fit within the limits
                own, values = self.cases.fields[field], self.cases.values[:, field]
                low, high = (
                    own.centre + own.spread * float(end(values)) for end in (np.min, np.max)
                )
            high = high if high > low else low + (abs(low) or 1)
            size = float(np.quantile(np.abs(sharp), 1 - 3 * share)) or high - low
            is_steep = np.mean([each["_indicator"][field] > 0.5 for each in parts]) > 0.5
            return FieldLimits((low, high), size, 0.15 * (high - low), bool(is_steep))

        return self.cases.remember(("limits", field), compute)

    def splitter(self, settings: FrontSettings) -> Splitter:
        """Return the operator that splits a field into p̃ and p*."""
        survey = self.survey
        return Splitter(
            self.cases.places.tracking, survey.typical_slopes, survey.completed(settings)
        )

    def decompose(self, case: int, settings: FrontSettings) -> Any:
        """Split the case at this index, and return its parts as an xarray Dataset."""
        return split_case(self.cases, self.splitter(settings), case)

    def parts(self, case: int, settings: FrontSettings) -> dict[str, Array]:
        """Return p, p̃, p* and the indicator of one case, each as (field, place).

        The keys are the endings of their names: "", "_mollified", "_sharp" and "_indicator".
        """
        values = self.cases.in_units(self.cases.values[case])  # filled in within its own solid
        return split_of(self.cases, self.splitter(settings), values)

    def fit(self, name: str, settings: FrontSettings) -> Fit:
        """Return any of `compared_models`, fitted to the training cases."""
        if name == FrontModel.name:
            return self.transport(settings)
        return self.training.remember(
            ("fit", name), lambda: fit_named(name, self.training, settings)
        )

    def transport(self, settings: FrontSettings) -> Transport:
        """Return the fitted parts of the front model."""
        return self._shared_fit(self.as_used(settings), lambda: fit_fronts(self.training, settings))

    def choices(self, name: str, settings: FrontSettings) -> list[str]:
        found = choices_of(self.transport(settings), settings) if name == FrontModel.name else []
        return [f"{each[0].upper()}{each[1:]}." for each in found]

    def next_cases(self, settings: FrontSettings, count: int) -> Array:
        return self.model(self.best_model, settings).suggestions(count)

    def registration(self) -> Registration:
        """Return how the fronts move between neighbouring training cases."""
        return registration_of(trainable(self.training))

    def predicted(self, name: str, settings: FrontSettings, point: Array) -> Array:
        """Return a model's prediction at a condition, as (field, place) in the user's units."""
        return self.cases.in_units(self.fit(name, settings).at(self.cases.space.scaled(point)))

    def canvas_at(
        self, settings: FrontSettings, point: Array, viewpoint: Viewpoint | None = None
    ) -> Canvas:
        """Return the canvas with the front model's mesh and solid at a condition."""
        if not self.cases.shapes:
            return canvas_of(self.cases, viewpoint)
        shape = self.transport(settings).shape_at(self.cases.space.scaled(point))
        return canvas_of(self.cases, viewpoint, shape)

    def comparison(self, model: FrontModel, condition: dict[str, float]) -> Any:
        """Return a prediction as a Dataset, with its band, standard POD's and any solver's case."""
        found, cases = model.predict(**condition), self.cases
        point = cases.space.condition(condition)
        beside = {}
        if "standard" in self.compared_models:
            beside["_standard"] = self.predicted("standard", self.default_settings, point)
        if (case := self.case_at(condition)) is not None:
            beside["_reference"] = cases.in_units(cases.solved(case))
        if model.error_bars_:
            found = found.assign({f"{k}_band": v for k, v in model.band(found).data_vars.items()})
        for name, variable in labelled.table_of(cases, beside).variables.items():
            found[f"msd_{name}" if name in found.variables else name] = tuple(variable)
        return found.assign_attrs(model=model.name)

    def calibrated(self, settings: FrontSettings) -> FrontModel:
        parts = self.transport(settings)
        bars = self.training.remember(("error bars", settings), lambda: bands.calibrate(parts))
        return FrontModel(settings).adopt(parts, bars)

    def model(self, name: str, settings: FrontSettings) -> FrontModel:
        if name != FrontModel.name:
            raise MsdError(f"Fields without an airfoil have no {name} model to save. Choose front.")
        return FrontModel(settings).adopt(self.transport(settings))

    def as_models(self, fits: Mapping[str, Any]) -> dict[str, FrontModel]:
        """Return the fits "standard" and "front" with the interface that every model has."""
        front = fits["front"]
        return {
            "standard": _StandardModel(fits["standard"]).adopt(front),
            "front": FrontModel(front.settings).adopt(front),
        }

    def pod(self, ensemble: str, field: int, settings: FrontSettings) -> Pod:
        """Return the POD of one ensemble of the field at this index."""
        return pod_of(self.transport(settings), ensemble, field)

    def scores(self, name: str, settings: FrontSettings, subset: str) -> FieldScores:
        cases = getattr(self.cases, subset)
        return self.cases.remember(
            ("scores", subset, fit_key(name, settings)),
            lambda: score(
                name, self.fit(name, settings), cases.space.points, cases.solved(slice(None))
            ),
        )

    @property
    def metrics(self) -> dict[str, str]:
        if len(self.cases.names) == 1:
            return super().metrics
        return {name: f"{label} of all fields" for name, label in super().metrics.items()}

    def mean_errors(self, scores: FieldScores) -> dict[str, Any]:
        return {**scores.means(), "fields": scores.field_means()}

    def error_table(self, scores: Mapping[str, FieldScores]) -> list[list[str]]:
        rows = [["Model", *self.cases.names]]
        for name, each in scores.items():
            rows.append([name, *(f"{error:.4f}" for error in each.field_means().values())])
        return rows

    def error_footnote(self, settings: FrontSettings) -> str:
        sigma = self.as_used(settings).sigma
        return (
            f"Means of the centred L2 error, ‖prediction − truth‖ / ‖truth − its mean‖, with "
            f"σ = {sigma:.3g}."
        )

    def trial(self, name: str, settings: FrontSettings) -> Trial:
        return cross_validate(self.training, settings, name)

    def tuning_task(self, name: str) -> FieldTuningTask:
        if name != FrontModel.name:
            raise MsdError(f"Fields without an airfoil have no {name} model to tune. Choose front.")
        return FieldTuningTask(self.training, name)

    def diagnosis(self, name: str, settings: FrontSettings) -> Diagnosis:
        """Blame the user's settings where the defaults do well, and otherwise the data."""
        if name != FrontModel.name or not (finding := self._finding(settings)):
            return Diagnosis()
        usual, own = self.default_settings, self.completed(settings)
        moved = [each for each in own.specs() if getattr(own, each) != getattr(usual, each)]
        if not moved or self._finding(usual):
            return Diagnosis(finding)
        causes = [
            n for n in moved if not self._finding(own.with_value(n, getattr(usual, n)))
        ] or moved
        return Diagnosis(
            f"The front model follows the fronts poorly with {own.format_values(causes)}. "
            f"Go back towards {usual.format_values(causes)}, where it does well."
        )

    def _finding(self, settings: FrontSettings) -> str:
        def compute() -> str:
            fit = self.transport(settings)
            return diagnose(fit, defaults_of(fit.cases).moving_error)

        return self.training.remember(("diagnosis", settings), compute)

    def data_bytes(self) -> bytes:
        data = labelled.as_xarray(self.dataset.cases)
        return fields_bytes(data.assign_attrs(notes_to_attributes(self.dataset.notes)))

    def split_bytes(self, case: int, settings: FrontSettings) -> bytes:
        return result_bytes(self.decompose(case, settings), self.as_used(settings))

    def describe_split(self, case: int, settings: FrontSettings) -> str:
        space, sigma = self.cases.space, self.as_used(settings).sigma
        return f"the case {space.describe(space.points[case])}, split with σ = {sigma:.3g}"
