"""What an OpenFOAM case says of itself, beyond what VTK reads of it."""

import gzip
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ...support.errors import MsdError
from ..text import is_number, to_number

_MAX_BYTES = 5_000_000  # of a dictionary
_FEWEST_ITERATIONS = 20


def is_wedge(case: Path) -> bool:
    """Return whether the case has patches of the type wedge, and so is axisymmetric."""
    homes = case / "constant", case / "processor0" / "constant"
    files = (file for home in homes for file in home.glob("**/polyMesh/boundary*"))
    return any(re.search(rb"\btype\s+wedge\s*;", _dictionary(file)) for file in files)


def is_steady(case: Path, times: Sequence[float]) -> bool:
    """Return whether the times count a steady solver's iterations.

    The case's time scheme decides. Without one, a first guess and one large whole number do.
    """
    schemes = _dictionary(case / "system" / "fvSchemes")
    if scheme := re.search(rb"ddtSchemes\s*\{[^}]*?\bdefault\s+(\w+)", schemes):
        return scheme[1] in (b"steadyState", b"localEuler")
    first, last = times if len(times) == 2 else (1, 0)
    return first == 0 and last >= _FEWEST_ITERATIONS and last == round(last)


def check_not_collated(case: Path, times: Sequence[float]) -> None:
    """Raise if some times exist only in the collated format, which VTK does not read."""
    for name in filter(is_number, (each.name for each in case.glob("processors[0-9]*/[0-9]*"))):
        time = to_number(name)
        if not any(abs(time - each) <= 1e-6 * abs(time) for each in times):
            raise MsdError(
                f"its time {name} is only in the collated format, which cannot be read. Run "
                "reconstructPar in the case, and import it again."
            )


def check_all_processors(case: Path) -> None:
    """Raise if some times exist only in the processors' folders, and one of those is missing."""
    folders = [each for each in case.glob("processor[0-9]*") if each.name[9:].isdecimal()]
    present = {int(each.name[9:]) for each in folders}
    needed = set(range(min(max(present, default=0), len(present) + 1)))
    for each in folders:
        boundary = _dictionary(each / "constant" / "polyMesh" / "boundary")
        needed.update(map(int, re.findall(rb"\bneighbProcNo\s+(\d{1,9})\s*;", boundary)))
    times = {each.name for folder in folders for each in folder.glob("[0-9]*")}
    if (missing := needed - present) and not all((case / each).is_dir() for each in times):
        raise MsdError(
            f"its folder processor{min(missing)} is missing, and with it a part of the mesh. Copy "
            "the whole case again."
        )


def _dictionary(path: Path) -> bytes:
    """Return the text of a dictionary without its comments, or none if it cannot be read."""
    with (
        suppress(OSError, EOFError, zlib.error),
        (gzip.open if path.suffix == ".gz" else open)(path, "rb") as f,
    ):
        return re.sub(rb"(?s)//[^\n]*|/\*.*?(?:\*/|\Z)", b"", f.read(_MAX_BYTES))
    return b""
