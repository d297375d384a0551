"""Cases from arrays, put through the checks that solver files get."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...meshes.aliases import ALIASES
from ...meshes.case_table import parse_split
from ...meshes.readers.solution import Solution
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_points
from ..body.outline import closed_outline
from ..parameters import parameter_named
from .case_table import Row
from .cases import CaseToImport, Gathered, import_all


def cases_from_arrays(
    given: dict[str, Any],
    points: Any,
    airfoil: Any,
    split: Sequence[str] | None,
    seed: int,
    flow: dict[str, Any],
) -> Gathered:
    """Check arrays as solver files are checked, and return the cases and the notes.

    `given` holds the values of each parameter. `flow` holds each variable, with one row per case.
    """
    if unknown := sorted(flow.keys() - {*ALIASES, "local_mach"} | flow.keys() & set("xyz")):
        known = ", ".join(each.replace("mach", "local_mach") for each in list(ALIASES)[3:])
        raise MsdError(f"There is no flow variable {unknown[0]!r}. Choose from {known}.")
    count = max(len(_numbers(key, values, 1)) for key, values in given.items())
    if not count:
        raise MsdError("There is no case. Give alpha and mach for at least one.")
    check_points(_declared_points(points), count)
    columns = {key: _for_each_case(key, values, count, 0) for key, values in given.items()}
    fields = {key: _for_each_case(key, values, count, 1) for key, values in flow.items()}
    meshes = _for_each_case("points", points, count, 2)
    outlines = None if airfoil is None else _for_each_case("airfoil", airfoil, count, 2)
    if split is not None and np.shape(split) != (count,):
        raise MsdError(f"split needs train or test, one for each of the {count} cases.")

    def read(k: int) -> Solution:
        if wrong := [key for key, rows in fields.items() if len(rows[k]) != len(meshes[k])]:
            raise MsdError(f"case {k}: {wrong[0]} needs one value for each of its points.")
        named = {"x": meshes[k][:, 0], "y": meshes[k][:, 1]}
        return Solution(
            "arrays", [*named.items(), *((key, rows[k]) for key, rows in fields.items())]
        )

    entries = []
    for k in range(count):
        values = {key: parameter_named(key).checked(column[k]) for key, column in columns.items()}
        is_test = None if split is None else parse_split(str(list(split)[k]))
        row = Row(values.pop("alpha"), values.pop("mach"), f"case {k}", is_test, parameters=values)
        outline = closed_outline(outlines[k]) if outlines else None
        entries.append(CaseToImport(row.file, partial(read, k), row, outline))
    return import_all(entries, {}, seed)


def _declared_points(points: Any) -> int:
    """Return the largest number of points in a mesh, from the shapes alone.

    Converting the arrays first could copy them before their size is checked.
    """
    meshes = points if isinstance(points, list | tuple) else [points]
    shapes: list[Any] = [getattr(each, "shape", ()) for each in meshes]
    return max((shape[-2] for shape in shapes if len(shape) > 1), default=0)


def _numbers(name: str, values: Any, dimensions: int = 0) -> Array:
    try:
        return np.array(values, dtype=float, ndmin=dimensions, copy=None)
    except (TypeError, ValueError) as error:
        raise MsdError(f"{name} must hold numbers, in rows of equal length.") from error


def _for_each_case(name: str, values: Any, count: int, dimensions: int) -> list[Any]:
    """Return a list of one array per case, each with that many `dimensions`.

    `values` is either one item that all cases share, or one item per case. Their lengths may
    differ.
    """
    is_listed = dimensions and isinstance(values, list | tuple) and len(values) == count
    if not (is_listed and _numbers(name, values[0]).ndim == dimensions):
        values = _numbers(name, values)
        is_shared = values.ndim == dimensions and (dimensions != 1 or count == 1)
        values = [values] * count if is_shared else list(np.atleast_1d(values))
    items = [_numbers(name, each) for each in values]
    wanted = ("one number", "a row of values", "an array (point, 2)")[dimensions]
    if len(items) != count or any(
        each.ndim != dimensions or each.shape[1:] not in ((), (2,)) for each in items
    ):
        raise MsdError(f"{name} must have {wanted} for each of the {count} cases.")
    if dimensions == 2 and not all(np.isfinite(each).all() and len(each) > 3 for each in items):
        raise MsdError(f"{name} must have four or more points, all finite.")
    return items
