"""A table of points that holds several times, one after the other or mixed."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...meshes.import_loop import UnusableCaseError
from ...meshes.readers.ledger import Part, counted, named
from ...meshes.readers.solution import REPEATED, Solution, TimeStep
from ...meshes.text import is_time, plain_name
from ...support.arrays import Array
from ...support.errors import MsdError

# A capital T comes last, since it is more likely a temperature.
_NAMES = "time", "TIMESTEP", "t", "STEP", "FRAME", "SNAPSHOT", "T"
_FEWEST_POINTS = 8


def by_time_column(solution: Solution) -> list[TimeStep]:
    """Split a table of points into time steps by its time column, or return it as one step."""
    candidates = (
        each for name in _NAMES for each in solution.columns if _spelling(each[0]) == name
    )
    found = next((each for each in candidates if _is_series(*each)), None)
    if found and not np.isfinite(found[1]).all():
        raise MsdError("its column of times is not all numbers. Correct or remove those rows.")
    if solution.mesh or not found:
        return [TimeStep(None, lambda: solution)]
    name, column = found
    times, counts = np.unique(column, return_counts=True)
    others = replace(solution, columns=[each for each in solution.columns if each[1] is not column])
    held = solution.held - counted(Part.POINT, len(column))
    taken = solution.taken + named(Part.COLUMN, [name])

    def at(time: float) -> Solution:
        step = replace(others.rows(column == time), held=held, taken=taken)
        count = step.point_count
        if time == column[-1] and _is_cut_short(counts, times == time):
            raise UnusableCaseError(
                f"the table's last {name}, {time:g}: it has {count} rows, and the others have "
                f"{counts.max()}."
            )
        if count == 2 * int(np.median(counts)) and len(times) > 2:
            return step.with_points(np.arange(count) >= count // 2, REPEATED)
        return step

    return [TimeStep(time, partial(at, time)) for time in times.tolist()]


def _is_cut_short(counts: Array, is_last: Array) -> bool:
    """Return whether the last time has fewer rows than the others, which all have equally many."""
    others = counts[~is_last]
    return len(others) > 2 and bool(counts[is_last][0] < others.min() == others.max())


def _spelling(name: str) -> str:
    return plain_name(name) if is_time(name) else plain_name(name).upper()


def _is_series(name: str, column: Array) -> bool:
    """Return whether a column takes several values, each at about equally many points."""
    times, counts = np.unique(column[np.isfinite(column)], return_counts=True)
    if len(times) < 2:
        return False
    if column[-1] in times and _is_cut_short(counts, is_last := times == column[-1]):
        counts = counts[~is_last]
    # An adaptive mesh may grow manyfold, but only the word time is sure enough to allow that.
    is_too_uneven = counts.min() < counts.max() / 2 and _spelling(name) != "time"
    if is_too_uneven or counts.min() < _FEWEST_POINTS:
        return False
    # A temperature's equal values would not be in consecutive rows.
    return _spelling(name) != "T" or bool(np.count_nonzero(np.diff(column)) < len(times))
