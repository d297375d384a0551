"""How the library's names read on the page."""

from collections.abc import Iterable

from msd_core import Settings
from msd_core.front import SECTORS, SIDES, SPECS
from msd_core.plot import theme

SYMBOLS = {name: name for name in SPECS} | {"sigma": "σ", "tau_s": "τs", "tau_i": "τI"}
METRIC_NAMES = {"rel_l2": "relative L2", "cp_mae": "Cp MAE"}
SET_NAMES = {"train": "Training", "test": "Test"}
ENSEMBLES = {"standard": "Standard p", "mollified": "Mollified p̃"}
ENSEMBLES |= {name: f"p* {name}" for name in (*SECTORS, *SIDES)}
ENSEMBLE_COLOURS = {"standard": theme.MODEL_COLOURS["standard"], "mollified": theme.INK}
ENSEMBLE_COLOURS |= theme.FRAME_COLOURS
CORRECTIONS = {"paper": SECTORS, "refined": tuple(SIDES)}


def summarize(settings: Settings, names: Iterable[str]) -> str:
    return ", ".join(f"{SYMBOLS[name]} = {getattr(settings, name)}" for name in names)


def departures(settings: Settings, besides: Iterable[str] = ()) -> list[str]:
    """The names of the settings that are not the paper's."""
    return [name for name in settings.departures() if name not in besides]
