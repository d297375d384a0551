"""The flight condition, and the names that further parameters may have."""

import keyword
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..numerics.parameters import Parameter, Space, Wording
from ..support.arrays import Array
from ..support.errors import MsdError
from .settings import SPECS

MAX_PARAMETERS = 16
# A parameter cannot have one of these names, since it appears beside them in keyword arguments,
# links and files. The reserved prefixes leave room for names that we add later.
_NAMES_IN_USE = """tab model step position rank samples parts detail cut ensemble mode output
bench sweep field report metric data name settings across up wipe closeup others split cl cd x y
u v cp case point mesh wall sector side file grid solid weight indicator lift drag moment
lift_band drag_band moment_band extrapolated local_mach mesh_index self alphas machs fields
level parameters rel_l2 centroid_error position_error jump_error missed false lift_error
drag_error solver_l2 weight_sector"""
RESERVED = frozenset({*SPECS, *_NAMES_IN_USE.split()})
_RESERVED_PREFIXES = ("cp_", "wall_", "airfoil_", "msd_", "utm_")
_REFUSAL = "is not a flight condition. Give"

ALPHA = Parameter(
    "alpha",
    "angle of attack",
    "degree",
    wording=Wording("α", ".2f", "°", (-180, 180), f"{_REFUSAL} α in degrees"),
)
MACH = Parameter(
    "mach",
    "Mach number",
    "1",
    moves_fronts=True,
    wording=Wording("M∞", ".3f", "", (1e-9, 100), f"{_REFUSAL} a positive Mach number"),
)
FLIGHT = ALPHA, MACH


def parameter_named(name: str) -> Parameter:
    return {each.name: each for each in FLIGHT}.get(name) or Parameter(name)


def is_reserved(name: str) -> bool:
    return name in RESERVED | {"alpha", "mach"} or name.startswith(_RESERVED_PREFIXES)


def check_names(names: Sequence[str]) -> None:
    """Raise `MsdError` unless these are valid names for the parameters beyond α and M∞."""
    if len(names) + len(FLIGHT) > MAX_PARAMETERS:
        raise MsdError(f"There are more than {MAX_PARAMETERS} parameters. Keep those that matter.")
    for name in names:
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.A)):
            raise MsdError(
                f"{str(name)[:50]!r} cannot name a parameter. Use letters, digits and _, "
                "beginning with a letter."
            )
        if is_reserved(name) or keyword.iskeyword(name) or list(names).count(name) > 1:
            raise MsdError(
                f"The name {name!r} is taken by a setting, a link, a file variable or another "
                f"parameter. Rename the parameter, for example to my_{name}."
            )


def describe(values: Mapping[str, float]) -> str:
    """Return a condition as text, such as "α = 2.00°, M∞ = 0.860"."""
    return ", ".join(parameter_named(name).text(value) for name, value in values.items())


def skewed_transform(space: Space, mach_per_degree: float = 0.0) -> Array:
    """Return the matrix that standardizes the parameters.

    It first replaces M∞ by M∞ + mach_per_degree · α.
    """
    transform = np.eye(len(space.names))
    transform[space.axis("alpha"), space.axis("mach")] = mach_per_degree
    return transform / space.deviations
