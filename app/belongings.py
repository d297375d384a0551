"""What the user has made or brought for one data set, apart from what a link holds.

A view must keep nothing of the user's itself, since a change of data discards the views. Small
choices go in the state, and so also into links. Everything else goes here.
"""

from dataclasses import dataclass, field
from typing import Any

from msd_core import Trial
from msd_core.airfoil.importing.measurement import Measurement
from msd_core.support.arrays import Array


@dataclass
class SweepRun:
    """One sweep, or one joint search, and its trials so far."""

    swept: str | None  # the setting that varies; None for the joint search
    chosen: str  # the setting that was chosen under "Vary" at the start
    total: int  # how many trials were planned
    trials: list[Trial] = field(default_factory=list)


@dataclass
class MeasuredFile:
    """An uploaded table of measured Cp."""

    name: str
    columns: list[Measurement]
    shown: Measurement  # one of the columns, as the user has adjusted it
    is_removed: bool = False  # it is kept, so that the removal can be undone


@dataclass
class Belongings:
    """The measurement, the trials and the selection of one data set."""

    measured: MeasuredFile | None = None
    matched: Any = None  # the last match of the measurement
    sweep: SweepRun | None = None
    # Every trial so far, by model and settings. None marks one that failed.
    trials: dict[tuple[str, Any], Trial | None] = field(default_factory=dict)
    selected: tuple[str, Array] | None = None  # "train" or "test", and a mask of those cases

    @property
    def measurement(self) -> Measurement | None:
        """The measured Cp that the plots show, if there is any."""
        return self.measured.shown if self.measured and not self.measured.is_removed else None
