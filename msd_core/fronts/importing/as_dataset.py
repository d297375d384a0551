"""The cases that were read from solver files, as one plain Dataset."""

import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...meshes.case_table import Line, to_tell_apart
from ...meshes.text import is_time
from ...numerics.folds import chosen_tests
from ...support.arrays import Array
from ...support.cache import Cache
from ...support.errors import MsdError
from ...support.notes import Note, assumed, converted, left_out, notes_to_attributes
from ...support.remedies import Option, Remedy
from ...support.rows import Computed, Layout, Rows
from ..data.reading import cases_of
from .collecting import Collector
from .request import Request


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


def dataset_of(collector: Collector, lines: list[Line], notes: list[Note], request: Request) -> Any:
    """Return the collected cases as a Dataset, with their parameters, split and notes.

    Further notes are appended to `notes`. With a workspace on disk, the result is lazy.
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
    if all(line.is_test is None for line in lines) and not request.is_addition:
        is_test, remark = chosen_tests(np.column_stack(list(conditions.values())), request.seed)
        notes += remark
    variables = {_storable(name, ()): ("case", column) for name, column in conditions.items()}
    parameters, fields = list(variables), list[str]()
    lows, highs, is_ever_solid, do_solids_differ = _overview(values)
    stack = _lazily_stacked if request.workspace.is_on_disk else np.asarray
    for k, name in enumerate(names):
        is_zero = not (collector.offsets[k] or lows[k] or highs[k])
        if (
            is_zero
            and _is_optional_component(name, names, request.fields)
            and not request.is_addition
        ):
            notes.append(left_out(f"{name} is zero in every case, and was left out."))
            continue
        fields.append(stored_name := _storable(name, [*variables, *axes, "case", "split"]))
        if stored_name != name.strip():
            notes.append(converted(f"The field {name} is stored as {stored_name}."))
        field = _field_of(values, k, collector.offsets[k], highs[k] - lows[k])
        variables[stored_name] = ("case", *target.sizes), stack(field)  # type: ignore[assignment]
    variables["split"] = "case", np.where(is_test, "test", "train")
    data = xarray.Dataset(variables, coordinates, {"fields": fields, "parameters": parameters})
    if not request.is_addition:  # which is checked together with its set
        check = partial(cases_of, cache=Cache(0), workspace=request.workspace)
        if do_solids_differ:
            data, note = _with_settled_solids(data, is_ever_solid, check)
            notes.append(note)
        else:
            check(data)  # raises now if no model could use the data
    return data.assign_attrs(notes_to_attributes(notes) | request.to_attributes())


def _overview(values: Rows) -> tuple[Array, Array, Array, bool]:
    """Return each field's least and largest value, where any is NaN, and whether that differs."""
    first, ends, differs = np.isnan(values[0]), [], False
    is_ever_solid = first.any(axis=0)
    for each in values:
        is_solid, flat = np.isnan(each), each.reshape(len(each), -1)
        is_ever_solid |= is_solid.any(axis=0)
        differs |= not np.array_equal(is_solid, first)
        ends += [np.fmin.reduce(flat, axis=1), np.fmax.reduce(flat, axis=1)]
    return np.fmin.reduce(ends), np.fmax.reduce(ends), is_ever_solid, differs


def _field_of(values: Rows, field: int, offset: float, span: float) -> Rows:
    """Return one field with its offset, in double precision if single would lose its digits."""
    layout = Layout(values.shape[2:], "float64" if 100 * span < abs(offset) else "float32")

    def read(case: int) -> Array:
        return (values[case][field].astype(float) + offset).astype(layout.dtype)

    return Computed(len(values), layout, read, str)


def _lazily_stacked(rows: Rows) -> Any:
    """Return the rows as a Dask array with a chunk for each."""
    import dask.array  # from the zarr extra

    def block(block_id: tuple[int, ...]) -> Array:
        return rows.read(block_id[0])[None]

    chunks, meta = ((1,) * len(rows), *rows.shape[1:]), np.empty((0,) * rows.ndim, rows.dtype)
    return dask.array.map_blocks(block, chunks=chunks, meta=meta, name=uuid.uuid4().hex)


def _with_settled_solids(
    data: Any, is_ever_solid: Array, check: Callable[[Any], object]
) -> tuple[Any, Note]:
    """Return cases that cover different regions in a usable form, and a note on that.

    Each keeps its own region if that is a moving solid. Otherwise, as when one case alone lacks a
    part, they are cut down to the region that all share.
    """
    try:
        check(data)
        return data, assumed("The solid differs between the cases, and is predicted too.")
    except MsdError:
        shared = {name: data[name].variable.where(~is_ever_solid) for name in data.attrs["fields"]}
        check(data := data.assign(shared))
        note = "The meshes cover different regions; what any of them lacks became solid."
        return data, left_out(note)


def _is_optional_component(name: str, names: Sequence[str], wanted: Sequence[str]) -> bool:
    """Return whether a field may be dropped if it is zero everywhere.

    That holds for a vector's third component and any component of a tensor, unless the user asked
    for it by name.
    """
    whole, _, part = name.rpartition(":")
    is_tensor = sum(each.startswith(f"{whole}:") for each in names) > 3
    return bool(whole) and name not in wanted and (part == "2" or is_tensor)


def _storable(name: str, taken: Sequence[str]) -> str:
    """Return a version of `name` that NetCDF allows and that is not among `taken`."""
    name = name.strip().replace("/", "_")
    return _storable(f"{name}_field", taken) if name in taken else name
