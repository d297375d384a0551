"""The study of an airfoil: the paper's method, and our refinement of it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, cast

from ..airfoil.data.dataset import Dataset
from ..airfoil.data.gridding import gridded
from ..airfoil.data.snapshots import Snapshots
from ..airfoil.decomposition.decompose import Decomposition, decompose
from ..airfoil.decomposition.survey import DetectionSurvey, survey
from ..airfoil.evaluation.cross_validation import TuningTask, cross_validate
from ..airfoil.evaluation.diagnosis import POOR, diagnose
from ..airfoil.evaluation.projection import pod_errors
from ..airfoil.evaluation.scores import Scores, evaluate
from ..airfoil.files.dataset_file import dataset_to_bytes
from ..airfoil.files.field_file import fields_to_bytes
from ..airfoil.models.catalogue import new_model
from ..airfoil.models.context import context_of
from ..airfoil.models.error_bars import ErrorBars
from ..airfoil.models.model import Model, check_training
from ..airfoil.models.refined import RefinedModel
from ..airfoil.settings import MODEL_NAMES, MODEL_PHRASES, SOUND_SPEED, Settings
from ..meshes.grid import Grid
from ..numerics.folds import halved
from ..support.arrays import Array
from ..support.cache import Cache, Value
from ..support.disk_cache import remembered
from ..support.errors import MsdError
from ..support.settings import Stage
from ..tuning.diagnosis import Diagnosis
from ..tuning.gain import relative_difference
from ..tuning.trial import Trial
from .base import Labels, Study

_START_ALPHA, _START_MACH = 2.0, 0.86  # the paper's example of a shock on each surface
# For each column of the table of errors: its title, the factor to its unit, and its format.
_COLUMNS = {
    "rel_l2": ("Relative L2", 1, ".4f"),
    "cp_mae": ("Cp MAE", 1, ".4f"),
    "solver_l2": ("L2 at points", 1, ".4f"),
    "wall_cp_mae": ("Wall Cp MAE", 1, ".4f"),
    "lift_error": ("Lift", 1, ".4f"),
    "drag_error": ("Drag, counts", 1e4, ".1f"),
}
_CLEARLY_SOUND = 0.8  # a share of the error that counts as poor
_LABELS = Labels(
    feature="shock",
    model_phrases=MODEL_PHRASES,
    defaults="the paper's values",
    default_heading="Paper's",
    legend="Cp is the pressure coefficient.",
    models=(
        "The paper's model first splits the shocks off and aligns them, and the refined model "
        "bends its frames with them."
    ),
    metrics=(
        "Relative L2 and Cp MAE compare a prediction with the CFD on the grid, as in the paper."
    ),
    mean_errors="Mean errors, grid to grid",
    folds="whole Mach lines and recalibrate the detector",
    foreign_flag="is for data without an airfoil",
)


class AirfoilStudy(Study[Settings]):
    """An airfoil's cases on a grid, with the three models and their errors.

    The results live in `cache`, which several studies may share. A `lean` study keeps fewer of
    each snapshot's arrays in memory.
    """

    settings_type, labels = Settings, _LABELS
    opening_options = "grid", "window", "sound_speed"
    metric_names, solver_metric = ("rel_l2", "cp_mae"), "solver_l2"
    l2_name = Scores.l2_name
    compared_models = *MODEL_NAMES, "spline"
    own_models, best_model = ("paper", "refined"), "refined"
    saved_models = pod_models = MODEL_NAMES
    is_interpolating = False

    dataset: Dataset
    cases: Snapshots
    training: Snapshots

    def __init__(
        self,
        dataset: Dataset,
        grid: Grid | None = None,
        sound_speed: float = SOUND_SPEED,
        lean: bool = False,
        cache: Cache | None = None,
    ) -> None:
        super().__init__(dataset)
        self.cache = cache or Cache(0)
        self.cases = gridded(dataset, grid or Grid(), None, sound_speed, lean, self.cache)
        self.training, self.domain = self.cases.train, self.cases.domain

    @property
    def snapshots(self) -> Snapshots:
        """The cases, under the name that the airfoil's own code has for them."""
        return self.cases

    @classmethod
    def checked_settings(cls, settings: Any) -> Settings:
        if not isinstance(settings, Settings | None):
            raise MsdError(
                "settings must be a Settings. Give Settings(...) or load_settings(path)."
            )
        return settings or Settings()

    def describe_setup(self, settings: Settings) -> str:
        grid, changed = self.domain.grid, ", ".join(settings.departures())
        return (
            f"On {grid}, for x/c from {grid.x_min:g} to {grid.x_max:g} and y/c from "
            f"{grid.y_min:g} to {grid.y_max:g}, with a speed of sound of "
            f"{self.cases.quantity.sound_speed:g} m/s. "
            + (f"Not the paper's: {changed}." if changed else "All are the paper's values.")
        )

    @property
    def required_parameters(self) -> tuple[str, ...]:
        return "alpha", "mach"

    def start_case(self) -> int:
        """Return the case nearest to the paper's example, with other parameters at their middle."""
        space = self.cases.space
        middle = space.named(space.at_shares(0.5))
        mach = _START_MACH if len(middle) == 2 else min(_START_MACH, middle["mach"])
        return self.nearest(middle | {"alpha": _START_ALPHA, "mach": mach})

    def nearest(self, condition: Mapping[str, float]) -> int:
        return self.cases.nearest(**condition)

    def case_at(self, condition: Mapping[str, float]) -> int | None:
        return self.cases.find(**condition)

    def _data_without(self, dropped: list[int], **changes: Any) -> Dataset:
        unwanted = {self.cases[index].case for index in dropped}
        cases = tuple(case for case in self.dataset.cases if case not in unwanted)
        return replace(self.dataset, cases=cases, **changes)

    def warm_up(self) -> None:
        self.survey(Settings())
        # The fastest flow with no presence tests has a shock, and so runs every compiled loop.
        parts = self.decompose(self.cases.nearest(0, 100), Settings(tau_s=0, tau_i=0))
        parts.aligned()
        parts.split.densities()
        parts.snapshot.wall  # noqa: B018

    def decompose(self, case: int, settings: Settings) -> Decomposition:
        """Split the case at this index."""
        return decompose(self.snapshots[case], self.training, settings)

    def survey(self, settings: Settings) -> DetectionSurvey:
        """Return what the detector finds in each sector of each training case."""
        return survey(self.training, settings)

    def model(self, name: str, settings: Settings) -> Model[Any]:
        """Return a model fitted to the training cases. Equal settings share one fit."""
        model = new_model(name, settings)
        check_training(self.training)
        key = "fit", model.key()

        def fit() -> Any:
            return model.fit_quietly(self.training).parts_

        kind: type[Any] = model.parts_type
        parts = self._shared_fit(key, lambda: self._cached(kind, key, settings, fit))
        return model.adopt(
            parts, self.training.remember("context", lambda: context_of(self.training))
        )

    def calibrated(self, settings: Settings) -> RefinedModel:
        model = cast(RefinedModel, self.model("refined", settings))
        model.error_bars_ = self._cached(
            ErrorBars,
            ("error bars", model.key()),
            settings,
            lambda: model.calibrate(self.training).error_bars_,
        )
        return model

    def complete_model(self, name: str, settings: Settings) -> tuple[Model[Any], str]:
        model, remark = super().complete_model(name, settings)
        return cast(Model[Any], model).keep_loads(self.training), remark

    def scores(self, name: str, settings: Settings, subset: str) -> Scores:
        cases = getattr(self.snapshots, subset)
        sectors = settings.centerline, settings.sector_start, settings.wake_start
        measures = settings.key(Stage.MEASURE, Stage.MEASURE), sectors
        key = "scores", cases.key, new_model(name, settings).key(), measures
        return self._cached(
            Scores, key, settings, lambda: evaluate(self.model(name, settings), cases)
        )

    def pod_errors(self, name: str, settings: Settings, subset: str) -> Array:
        cases = getattr(self.snapshots, subset)
        return cases.remember(
            ("POD errors", new_model(name, settings).key()),
            lambda: pod_errors(self.model(name, settings), self.training, cases),
        )

    def trial(self, name: str, settings: Settings) -> Trial:
        key = "kept trial", new_model(name, settings).key()
        found = self._cached(
            Trial, key, settings, lambda: cross_validate(self.training, settings, name)
        )
        return replace(found, settings=settings)

    def tuning_task(self, name: str) -> TuningTask:
        new_model(name, Settings())  # refuses an unknown name before any worker starts
        return TuningTask(self.training, name)

    def diagnosis(self, name: str, settings: Settings) -> Diagnosis:
        return diagnose(self.trial, name, settings)

    def quick_warning(self, name: str, settings: Settings) -> str:
        # Half the cases err more than all of them, and are cross-validated in a third of the time.
        if (half := halved(self.training.space)) is not None:
            rough = cross_validate(self.training.select(half), settings, name)
            if rough.estimate["rel_l2"] < _CLEARLY_SOUND * POOR:
                return ""
        return self.warning(name, settings)

    def mean_errors(self, scores: Scores) -> dict[str, Any]:
        return scores.means() | scores.solver_means()

    def error_table(self, scores: Mapping[str, Scores]) -> list[list[str]]:
        rows = [["Model", *(title for title, _, _ in _COLUMNS.values())]]
        baseline = self.mean_errors(scores["standard"])
        for name, each in scores.items():
            errors = self.mean_errors(each)
            cells = (format(unit * errors[key], form) for key, (_, unit, form) in _COLUMNS.items())
            rows.append([name, *cells])
            if name in self.own_models:
                changes = (relative_difference(errors[key], baseline[key]) for key in _COLUMNS)
                rows.append(["  against standard", *(f"{change:+.1%}" for change in changes)])
        return rows

    def error_footnote(self, settings: Settings) -> str:
        return (
            "The first two are grid against grid, as in the paper; the others, against the solver."
        )

    def data_bytes(self) -> bytes:
        return dataset_to_bytes(self.dataset)

    def split_bytes(self, case: int, settings: Settings) -> bytes:
        return fields_to_bytes(self.decompose(case, settings).table())

    def describe_split(self, case: int, settings: Settings) -> str:
        shocks = ", ".join(self.decompose(case, settings).detection.traces) or "none"
        return f"the case {self.cases[case].case.label}; sectors with a shock: {shocks}"

    def _cached(
        self,
        kind: type[Value],
        key: tuple[Any, ...],
        settings: Settings,
        compute: Callable[[], Any],
    ) -> Value:
        """Return a result from memory, or else from the disk, or else compute it."""
        # A user's own function has no lasting identity to file a result under.
        return remembered(
            self.training, kind, key, compute, self.may_use_disk and settings.is_plain
        )
