"""Files that came together with no folder around them, as an upload does."""

import mmap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from ...meshes.case_table import encoding_advice, has_case_header
from ...meshes.readers import cgns, format_of, plot3d
from ...meshes.readers.files import Listed, SolverFile
from ...meshes.readers.unread import OPENFOAM
from ...support.errors import MsdError
from ...support.limits import MAX_TABLE_BYTES
from ...support.source import Source
from ..parameters import check_names
from .case_table import Row, read_case_table


@dataclass(frozen=True)
class Batch:
    """A dataset file, or solver files with the conditions of those that a table lists."""

    dataset: Source | None
    solutions: list[Listed]
    rows: list[Row] | None


def sort_files(files: Sequence[Source], parameters: Sequence[str] = ()) -> Batch:
    """Names in a table or in a file are matched to the uploads, and never opened as paths."""
    check_names(parameters)
    if datasets := [file for file in files if _is_dataset(file)]:
        if len(files) > 1:
            raise MsdError(f"{datasets[0].name} is a whole dataset. Upload it on its own.")
        return Batch(datasets[0], [], None)
    tables = [file for file in files if _is_case_table(file)]
    if len(tables) > 1:
        raise MsdError(f"{tables[0].name} and {tables[1].name} are both case tables. Upload one.")
    by_name = {file.name: file for file in files}
    if not tables:
        return Batch(None, _without_parts(by_name), None)

    def exists(name: str) -> bool:
        return name in by_name or (name[0] != "#" and PureWindowsPath(name).name in by_name)

    def find(name: str) -> Source:
        if found := by_name.get(PureWindowsPath(name).name):
            return found
        if name.endswith((".foam", ".OpenFOAM")):
            raise MsdError(f"{tables[0].name} lists {name[:100]}: {OPENFOAM}")
        raise MsdError(
            f"{tables[0].name} lists {PureWindowsPath(name).name[:100]}, which is not among the "
            f"uploads. Select the table and its solver files together.{encoding_advice(name)}"
        )

    rows = read_case_table(tables[0], parameters=parameters, exists=exists)
    listed = [Listed(find(row.file), find(row.grid) if row.grid else None, by_name) for row in rows]
    if len({each.source.name for each in listed}) < len(rows):
        raise MsdError(
            f"{tables[0].name} lists one file name twice. Uploads have no folders, so rename them."
        )
    return Batch(None, listed, rows)


def _without_parts(uploads: dict[str, Source]) -> list[Listed]:
    """Grids, and the pieces that another file lists, are no cases of their own."""
    grids, parts = [], set()
    for source in uploads.values():
        file = SolverFile(Listed(source, None, uploads))
        with source.blamed():
            parts |= {PureWindowsPath(name).name for name in format_of(file).refers_to(file)}
        if plot3d.is_grid(file):
            grids.append(source)
    cases = [each for each in uploads.values() if each.name not in parts and each not in grids]
    grid = grids[0] if len(grids) == 1 else None
    return [Listed(source, grid, uploads) for source in cases or uploads.values()]


def _is_dataset(file: Source) -> bool:
    with file.path.open("rb") as opened:
        if opened.read(4) != b"\x89HDF":
            return False
        with mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return content.find(cgns.MARK, 0) < 0


def _is_case_table(file: Source) -> bool:
    if file.path.stat().st_size > MAX_TABLE_BYTES:
        return False
    with file.path.open("rb") as opened:
        return has_case_header(opened.read(20_000))
