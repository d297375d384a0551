"""How the library's names read on the page."""

from collections.abc import Iterable

from msd_core import Settings
from msd_core.for_app import SECTORS, SIDES, SPECS
from msd_core.plot import words

SYMBOLS = (
    {name: name for name in SPECS}
    | words.SYMBOLS
    | {
        "msd_time": "time",
        "position": "x*",
        "cut": "the line",
        "samples": "the samples",
        "parts": "corrections",
    }
)
BUNDLED_LABELS = {
    "rae2822": "RAE2822: α and M∞",
    "naca-family": "NACA family: also thickness and camber",
    "step": "Step: Mach number and time",
    "tube": "Shock tube: pressure and time",
}
SET_NAMES = {"train": "Training", "test": "Test"}
ENSEMBLES = words.ENSEMBLES
CORRECTIONS = {"paper": SECTORS, "refined": tuple(SIDES)}


def wiped_title(model: str, reference: str, wipe: float) -> str:
    """The title of a prediction, over which the reference is laid up to a share of its width."""
    return reference if wipe == 1 else f"{reference} | {model}" if wipe else model


def points_left(count: int) -> str:
    return "1 point left" if count == 1 else f"{count} points left"


def departures(settings: Settings, besides: Iterable[str] = ()) -> list[str]:
    """The names of the settings that are not the paper's."""
    return [name for name in settings.departures() if name not in besides]
