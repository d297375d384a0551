"""A fit's errors on some cases, and its cross-validation."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...numerics.folds import crossed_folds
from ...numerics.parameters import Space
from ...numerics.pod import analyse
from ...numerics.table import Labelled, Table
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.settings import Stage
from ...tuning.trial import Trial, run_folds
from ..data.cases import Cases
from ..data.errors import fluid_of, mean_error, relative_l2
from ..decomposition.split import Splitter
from ..decomposition.survey import spread_over, survey_of
from ..models.defaults import defaults_of
from ..models.fits import (
    ENERGY,
    Fit,
    StandardPod,
    check_model_name,
    fit_fronts,
    fit_named,
    trainable,
)
from ..models.transport import Transport
from ..registration.frames import registration_of
from ..settings import FrontSettings
from .resolution import blur_of_moving

METRICS = ("rel_l2", "mae")
_SAMPLED = 8  # cases, to measure how well the grid resolves their fronts


@dataclass(frozen=True, eq=False, repr=False)
class FieldScores(Labelled):
    """What `evaluate` returns for a `FrontModel`: errors by case.

    `means()` gives the means of `rel_l2` and `mae` by name, and `field_means()` the mean centred
    L2 error of each field.

    Attributes
    ----------
    rel_l2 : ndarray, shape (case,)
        The centred L2 error, ‖prediction − truth‖ / ‖truth − its mean‖, outside the solids. It is
        averaged over the fields.
    mae : ndarray, shape (case,)
        The mean absolute error, as a fraction of each field's standard deviation in training.
    by_field : dict of str to ndarray, shape (case,)
        The centred L2 error of each field. It is NaN for a field that has one value in all
        training cases, and such a field takes no part in the two means.

    Examples
    --------
    >>> import msd_core as msd
    >>> data = msd.load_fields("tube")
    >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
    >>> list(msd.evaluate(model, data.sel(case=data.split == "test")).by_field)
    ['density', 'pressure']
    """

    l2_name: ClassVar[str] = "centred L2"

    rel_l2: Array
    mae: Array
    by_field: dict[str, Array]
    space: Space
    model: str

    def __repr__(self) -> str:
        means = ", ".join(f"{name} {value:.3g}" for name, value in self.field_means().items())
        return f"<Scores of the {self.model} model on {len(self.rel_l2)} cases>\nrel_l2 of {means}"

    def means(self) -> dict[str, float]:
        return {name: float(getattr(self, name).mean()) for name in METRICS}

    def typical_and_worst(self) -> dict[str, int]:
        """Return the indices of the median case ("typical") and of the worst case ("rel_l2")."""
        ranked = np.argsort(self.rel_l2).tolist()
        return {"typical": ranked[len(ranked) // 2], "rel_l2": ranked[-1]}

    def field_means(self) -> dict[str, float]:
        return {name: float(each.mean()) for name, each in self.by_field.items()}

    def table(self) -> Table:
        table = Table(attributes={"model": self.model})
        table.add_conditions(self.space)
        for name in METRICS:
            table.add(name, ["case"], getattr(self, name))
        for name, each in self.by_field.items():
            table.add(f"{name}_rel_l2", ["case"], each)
        return table


def score(name: str, fit: Fit, points: Array, values: Any) -> FieldScores:
    """Return a fit's errors against standardized `values` (case, field, place).

    `points` (case, parameter) are the conditions of those cases, in the user's units.
    """
    if not len(points):
        raise MsdError("There are no cases to evaluate. Mark some cases as 'test'.")
    space = Space(fit.cases.space.parameters, points)

    def errors(case: int) -> tuple[Array, Array]:
        guess = fit.at(space.coordinates[case])
        truth = values[case]
        return relative_l2(guess, truth), np.abs(guess - truth).mean(axis=1, where=fluid_of(truth))

    found = fit.cases.map(errors, range(len(points)), f"Evaluating the {name} model")
    relative, absolute = np.array(found).transpose(1, 2, 0)
    is_counted = fit.cases.is_counted
    relative[~is_counted] = np.nan
    return FieldScores(
        rel_l2=relative[is_counted].mean(axis=0),
        mae=absolute[is_counted].mean(axis=0),
        by_field=dict(zip(fit.cases.names, relative, strict=True)),
        space=space,
        model=name,
    )


def fit_fold(name: str, training: Cases, kept: Array, settings: FrontSettings) -> Fit:
    """Fit the named model to the `kept` training cases.

    Fronts move further between the cases of a fold, so σ grows in proportion, up to fourfold.
    """
    fold = trainable(training.select(kept))
    if name != "front":
        return fit_named(name, fold, settings)
    # A fold has too few cases to find a clock. It gets the readings of its own runs.
    clock = registration_of(training.merged).shared_clock
    clock = clock and clock.within(fold.space)
    fold = replace(fold, clock=clock, key=f"{fold.key} {clock and training.key}")
    ratio = min(max(survey_of(fold).travel / survey_of(training.merged).travel, 1), 4)
    # It stands for the model of all cases, and so follows that model's choices.
    defaults = defaults_of(training.merged)
    survey = replace(survey_of(fold), travel=ratio * defaults.survey.travel)
    settings = defaults.survey.completed(settings)
    settings = settings.replace(sigma=min(ratio * settings.sigma, 1e30))
    return fit_fronts(fold, settings, replace(defaults, survey=survey))


def cross_validate(cases: Cases, settings: FrontSettings, name: str) -> Trial:
    """Return the named model's cross-validated errors on the training cases, cached."""
    check_model_name(name)
    training = cases.train

    def fit(kept: Array, predicted: Array) -> tuple[Array, dict[str, int]]:
        fitted = fit_fold(name, training, kept, settings)
        found = score(name, fitted, training.space.points[predicted], training.solved(predicted))
        ranks = _ranks(fitted)
        if isinstance(fitted, Transport):
            fitted.release()
        return np.column_stack([found.rel_l2, found.mae]), ranks

    def work() -> Trial:
        trial = run_folds(name, settings, crossed_folds(training.space), METRICS, fit)
        return (
            _with_floor(trial, merged)
            if name == "front" and defaults_of(merged).moves_fronts
            else trial
        )

    merged = trainable(training)
    key = "trial", fit_key(name, settings)
    found = (
        training.cached_on_disk(Trial, key, work)
        if settings.is_plain
        else training.remember(key, work)
    )
    return replace(found, settings=settings, l2_name=FieldScores.l2_name)


