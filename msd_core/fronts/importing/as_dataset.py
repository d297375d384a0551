"""The cases that were read from solver files, as one plain Dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...meshes.case_table import Line, to_tell_apart
from ...numerics.folds import chosen_tests
from ...support.arrays import Array
from ...support.cache import Cache
from ...support.errors import MsdError
from ...support.notes import Note, assumed, converted, left_out, notes_to_attributes
from ...support.remedies import Option, Remedy
from ..data.reading import cases_of
from ..data.roles import is_time
from .collecting import Collector


def at_time(line: Line) -> str:
    """Return words such as " at time = 2" for a message, or "" for a case without a time."""
    return "".join(
        f" at {name} = {value:g}" for name, value in line.numbers.items() if is_time(name)
    )


def _conditions(lines: list[Line]) -> dict[str, Array]:
    """Return each parameter's values (case) by name. Raise if one is missing or cases repeat."""
    names = list(dict.fromkeys(name for line in lines for name in line.numbers))
    if not names:
        raise MsdError(
            "No parameter tells the cases apart. List the files in a table with the columns file "
            "and your parameters.",
            Remedy("To name those", Option.PARAMETER_COLUMNS),
        )
    seen: dict[tuple[float, ...], Line] = {}
    for line in lines:
        if missing := [name for name in names if name not in line.numbers]:
            raise MsdError(
                f"{line.file} has no {missing[0]}, which others have. Give it one in the table."
            )
        if (first := seen.setdefault(tuple(line.numbers[n] for n in names), line)) is not line:
            raise MsdError(
                f"{first.file} and {line.file} have duplicate conditions{at_time(line)}. "
                "Keep one of them.",
                to_tell_apart((*names, *line.unused) if line.unused else ()),
            )
    return {name: np.array([line.numbers[name] for line in lines], dtype=float) for name in names}


def dataset_of(
    collector: Collector, lines: list[Line], notes: list[Note], wanted: Sequence[str], seed: int
) -> Any:
    """Return the collected cases as a Dataset, with their parameters, split and notes.

    `wanted` are the fields that the user asked for. Further notes are appended to `notes`.
    """
    import xarray  # slow to import

    values, names, target = collector.finish(), collector.names, collector.target
    conditions, coordinates = _conditions(lines), target.coordinates()
    axes = *coordinates, *target.sizes
    if taken := sorted(conditions.keys() & {*axes, "split"}):
        raise MsdError(
            f"The name {taken[0]!r} is needed for the dataset. Rename that column of the table."
        )
    notes += collector.notes()
    is_test = np.array([bool(line.is_test) for line in lines])
    if all(line.is_test is None for line in lines):
        is_test, remark = chosen_tests(np.column_stack(list(conditions.values())), seed)
        notes += remark
    variables = {_storable(name, ()): ("case", column) for name, column in conditions.items()}
    parameters, fields = list(variables), list[str]()
    for k, name in enumerate(names):
        is_zero = not (collector.offsets[k] or np.nanmax(np.abs(values[:, k]), initial=0))
        if is_zero and _is_optional_component(name, names, wanted):
            notes.append(left_out(f"{name} is zero in every case, and was left out."))
            continue
        fields.append(stored_name := _storable(name, [*variables, *axes, "case", "split"]))
        if stored_name != name.strip():
            notes.append(converted(f"The field {name} is stored as {stored_name}."))
        variables[stored_name] = (
            ("case", *target.sizes),
            _with_offset(values[:, k], collector.offsets[k]),
        )  # type: ignore[assignment]
    variables["split"] = "case", np.where(is_test, "test", "train")
    data = xarray.Dataset(variables, coordinates, {"fields": fields, "parameters": parameters})
    if (is_solid := np.isnan(values)).any() and (is_solid != is_solid[0]).any():
        notes.append(_settle_solids(data, np.asarray(is_solid.any(axis=(0, 1)))))
    else:
        cases_of(data, cache=Cache(0))  # raises now if no model could use the data; caches nothing
    return data.assign_attrs(notes_to_attributes(notes))


def _settle_solids(data: Any, is_ever_solid: Array) -> Note:
    """Return a note on cases that cover different regions, after making them usable in place.

    Each keeps its own region if that is a moving solid. Otherwise, as when one case alone lacks a
    part, they are cut down to the region that all share.
    """
    try:
        cases_of(data, cache=Cache(0))
        return assumed("The solid differs between the cases, and is predicted too.")
    except MsdError:
        for name in data.attrs["fields"]:
            data[name].values[:, is_ever_solid] = np.nan
        cases_of(data, cache=Cache(0))
        return left_out("The meshes cover different regions; what any of them lacks became solid.")


def _is_optional_component(name: str, names: Sequence[str], wanted: Sequence[str]) -> bool:
    """Return whether a field may be dropped if it is zero everywhere.

    That holds for a vector's third component and any component of a tensor, unless the user asked
    for it by name.
    """
    whole, _, part = name.rpartition(":")
    is_tensor = sum(each.startswith(f"{whole}:") for each in names) > 3
    return bool(whole) and name not in wanted and (part == "2" or is_tensor)


def _with_offset(values: Array, offset: float) -> Array:
    """Add the offset back, in double precision if single would lose digits that matter."""
    if not offset:
        return values
    whole = values.astype(float) + offset
    is_small = 100 * (np.nanmax(values) - np.nanmin(values)) < abs(offset)
    return whole if is_small else whole.astype(np.float32)


def _storable(name: str, taken: Sequence[str]) -> str:
    """Return a version of `name` that NetCDF allows and that is not among `taken`."""
    name = name.strip().replace("/", "_")
    return _storable(f"{name}_field", taken) if name in taken else name
