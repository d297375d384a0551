"""Fitting a model by name: the front model, or one of its two baselines."""

from dataclasses import dataclass

import numpy as np

from ...numerics.pod import analyse
from ...numerics.regression import FieldModel, fit_field, fitter_of
from ...numerics.spline import Design, design_of
from ...numerics.weighted_sum import weighted_sum
from ...support.arrays import Array
from ...support.errors import MsdError
from .. import FIELD_MODEL_NAMES
from ..data.cases import Cases
from ..registration.frames import registration_of
from ..settings import FrontSettings
from .defaults import Defaults, defaults_of
from .transport import Transport, transport_of

ENERGY = 0.999  # the fraction of the energy that standard POD keeps


@dataclass(frozen=True, eq=False)
class StandardPod:
    """A baseline: the POD of each unsplit field, with a Gaussian process for each mode."""

    cases: Cases
    models: tuple[FieldModel, ...]

    def at(self, condition: Array) -> Array:
        return np.array(
            [each.predict(self.cases.space.wrapped(condition)[None])[0] for each in self.models]
        )


@dataclass(frozen=True, eq=False)
class PlainSpline:
    """A baseline: a thin-plate spline over the parameters at each point, with nothing moved."""

    cases: Cases
    design: Design

    def at(self, condition: Array) -> Array:
        weights = self.design.weights(self.cases.space.wrapped(condition)[None])[0].astype(
            np.float32
        )
        return weighted_sum(weights, np.arange(len(weights)), self.cases.values)


# `at` takes a condition in the space's coordinates, and gives standardized values (field, place).
Fit = Transport | StandardPod | PlainSpline


def fit_named(name: str, cases: Cases, settings: FrontSettings) -> Fit:
    check_model_name(name)
    if name == "front":
        return fit_fronts(cases, settings)
    space = (cases := trainable(cases)).space
    if name == "spline":
        return PlainSpline(cases, design_of(space, np.diag(1 / space.deviations)))
    fitter = fitter_of("gp", space, cases.cache)
    ensembles = (analyse(cases.values[:, k].copy(), ENERGY) for k in range(len(cases.fields)))
    return StandardPod(cases, tuple(fit_field(each, ENERGY, fitter) for each in ensembles))


def fit_fronts(
    cases: Cases, settings: FrontSettings, defaults: Defaults | None = None
) -> Transport:
    """Fit the front model: measure the fronts, register the cases, and split them.

    Without `defaults`, it finds and checks its own.
    """
    cases = trainable(cases)
    with cases.cache.fit_lock:
        defaults = defaults or defaults_of(cases)
        survey, moves_fronts = defaults.survey, defaults.moves_fronts
        return transport_of(
            cases, survey, registration_of(cases), settings, moves_fronts=moves_fronts
        )


def check_model_name(name: str) -> None:
    if name not in FIELD_MODEL_NAMES:
        raise MsdError(
            f"There is no model {name!r} of fields without an airfoil. Choose "
            f"{', '.join(FIELD_MODEL_NAMES)}."
        )


def trainable(cases: Cases) -> Cases:
    """Return the cases with near-duplicates merged, and raise if too few are left for a model."""
    varying = int(cases.space.varies.sum()) if len(cases) else 0
    if (count := len(cases) and len(cases.merged)) < (fewest := max(3, varying + 2)):
        raise MsdError(
            f"A model of these parameters needs at least {fewest} training cases, and this data "
            f"has {count}. Add cases."
        )
    return cases.merged.in_workspace