def _with_floor(trial: Trial, cases: Cases) -> Trial:
    """Return the trial with its estimate raised, if need be, to the error of moving a front.

    The folds assume that the error keeps shrinking with the spacing of the cases, but the grid's
    resolution sets a floor. An estimate at that floor is marked as a lower bound.
    """
    survey = defaults_of(cases).survey
    splitter = Splitter(
        cases.places.tracking, survey.typical_slopes, survey.completed(trial.settings)
    )

    def errors(case: int) -> tuple[float, float]:
        blur, truth = blur_of_moving(cases, splitter, case), cases.solved(case)
        return mean_error(cases, truth + blur, truth), np.abs(blur[cases.is_counted]).mean()

    sample = spread_over(cases.space.points, _SAMPLED)
    floors = np.mean(cases.map(errors, sample, "Measuring the fronts"), axis=0).tolist()
    if floors[0] <= trial.estimate["rel_l2"]:
        return trial
    estimate = {k: max(trial.estimate[k], floor) for k, floor in zip(METRICS, floors, strict=True)}
    return replace(trial, estimate=estimate, is_lower_bound=True)


def fit_key(name: str, settings: FrontSettings) -> tuple[object, ...]:
    """Return a fit's cache key. That of a baseline ignores the settings, which it does not use."""
    return name, settings.key(Stage.REGRESS) if name == "front" else ()


def _ranks(fit: Fit) -> dict[str, int]:
    """Return the POD rank of the first field, by ensemble. A plain spline has none.

    The front model truncates nothing, so its rank is the number of modes that would hold `ENERGY`
    of p̃. That is not found for cases on disk, since it needs them all in memory.
    """
    if isinstance(fit, Transport) and not fit.cases.workspace.is_on_disk:
        return {"mollified": analyse(fit.mollified[:, 0].copy(), ENERGY).rank_for(ENERGY)}
    return {"standard": fit.models[0].pod.rank} if isinstance(fit, StandardPod) else {}


class FieldTuningTask:
    """The cross-validation that a tuning worker runs for each choice of settings.

    It carries the training cases to the worker, which registers each fold only once.
    """

    def __init__(self, cases: Cases, model: str) -> None:
        self._training, self._model, self.key = cases.train, model, (cases.train.key, model)

    def run(self, settings: FrontSettings) -> Trial:
        return cross_validate(self._training, settings, self._model)
