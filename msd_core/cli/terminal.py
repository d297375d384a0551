"""Notes and tables for a terminal. Only results go to standard output."""

import sys
from collections.abc import Sequence

from ..support.messages import worded
from ..support.progress import wipe
from ..support.remedies import in_command
from .spelling import as_printed


def for_command(message: str) -> str:
    """Return a message of the library, with flags in its remedies."""
    return worded(message, in_command)


def note(text: str) -> None:
    """Print a remark on standard error."""
    wipe()
    print(for_command(text), file=sys.stderr)


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """Print rows under a header. All but the first `text_columns` are aligned right."""
    wipe()
    rows = [[as_printed(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(width) if k < text_columns else cell.rjust(width)
            for k, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())
