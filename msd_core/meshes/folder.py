"""Finding the files that a case table lists."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..support.errors import MsdError
from ..support.input_file import InputFile
from .case_table import encoding_advice
from .readers.files import CaseFiles
from .readers.through_vtk import is_openfoam_case


@dataclass(frozen=True)
class Folder:
    """The folder of a case table. The file names in the table are relative to it."""

    path: Path

    def holds(self, name: str) -> bool:
        return any(map(os.path.exists, self._candidates(name)))

    def listed(self, file: str, grid: str, line: int) -> CaseFiles:
        """Return the files of one case. `line` is its line in the table, for error messages."""
        return CaseFiles(self._find(file, line), self._find(grid, line) if grid else None)

    def _candidates(self, name: str) -> list[Path]:
        """Return the paths that `name` may mean: as written, and with backslashes as slashes."""
        return [self.path / each for each in (name, name.replace("\\", "/"))]

    def _find(self, name: str, line: int) -> InputFile:
        candidates = self._candidates(name)
        with suppress(OSError):
            if is_openfoam_case(candidates[1]):
                return InputFile(candidates[1], name)
        if path := next(filter(os.path.isfile, candidates), None):
            return InputFile(path, name)
        if any(map(os.path.isdir, candidates)):
            raise MsdError(
                f"line {line}: {name[:200]} is a folder. Name the solver file in it, or for "
                "OpenFOAM the folder of the whole case."
            )
        raise MsdError(
            f"line {line}: the file {name[:200]} does not exist. Paths are relative to the "
            f"table.{encoding_advice(name)}"
        )
