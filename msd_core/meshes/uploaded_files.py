"""Finding the cases among uploaded files, which have names but no folders."""

import mmap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from ..support.errors import MsdError
from ..support.input_file import InputFile
from ..support.limits import MAX_TABLE_BYTES
from .case_table import encoding_advice, has_case_header
from .readers import cgns, format_of, plot3d
from .readers.files import CaseFiles, SolverFile
from .readers.through_vtk import NOT_UPLOADED, kind_of


@dataclass(frozen=True)
class UploadedFiles:
    """The files of one upload, and the case table among them if there is one.

    Names in the table or in a file are matched against these files, and never opened as paths.
    """

    by_name: dict[str, InputFile]
    table: InputFile | None

    @classmethod
    def of(cls, files: Sequence[InputFile]) -> "UploadedFiles":
        tables = [file for file in files if _is_case_table(file)]
        if len(tables) > 1:
            raise MsdError(
                f"{tables[0].name} and {tables[1].name} are both case tables. Upload one."
            )
        return cls({file.name: file for file in files}, tables[0] if tables else None)

    def holds(self, name: str) -> bool:
        return name in self.by_name or (
            name[0] != "#" and PureWindowsPath(name).name in self.by_name
        )

    def cases(self) -> list[CaseFiles]:
        """Return the cases of an upload that has no table."""
        return _without_parts(self.by_name)

    def listed(self, names: Sequence[tuple[str, str]]) -> list[CaseFiles]:
        """Return the cases that the table lists as (solution, grid) file names."""
        found = [
            CaseFiles(self._find(own), self._find(grid) if grid else None, self.by_name)
            for own, grid in names
        ]
        if len({each.source.name for each in found}) < len(found):
            raise MsdError(
                f"{self._table_lists} one file name twice. Uploads have no folders, so rename them."
            )
        return found

    @property
    def _table_lists(self) -> str:
        return f"{self.table.name if self.table else 'The table'} lists"

    def _find(self, name: str) -> InputFile:
        if found := self.by_name.get(PureWindowsPath(name).name):
            return found
        if name.endswith((".foam", ".OpenFOAM")):
            raise MsdError(f"{self._table_lists} {name[:100]}: {NOT_UPLOADED.format('OpenFOAM')}")
        raise MsdError(
            f"{self._table_lists} {PureWindowsPath(name).name[:100]}, which is not among the "
            f"uploads. Select the table and its solver files together.{encoding_advice(name)}"
        )


def _without_parts(uploads: dict[str, InputFile]) -> list[CaseFiles]:
    """Return one case per upload, except for grids and the parts that another file lists."""
    grids, parts = [], set()
    for source in uploads.values():
        if kind := kind_of(source):
            raise MsdError(f"{source.name}: {NOT_UPLOADED.format(kind)}")
        file = SolverFile(CaseFiles(source, None, uploads))
        with source.named_in_errors():
            parts |= {PureWindowsPath(name).name for name in format_of(file).refers_to(file)}
        if plot3d.is_grid(file):
            grids.append(source)
    cases = [each for each in uploads.values() if each.name not in parts and each not in grids]
    grid = grids[0] if len(grids) == 1 else None
    return [CaseFiles(source, grid, uploads) for source in cases or uploads.values()]


def is_dataset(file: InputFile) -> bool:
    """Return whether a file is HDF5 but not CGNS, and so may hold a whole dataset."""
    with file.path.open("rb") as opened:
        if opened.read(4) != b"\x89HDF":
            return False
        with mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return content.find(cgns.MARK, 0) < 0


def _is_case_table(file: InputFile) -> bool:
    if file.path.stat().st_size > MAX_TABLE_BYTES:
        return False
    with file.path.open("rb") as opened:
        return has_case_header(opened.read(20_000))
