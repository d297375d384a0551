"""What all models share: `fit`, `predict` and the parts of a prediction."""

import dataclasses
from abc import ABC, abstractmethod
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from ..data.domain import Domain
from ..data.snapshots import Snapshots, check_condition, pressure_scale
from ..decomposition.curved import CurvedFrame
from ..decomposition.frames import Frame
from ..settings import Settings, Stage
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.threads import serial_blas
from .pod import Ensemble, Pod
from .regression import Regression, fit_regression

MIN_TRAINING_CASES = 3
MAX_TRAINING_CASES = 5000

Parts = TypeVar("Parts")


@dataclass(frozen=True, eq=False)
class Prediction:
    """values = mollified + the corrections. The standard model has no corrections."""

    alpha: float
    mach: float
    values: Array  # the paper's pressure p, on (y, x)
    mollified: Array
    corrections: dict[str, Array]
    frames: dict[str, Frame | CurvedFrame]
    presence: dict[str, float]
    scale: float  # divide by this for Cp
    extrapolated: bool  # the query lies outside the range of the training cases

    @property
    def cp(self) -> Array:
        return self.values / self.scale


@dataclass(frozen=True, eq=False)
class Assembly:
    """The pieces that a model returns for one query."""

    mollified: Array
    corrections: dict[str, Array] = dataclasses.field(default_factory=dict)
    frames: dict[str, Frame | CurvedFrame] = dataclasses.field(default_factory=dict)
    presence: dict[str, float] = dataclasses.field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class FieldModel:
    """POD of an ensemble, and a regression of its coefficients."""

    pod: Pod
    regression: Regression

    def predict(self, point: Array) -> Array:
        return self.pod.reconstruct(self.regression.predict(point))


def fit_field(ensemble: Ensemble, inputs: Array, settings: Settings) -> FieldModel:
    pod, coefficients = ensemble.truncate(ensemble.rank_for(settings.energy))
    return FieldModel(pod, fit_regression(inputs, coefficients, settings))


class Model(ABC, Generic[Parts]):
    """A surrogate of the field over (α, M∞).

    Give it `Settings`, single settings by name, or both. `fit` sets `domain_`, `parameters_`
    (the training conditions) and `parts_`.
    """

    name: ClassVar[str]
    parts_type: ClassVar[type]
    first_stage: ClassVar[Stage] = Stage.SCORE

    def __init__(self, settings: Settings | None = None, **changes: Any) -> None:
        self.settings = (settings or Settings()).replace(**changes)

    def fit(self, training: Snapshots) -> Self:
        """Learn from every snapshot given."""
        check_training(training)
        # BLAS's own threads spin between calls and take a core from ours, so they pay off only
        # on large eigenproblems.
        with serial_blas() if len(training) < 1000 else nullcontext():
            parts = self._fit_parts(training)
        return self.adopt(parts, training.domain, training.parameters, training.sound_speed)

    def predict(self, alpha: float, mach: float) -> Prediction:
        """The field at one condition, with α in degrees."""
        self.check_fitted()
        check_condition(alpha, mach)
        pieces = self._assemble(np.array([alpha, mach], dtype=float))
        values = self.domain_.fill(pieces.mollified)
        for count, correction in enumerate(pieces.corrections.values()):
            values = np.add(values, self.domain_.fill(correction), out=values if count else None)
        (alpha_low, mach_low), (alpha_high, mach_high) = self._range
        return Prediction(
            alpha,
            mach,
            values,
            **vars(pieces),
            scale=pressure_scale(mach, self.sound_speed_),
            extrapolated=not (alpha_low <= alpha <= alpha_high and mach_low <= mach <= mach_high),
        )

    def check_fitted(self) -> None:
        if not hasattr(self, "parts_"):
            raise MsdError("This model is not fitted yet. Call fit(snapshots.train) first.")

    def adopt(self, parts: Parts, domain: Domain, parameters: Array, sound_speed: float) -> Self:
        """Become fitted, from fresh parts or stored ones."""
        self.parts_, self.domain_ = parts, domain
        self.parameters_, self.sound_speed_ = parameters, sound_speed
        self._range = [
            (parameters.min(axis=0) - 1e-9).tolist(),
            (parameters.max(axis=0) + 1e-9).tolist(),
        ]
        return self

    def key(self) -> tuple[Any, ...]:
        """Equal for models that the same data would fit alike."""
        return self.name, self.settings.key(Stage.REGRESS, self.first_stage)

    @abstractmethod
    def _fit_parts(self, training: Snapshots) -> Parts: ...

    @abstractmethod
    def pods(self) -> dict[str, Pod]:
        """The POD of each ensemble, by name."""

    @abstractmethod
    def regression_counts(self) -> dict[str, int]:
        """How many quantities of each kind are regressed."""

    @abstractmethod
    def _assemble(self, point: Array) -> Assembly: ...


def check_training(training: Snapshots) -> None:
    if not isinstance(training, Snapshots):
        raise MsdError("A model is fitted to gridded snapshots. Pass to_grid(dataset).train.")
    if len(training) < MIN_TRAINING_CASES:
        raise MsdError(
            f"A model needs at least {MIN_TRAINING_CASES} training cases, and this data has "
            f"{len(training)}. Add cases; one is enough to decompose."
        )
    if len(training) > MAX_TRAINING_CASES:
        raise MsdError(
            f"{len(training):,} training cases are more than the limit of "
            f"{MAX_TRAINING_CASES:,}. Fit to a subset."
        )
