"""Durations, such as `timedelta(minutes=3)`, as numbers in a parameter's own unit."""

from datetime import timedelta
from typing import Any

import numpy as np

from ..support.errors import MsdError

_SECONDS = {
    name: seconds
    for names, seconds in (
        ("ns nanosecond nanoseconds", 1e-9),
        ("us µs microsecond microseconds", 1e-6),
        ("ms millisecond milliseconds", 1e-3),
        ("s sec second seconds", 1.0),
        ("min minute minutes", 60.0),
        ("h hr hour hours", 3600.0),
        ("d day days", 86400.0),
    )
    for name in names.split()
}


def durations_in(units: str, values: Any, name: str) -> Any:
    """Return durations as numbers in `units`, and any other values as they are.

    A date, or a unit that is not one of time, raises an error that names the parameter `name`.
    """
    if isinstance(values, float):
        return values
    if isinstance(values, timedelta):
        values = _exactly(values)
    elif isinstance(values, list | tuple) and values and isinstance(values[0], timedelta):
        values = np.array([_exactly(each) for each in values])
    if (kind := np.asarray(values).dtype.kind) not in "mM":
        return values
    seconds = seconds_in(units)
    if kind == "M" or seconds is None:
        given = "a date" if kind == "M" else "a duration, and its unit is not seconds or the like"
        raise MsdError(f"{name} is given as {given}. Give a number, as in the data.")
    return np.asarray(values) / np.timedelta64(1, "s") / seconds


def seconds_in(units: str) -> float | None:
    """Return the length of a unit of time in seconds, or None for any other unit."""
    return _SECONDS.get(units.partition(" since ")[0].strip().lower())


def in_units_of(wanted: str, values: Any, units: str) -> Any:
    """Return times in `units` as times in the `wanted` ones. Other quantities stay as they are."""
    ours, theirs = seconds_in(wanted), seconds_in(units)
    is_number = np.asarray(values).dtype.kind in "fiu"
    return values * theirs / ours if ours and theirs and ours != theirs and is_number else values


def _exactly(duration: Any) -> Any:
    """Return a duration as NumPy's. Those of pandas have nanoseconds, which Python's lack."""
    return getattr(duration, "asm8", None) or np.timedelta64(duration)
