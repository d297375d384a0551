"""The α and M∞ that explain a measurement best, and what to blame if none do."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from ..airfoil.importing.measurement import Measurement
from ..airfoil.settings import Settings
from ..numerics.parameters import Space
from ..questions.matching import Match, best_match, is_poor, misfit_at
from ..study.airfoil import AirfoilStudy
from ..support.errors import MsdError

Mistake = Literal["sign", "scale", ""]


@dataclass(frozen=True, eq=False)
class Matched:
    """A match of one measurement with one choice of settings, and the misfit where it began."""

    measurement: Measurement
    settings: Settings
    space: Space
    match: Match
    misfit_before: float
    is_poor: bool
    mistake: Mistake  # of a poor match: what makes it good once it is changed in the measurement


def match_flight(
    study: AirfoilStudy, measurement: Measurement, settings: Settings, start: Mapping[str, float]
) -> Matched:
    """Match α and M∞ with the refined model. Any other parameter stays as it is at `start`."""
    try:
        model: Any = study.calibrated(settings)
    except MsdError:  # too few cases for error bars
        model = study.model("refined", settings)
    probe = model.probe(measurement)
    fixed = {name: value for name, value in start.items() if name not in ("alpha", "mach")}
    found = best_match(model, probe, fixed)
    before = misfit_at(probe, found, model.space_.condition(start))
    poor = is_poor(probe, found)
    mistake = _mistake(model, measurement, fixed) if poor else ""
    return Matched(measurement, settings, model.space_, found, before, poor, mistake)


def _mistake(model: Any, measurement: Measurement, fixed: dict[str, float]) -> Mistake:
    others: dict[Mistake, Measurement] = {
        "sign": measurement.with_flipped(not measurement.is_flipped),
        "scale": measurement.with_scaled(not measurement.is_scaled),
    }
    for mistake, other in others.items():
        with suppress(MsdError):
            if not is_poor(probe := model.probe(other), best_match(model, probe, fixed)):
                return mistake
    return ""
