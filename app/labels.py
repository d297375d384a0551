"""The labels that the page shows for the library's names."""

from collections.abc import Iterable
from typing import NamedTuple

from msd_core import Decomposition, Settings
from msd_core.plot import words

from .session import BaseSession

SYMBOLS = (
    {name: name for name in Settings.specs()}
    | words.SYMBOLS
    | {
        "msd_time": "time",
        "msd_mach": "M∞",
        "msd_spread": "the spread of M∞",
        "position": "x*",
        "cut": "the line",
        "samples": "the samples",
        "parts": "corrections",
    }
)


class BundledSet(NamedTuple):
    """The names of one bundled data set on the page."""

    title: str  # in the header's menu
    with_parameters: str  # on its button in the Data tab
    phrase: str  # within a sentence


BUNDLED_SETS = {
    "rae2822": BundledSet("RAE2822 airfoil", "RAE2822: α and M∞", "the bundled RAE2822 cases"),
    "naca-family": BundledSet(
        "NACA airfoil family", "NACA family: also thickness and camber", "the NACA family"
    ),
    "step": BundledSet("Flow over a step", "Step: Mach number and time", "the step"),
    "tube": BundledSet("Shock tube", "Shock tube: pressure and time", "the shock tube"),
    "wing": BundledSet("ONERA M6 wing", "Wing: α and M∞", "the wing"),
    "bubble": BundledSet("Shock and bubble", "Bubble, in 3-D: Mach number and time", "the bubble"),
}
SET_NAMES = {"train": "Training", "test": "Test"}
ENSEMBLES = words.ENSEMBLES


def points_left(count: int) -> str:
    return "1 point left" if count == 1 else f"{count} points left"


def changed_settings(session: BaseSession, besides: Iterable[str] = ()) -> list[str]:
    """Return the names of the settings that are not at this data's defaults."""
    settings, defaults = session.state.settings, session.study.default_settings
    changed = (
        name for name in settings.specs() if getattr(settings, name) != getattr(defaults, name)
    )
    return [name for name in changed if name not in besides]


def describe_split(parts: Decomposition) -> str:
    """Return a headline that names the case and the sectors in which it has a shock."""
    case, shocks = parts.snapshot.case, list(parts.detection.traces)
    if not shocks:
        finding = "No shock is detected, so p̃ = p."
    elif not len(parts.split.intervals):
        finding = "η is narrower than a grid cell: raise σ."
    else:
        finding = f"Shock in {', '.join(shocks)}."
    return f"Nearest CFD case: {case.label} ({'test' if case.is_test else 'training'}). {finding}"
