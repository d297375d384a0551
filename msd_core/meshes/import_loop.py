"""The loop that reads case after case, drops the unusable ones, and collects the notes."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.notes import Note, dropped, left_out
from .readers.ledger import Account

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


def import_each(
    entries: Iterable[Entry], read: Callable[[Entry], tuple[Result, Account]]
) -> tuple[list[Result], list[Note]]:
    """Return what `read` gives for each usable entry, and the notes on all of them.

    Every import ends here, where each case's ledger is closed. Its notes lack their full stop.
    Equal ones become one, with a count unless they hold for every case. The notes on dropped cases
    come last.
    """
    results, counts, losses = [], Counter[Note](), []
    for entry in entries:
        try:
            with np.errstate(all="ignore"):
                result, account = read(entry)
        except UnusableCaseError as error:
            losses.append(dropped(str(error)))
            continue
        results.append(result)
        counts.update(dict.fromkeys(account.closed(), 1))
    if not (total := len(results)):
        raise MsdError(f"No case is left. {losses[0]} Check that the solver converged.")
    merged = (
        note.ended_with(f" ({count} of {total} cases)." if count < total else ".")
        for note, count in counts.most_common(_MAX_NOTES)
    )
    rarer = len(counts) - _MAX_NOTES
    more = [left_out(f"{rarer} rarer notes on single cases are not listed.")] if rarer > 0 else []
    return results, [*merged, *more, *losses]
