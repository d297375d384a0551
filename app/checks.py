"""The checks of the current model, as far as they have come."""

from dataclasses import dataclass

from msd_core import Suspect, Trial
from msd_core.tuning.diagnosis import Diagnosis

from .idle import ErrorCurve
from .jobs import Job


@dataclass(frozen=True, eq=False)
class Checks:
    """What the sidebar and the warnings show. `BaseSession.start_checks` does the asking."""

    current: Job[Trial]  # the cross-validation of these settings
    defaults: Job[Trial]  # and that of the default ones
    curves: dict[str, ErrorCurve]  # once `current` has a value
    suspects: tuple[Suspect, ...]
    diagnosis: Diagnosis | None  # None while it is computed
