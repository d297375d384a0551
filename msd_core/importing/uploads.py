"""Files that came together with no folder around them, as an upload does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from ..io.limits import MAX_TABLE_BYTES
from ..io.source import Source
from ..support.errors import MsdError
from .case_table import Row, has_case_header, read_case_table


@dataclass(frozen=True)
class Batch:
    """A dataset file, or solver files with the conditions of those that a table lists."""

    dataset: Source | None
    solutions: list[Source]
    rows: list[Row] | None


def sort_files(files: Sequence[Source]) -> Batch:
    """A table's `file` entries are matched to the uploads by name, and never opened as paths."""
    if datasets := [file for file in files if _begins_with(file, b"\x89HDF")]:
        if len(files) > 1:
            raise MsdError(f"{datasets[0].name} is a whole dataset. Upload it on its own.")
        return Batch(datasets[0], [], None)
    tables = [file for file in files if _is_case_table(file)]
    if len(tables) > 1:
        raise MsdError(f"{tables[0].name} and {tables[1].name} are both case tables. Upload one.")
    if not tables:
        return Batch(None, list(files), None)
    by_name, rows = {file.name: file for file in files}, read_case_table(tables[0])
    rows = [replace(row, file=PureWindowsPath(row.file).name) for row in rows]
    if missing := [row.file for row in rows if row.file not in by_name]:
        raise MsdError(
            f"{tables[0].name} lists {missing[0][:100]}, which is not among the uploads. "
            "Select the table and its solver files together."
        )
    if len({row.file for row in rows}) < len(rows):
        raise MsdError(
            f"{tables[0].name} lists one file name twice. Uploads have no folders, so rename them."
        )
    return Batch(None, [by_name[row.file] for row in rows], rows)


def _begins_with(file: Source, start: bytes) -> bool:
    with file.path.open("rb") as opened:
        return opened.read(len(start)) == start


def _is_case_table(file: Source) -> bool:
    if file.path.stat().st_size > MAX_TABLE_BYTES:
        return False
    with file.path.open("rb") as opened:
        return has_case_header(opened.read(20_000))
