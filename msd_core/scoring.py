"""Errors of any model: on cases that it has not seen, or by cross-validation."""

import warnings
from typing import Any, overload

from .airfoil.data.snapshots import Snapshots
from .airfoil.evaluation import cross_validation, scores
from .airfoil.evaluation.scores import Scores
from .airfoil.models.model import Model
from .airfoil.settings import Settings
from .fronts.data.cases import is_fields
from .fronts.data.reading import cases_of
from .fronts.evaluation import scores as field_scores
from .fronts.evaluation.scores import FieldScores
from .fronts.model import FrontModel
from .fronts.settings import FrontSettings, front_settings
from .support.errors import MsdError
from .tuning.trial import Trial


@overload
def evaluate(model: FrontModel, snapshots: Any) -> FieldScores: ...


@overload
def evaluate(model: Model[Any], snapshots: Snapshots) -> Scores: ...


def evaluate(model: Model[Any] | FrontModel, snapshots: Any) -> Scores | FieldScores:
    """Predict every case, and compare it with its snapshot and with the solver's own values.

    Parameters
    ----------
    model : StandardModel, PaperModel, RefinedModel or FrontModel
        A fitted model.
    snapshots : Snapshots, or xarray.Dataset for a FrontModel
        The cases to predict, usually the test cases. They must be on the model's grid.

    Returns
    -------
    Scores or FieldScores

    Raises
    ------
    MsdError
        If there are no cases, or the grids differ.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> msd.evaluate(model, snapshots.test).means()["rel_l2"] < 0.03
    True
    """
    if isinstance(model, FrontModel):
        return model.scores_on(snapshots)
    if is_fields(snapshots):
        raise MsdError("An airfoil's model takes Snapshots. For a Dataset, fit a FrontModel.")
    return scores.evaluate(model, snapshots)


def cross_validate(
    training: Any, settings: Settings | FrontSettings | None = None, model: str | None = None
) -> Trial:
    """Estimate a model's error from the training cases alone.

    Folds hold out whole Mach lines, or whole runs and whole times, and each is fitted from scratch.

    Parameters
    ----------
    training : Snapshots or xarray.Dataset
        Six or more training cases. Any test cases among them are ignored.
    settings : Settings or FrontSettings, optional
        By default the paper's, or those that the fields suggest.
    model : str, optional
        For Snapshots "standard", "paper" (the default) or "refined". For a Dataset "standard",
        "spline" or "front" (the default).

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
    if is_fields(training):
        own = front_settings(settings)
        for doubt in (cases := cases_of(training)).remarks:
            warnings.warn(doubt, stacklevel=2)
        return field_scores.cross_validate(cases, own, model or "front")
    if isinstance(settings, FrontSettings) or model == "front":
        raise MsdError("The front model takes an xarray.Dataset. Give one, as from load_fields.")
    return cross_validation.cross_validate(training, settings, model or "paper")
