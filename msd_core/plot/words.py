"""The names of models, errors and ensembles in figures, reports and the dashboard."""

from collections.abc import Mapping
from typing import Any

from ..airfoil.decomposition.fronts import SIDES
from ..airfoil.decomposition.sectors import SECTORS
from ..support import settings
from . import theme

MODELS = theme.MODEL_NAMES | {"spline": "Plain spline"}
SYMBOLS = settings.SYMBOLS
ENSEMBLES = {"standard": "Standard p", "mollified": "Mollified p̃"}
ENSEMBLES |= {name: f"p* {name}" for name in (*SECTORS, *SIDES)}
ENSEMBLES |= {"sharp": "p* as it lies", "aligned": "p* aligned"}


class Rounded(str):
    """A number as a table shows it. Sorting and downloads use all of its digits."""

    value: float | str

    def __new__(cls, value: float, spec: str = ".4f") -> "Rounded":
        shown = super().__new__(cls, format(value, spec))
        shown.value = f"{100 * value:.15g}%" if spec.endswith("%") else float(value)
        return shown


def verdict(scores: Mapping[str, Any], cases: str) -> str:
    """Return a sentence on which model has the least mean `rel_l2`, and by how much.

    `cases` names the cases in that sentence, such as "test cases".
    """
    means = {name: each.means()["rel_l2"] for name, each in scores.items()}
    best, *others = sorted(means, key=means.__getitem__)
    error = scores[best].l2_name
    if not others:
        return f"{MODELS[best]} has a mean {error} error of {means[best]:.4f} on the {cases}."
    gains = ", ".join(
        f"{1 - means[best] / means[name] if means[name] else 0:.0%} below {MODELS[name]}"
        for name in others
    )
    return f"{MODELS[best]} wins on the {cases}: its {error} of {means[best]:.4f} is {gains}."


def solver_table(scores: Mapping[str, Any]) -> list[list[str]]:
    """Return a table of the mean errors against the solver's own values, header first."""
    rows = [["Model", "L2 at its points", "Wall Cp MAE", "Lift", "Drag, counts"]]
    for name, each in scores.items():
        means = each.solver_means()
        cells = (Rounded(means[key]) for key in ("solver_l2", "wall_cp_mae", "lift_error"))
        rows.append([MODELS[name], *cells, Rounded(1e4 * means["drag_error"], ".1f")])
    return rows


def field_table(scores: Mapping[str, Any]) -> list[list[str]]:
    """Return a table of each field's mean centred L2 error, header first."""
    means = {name: each.field_means() for name, each in scores.items()}
    rows = ([MODELS[name], *map(Rounded, each.values())] for name, each in means.items())
    return [["Model", *next(iter(means.values()))], *rows]
