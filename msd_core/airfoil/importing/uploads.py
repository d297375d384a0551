"""What an upload holds of an airfoil."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...meshes.pile import Pile, is_dataset
from ...meshes.readers.files import Listed
from ...support.errors import MsdError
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
    if datasets := [file for file in files if is_dataset(file)]:
        if len(files) > 1:
            raise MsdError(f"{datasets[0].name} is a whole dataset. Upload it on its own.")
        return Batch(datasets[0], [], None)
    pile = Pile.of(files)
    if not pile.table:
        return Batch(None, pile.cases(), None)
    rows = read_case_table(pile.table, parameters=parameters, exists=pile.holds)
    return Batch(None, pile.listed([(row.file, row.grid) for row in rows]), rows)
