"""The loop that reads case after case, drops the unusable ones, and collects the notes."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.notes import Note, dropped, left_out
from .readers.solution import VALID, Solution

Entry = TypeVar("Entry")
Result = TypeVar("Result")

_MAX_NOTES = 20


class UnusableCaseError(MsdError):
    """One case is of no use. It is dropped, whereas any other error stops the import."""


def check_finite(variables: Mapping[str, Array]) -> None:
    """Raise `UnusableCaseError` if a variable has NaN, infinite or huge values."""
    for name, values in variables.items():
        if not (np.abs(values) < 1e30).all():
            raise UnusableCaseError(f"its {name} has non-finite values.")


def unused_columns(solution: Solution, used: Collection[str]) -> list[Note]:
    """Return a note on the columns of a solution that are not among the `used` ones, or none."""
    names = [name for each in (solution, solution.other) if each for name, _ in each.columns]
    vectors = {name.rpartition(":")[0] for name in used}  # a flat mesh needs no third component
    whole = {name.rpartition(":")[0] or name for name in {*names} - {*used, VALID}}
    unused = sorted(whole - vectors)
    return [left_out(f"Left out the columns {', '.join(unused)[:300]}")] if unused else []


def import_each(
    entries: Iterable[Entry], read: Callable[[Entry], tuple[Result, Sequence[Note]]]
) -> tuple[list[Result], list[Note]]:
    """Return what `read` gives for each usable entry, and the notes on all of them.

    The notes that `read` gives lack their full stop. Equal ones become one, with a count unless
    they hold for every case. The notes on dropped cases come last.
    """
    results, counts, losses = [], Counter[Note](), []
    for entry in entries:
        try:
            with np.errstate(all="ignore"):
                result, notes = read(entry)
        except UnusableCaseError as error:
            losses.append(dropped(str(error)))
            continue
        results.append(result)
        counts.update(notes)
    if not (total := len(results)):
        raise MsdError(f"No case is left. {losses[0]} Check that the solver converged.")
    merged = (
        note.ended_with(f" ({count} of {total} cases)." if count < total else ".")
        for note, count in counts.most_common(_MAX_NOTES)
    )
    rarer = len(counts) - _MAX_NOTES
    more = [left_out(f"{rarer} rarer notes on single cases are not listed.")] if rarer > 0 else []
    return results, [*merged, *more, *losses]
