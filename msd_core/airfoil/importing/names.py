"""Which column of a solver file holds which variable."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...meshes import WITHOUT_AIRFOIL
from ...meshes.aliases import ALIASES
from ...meshes.readers.ledger import Part, named
from ...meshes.readers.solution import Solution, without_masked_points
from ...meshes.text import plain_name
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.remedies import Option, Remedy


def check_mapping(mapping: Mapping[str, str]) -> None:
    if unknown := sorted(mapping.keys() - ALIASES.keys()):
        raise MsdError(f"There is no variable {unknown[0]!r} to map. Choose {', '.join(ALIASES)}.")


def parse_mapping(pairs: Sequence[str]) -> dict[str, str]:
    """Parse texts such as "pressure=p_static" into a dict from variable to column.

    An empty right side means that the variable is ignored.
    """
    if bad := [pair for pair in pairs if "=" not in pair]:
        raise MsdError(f"{bad[0]!r} maps nothing. Write VARIABLE=COLUMN, as in pressure=p_static.")
    mapping = {
        name.strip().lower(): column.strip()
        for name, column in (pair.split("=", 1) for pair in pairs)
    }
    check_mapping(mapping)
    return mapping


def recognise(solution: Solution, mapping: Mapping[str, str]) -> tuple[Solution, dict[str, Array]]:
    """Find the flow variables among a file's columns.

    Return the solution that holds them, which may be `solution.other`, and the variables under our
    names.
    """
    solution = without_masked_points(solution)
    try:
        variables, used = _variables(solution, mapping)
        return replace(solution, taken=solution.taken | named(Part.COLUMN, set(used))), variables
    except MsdError:
        if solution.other:
            with suppress(MsdError):
                return recognise(solution.other, mapping)
        raise


def _variables(
    solution: Solution, mapping: Mapping[str, str]
) -> tuple[dict[str, Array], list[str]]:
    """Return the columns under our names, and the names that they have in the file.

    Raise if a needed one is missing or ambiguous.
    """
    listed = ", ".join(name[:30] for name, _ in solution.columns[:25])
    by_name: dict[str, list[Array]] = {}
    for name, values in solution.columns:
        by_name.setdefault(plain_name(name), []).append(values)
    found, used = {}, []
    for variable, aliases in ALIASES.items():
        wanted = mapping.get(variable)
        exact = [values for name, values in solution.columns if wanted and name.strip() == wanted]
        mapped = [plain_name(wanted)] if wanted else []
        names = aliases.split() if wanted is None else mapped
        candidates = exact or next((by_name[name] for name in names if name in by_name), [])
        if wanted and not candidates:
            raise MsdError(f"it has no column {wanted!r} to map to {variable}. It has {listed}.")
        # Fluent repeats the coordinates, which does no harm.
        if any(not np.allclose(each, candidates[0], equal_nan=True) for each in candidates[1:]):
            raise MsdError(
                f"two different columns could be {variable}.",
                Remedy("To choose one", Option.MAPPING, (variable,), "COLUMN"),
            )
        if candidates:
            used += [name for name, own in solution.columns if any(own is c for c in candidates)]
            found[variable] = np.asarray(candidates[0], dtype=float)
            if variable == "energy" and candidates is by_name.get("energystagnation"):
                found[variable] = found[variable] * found.get("density", 1)  # it is per mass
    has = found.keys()
    needs = {
        "x": "x" in has,
        "y": "y" in has,
        "u": "u" in has or has >= {"momentum_x", "density"},
        "v": "v" in has or has >= {"momentum_y", "density"},
        "pressure": bool(has & {"pressure", "cp"}) or has >= {"density", "energy"},
    }
    for variable in (name for name, met in needs.items() if not met):
        raise MsdError(
            f"no column holds {variable}, or what it follows from. It has {listed}. Export it.",
            Remedy("Or, if one of those holds it", Option.MAPPING, (variable,), "COLUMN"),
            WITHOUT_AIRFOIL,
        )
    return found, used
