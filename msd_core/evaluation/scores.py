"""A model's errors on a set of snapshots, case by case."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..data.domain import Domain
from ..data.snapshots import Snapshot, Snapshots
from ..decomposition.sectors import SECTORS
from ..rom.model import Model
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.threads import Result, map_threads
from .features import shock_features
from .metrics import relative_l2, surface_mae

METRICS = ("rel_l2", "cp_mae")


@dataclass(frozen=True, eq=False)
class Scores:
    """Errors by case. Features are (case, sector, [x, y, jump]), NaN where there is none."""

    rel_l2: Array
    cp_mae: Array
    reference_features: Array
    predicted_features: Array

    def means(self) -> dict[str, float]:
        return {name: float(getattr(self, name).mean()) for name in METRICS}

    def typical_and_worst(self) -> dict[str, int]:
        """The cases with the median relative L2 error, and with the largest of each error."""
        typical = np.argsort(self.rel_l2)[len(self.rel_l2) // 2]
        return {"typical": int(typical)} | {
            key: int(getattr(self, key).argmax()) for key in METRICS
        }

    @property
    def position_error(self) -> Array:
        """The signed streamwise error of the centroid, (case, sector)."""
        return (self.predicted_features - self.reference_features)[..., 0]

    def median_position_error(self) -> Array:
        """By sector; NaN where no case has a shock in both fields."""
        return np.ma.median(np.ma.masked_invalid(self.position_error), axis=0).filled(np.nan)

    @property
    def centroid_error(self) -> Array:
        return np.linalg.norm((self.predicted_features - self.reference_features)[..., :2], axis=-1)

    @property
    def jump_error(self) -> Array:
        return (self.predicted_features - self.reference_features)[..., 2]

    @property
    def missed(self) -> Array:
        return _found(self.reference_features) & ~_found(self.predicted_features)

    @property
    def false(self) -> Array:
        return ~_found(self.reference_features) & _found(self.predicted_features)


def evaluate(model: Model[Any], snapshots: Snapshots) -> Scores:
    """Predict every case and compare it with its snapshot."""
    domain = snapshots.domain

    def features(cp: Array) -> Array:
        found = shock_features(cp, domain, model.settings)
        table = np.full((len(SECTORS), 3), np.nan)
        for name, feature in found.items():
            table[SECTORS.index(name)] = feature.x, feature.y, feature.jump
        return table

    def score(cp: Array, reference: Array) -> tuple[Any, ...]:
        return *_errors(cp, reference, domain), features(reference), features(cp)

    rows = compare(model, snapshots, score)
    return Scores(*(np.array(column) for column in zip(*rows, strict=True)))


def field_errors(model: Model[Any], snapshots: Snapshots) -> Array:
    """Only the METRICS, as (case, metric)."""
    return np.array(compare(model, snapshots, partial(_errors, domain=snapshots.domain)))


def compare(
    model: Model[Any], snapshots: Snapshots, measure: Callable[[Array, Array], Result]
) -> list[Result]:
    """`measure(predicted Cp, reference Cp)` for every case."""
    if not len(snapshots):
        raise MsdError("There are no cases to evaluate. Mark some cases as 'test'.")

    def one(snapshot: Snapshot) -> Result:
        cp = model.predict(snapshot.case.alpha, snapshot.case.mach).cp
        if model.domain_.grid != snapshots.domain.grid:
            raise MsdError("The model and the snapshots are on different grids. Use one for both.")
        return measure(cp, snapshot.values / snapshot.scale)

    return map_threads(one, snapshots, f"Evaluating the {model.name} model")


def _errors(cp: Array, reference: Array, domain: Domain) -> tuple[float, float]:
    return relative_l2(cp, reference, domain), surface_mae(cp, reference, domain)


def _found(features: Array) -> Array:
    return np.isfinite(features[..., 0])


def relative_difference(error: float, baseline: float) -> float:
    """Negative when `error` is the smaller."""
    return (error - baseline) / baseline if baseline else 0.0
