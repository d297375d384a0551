"""The verdict on a poor model, with the remedies that were seen to help."""

from dataclasses import dataclass

from .gain import Gain
from .trial import Trial


@dataclass(frozen=True, eq=False)
class Improvement:
    """Another model or other settings that did better on the same cases."""

    action: str
    trial: Trial
    gain: Gain

    def __str__(self) -> str:
        return f"{self.action}: {self.trial.estimate['rel_l2']:.3f}, a gain of {self.gain}"


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """Why a model is poor, and the remedies. `finding` is empty if the model is sound."""

    finding: str = ""
    remedies: tuple[Improvement, ...] = ()

    def __str__(self) -> str:
        return " ".join([self.finding, *(f"{each}." for each in self.remedies)])
