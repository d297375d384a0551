"""Progress and tables for a terminal. Only results go to standard output."""

import sys
import time
from collections.abc import Sequence
from typing import Self

from .spelling import as_printed

_LOG_INTERVAL = 5.0  # seconds between progress lines when nobody is watching live


class ProgressLine:
    """One line, rewritten on a terminal and repeated now and then in a log."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _wipe()

    def __call__(self, task: str, fraction: float) -> None:
        live, now = sys.stderr.isatty(), time.monotonic()
        if fraction >= 1:
            _wipe()
        elif now - self._last > (0.1 if live else _LOG_INTERVAL):
            self._last = now
            _wipe()
            print(f"{task}: {fraction:.0%}", end="" if live else "\n", file=sys.stderr, flush=True)


def note(text: str) -> None:
    _wipe()
    print(text, file=sys.stderr)


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The first row is the header. Columns after the leading text ones are right-aligned."""
    _wipe()
    rows = [[as_printed(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(width) if k < text_columns else cell.rjust(width)
            for k, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


def _wipe() -> None:
    if sys.stderr.isatty():
        print("\r" + " " * 72 + "\r", end="", file=sys.stderr, flush=True)
