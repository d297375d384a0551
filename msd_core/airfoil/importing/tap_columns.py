"""Which columns of a table of pressure taps hold x and Cp."""

import re
from dataclasses import dataclass

from ...meshes.aliases import ALIASES
from ...meshes.text import is_number, plain_name, split_line, to_number
from ...support.errors import MsdError

_X_NAMES, _CP_NAMES = ["xc", "xoverc", *ALIASES["x"].split()], ALIASES["cp"].split()
_DEAD = re.compile(r"[-–—_.*?]*|[-+]?nan|#?n/?a|n\.a\.|null|none|-9{3,}([.,][09]*)?", re.I)
_M = r"(?:mach|ma|m)(?:∞|_?inf(?:ty)?)?"
_MACH = re.compile(rf"(?:-?c_?p[\W_]*(?:at\W*)?)?{_M}[\s=:_]*(\d*[.,]?\d+)\W*", re.I)
_CORNER = re.compile(f"(xc)?{_M}|unnamed0")  # the title of the x column in a row of Mach numbers
_SIDE = re.compile(r"cp(?:(u|up|upper|top)|(l|lo|low|lower|bottom))")
_JOINED = re.compile(r"\s+(?=[\[(=])|(?<=[\[(=])\s+|\s+(?=[])])")  # a unit belongs to its name
_HEADER_LINES = 120  # lines that are searched for the header
_MAX_MACH = 5  # a larger number over a column is no Mach number

_Found = tuple[int, list["Column"], int]  # the lines before the rows, the columns, a row's width


@dataclass(frozen=True)
class Column:
    """One column of Cp in a table of taps, with the column that holds its x."""

    x: int  # the indices of its x and its Cp within a row
    cp: int
    x_title: str = ""
    title: str = ""
    mach: float | None = None

    @property
    def label(self) -> str:
        if self.mach is not None:
            return f"M∞ {self.mach:g}"
        return self.title.lstrip("- ")[:30] or "Cp"

    @property
    def says_negated(self) -> bool:
        """Whether the title begins with a minus sign, as in "-Cp"."""
        return bool(re.match(r"-\s*[a-z]", self.title, re.I))


def are_two_surfaces(columns: list[Column]) -> bool:
    """Return whether the columns are the upper and the lower surface of one measurement."""
    return sorted(_side(each.title) for each in columns) == ["lower", "upper"]


def _side(title: str) -> str:
    """Return "upper" or "lower" if a title such as "Cp_u" names a surface, or else ""."""
    found = _SIDE.fullmatch(plain_name(re.sub(r"[][()]", " ", title)))
    return "" if not found else "upper" if found[1] else "lower"


def is_dead(cell: str) -> bool:
    """Return whether a cell stands for a missing value."""
    return bool(_DEAD.fullmatch(cell))


def find_columns(lines: list[str], separator: str | None) -> _Found:
    """Find the columns of x and Cp, from the last header that names them or else by position.

    Return the number of lines before the data, the columns, and the number of cells in a row.
    """
    rows = [split_line(line[:5000], separator) for line in lines[: _HEADER_LINES + 20]]
    found = None
    for number, line in enumerate(lines[:_HEADER_LINES], start=1):
        widths = {len(row) for row in rows[number : number + 20] if sum(map(is_number, row)) > 1}
        line = re.sub(r"(?i)^[#%\s]*variables\s*=|^[#%]+", "", line[:5000])
        splits = _titles(line, separator, widths)
        named = next(((each, len(split)) for split in splits if (each := _by_title(split))), None)
        if named:
            found = number, named[0], max(named[1], line.count(separator) + 1 if separator else 0)
        elif _is_row(rows[number - 1], widths, bool(found)) and "=" not in line:
            break
    return found or _by_position(rows)


def _is_row(cells: list[str], widths: set[int], is_under_header: bool) -> bool:
    """Return whether a line's cells are data rather than a header."""
    is_like_the_next = len(cells) in widths and any(map(is_number, cells[:1]))
    return sum(map(is_number, cells)) > 1 and (is_under_header or is_like_the_next)


def _titles(line: str, separator: str | None, widths: set[int]) -> list[list[str]]:
    """Return the ways to split a line into titles that could head rows of these widths."""
    if separator:
        return [split_line(line, separator)] if widths else []
    line = _JOINED.sub("", line)
    splits = [split_line(each, None) for each in (line, re.sub(rf"(?i)\b({_M})\s+", r"\1", line))]
    if len(widths) == 1:  # blanks cannot show that the first cell is empty
        splits += [["", *split] for split in splits if len(split) > 1 or len(line) < 6]
    return [split for split in splits if len(split) in widths]


def _by_title(titles: list[str]) -> list[Column]:
    """Return the columns of Cp that a header's titles name, or [] if it names none."""
    names = [plain_name(title) for title in titles]
    best = next((name for name in _X_NAMES if name in names), None)
    x_places = [k for k, name in enumerate(names) if name == best]
    is_corner = bool(titles) and (is_dead(titles[0]) or _CORNER.fullmatch(names[0]))
    if not (x_places or is_corner):
        return []
    has_numbers = all(is_number(title) or is_dead(title) for title in titles[1:])
    are_machs = has_numbers and all(
        0 < to_number(t) <= _MAX_MACH for t in titles[1:] if is_number(t)
    )
    columns = []
    for k, (title, name) in enumerate(zip(titles, names, strict=True)):
        stated = _MACH.fullmatch(title)
        is_numbered = has_numbers and k > 0 and not is_dead(title)
        is_named = name in _CP_NAMES or _side(title) or re.match(r"(?i)-?\s*c_?p[\W_\d]", title)
        if stated or is_numbered or (x_places and is_named):
            x = max((place for place in x_places if place < k), default=[*x_places, 0][0])
            mach = stated[1] if stated else title if is_numbered and are_machs else None
            x_title = titles[x] if x_places else ""
            columns.append(Column(x, k, x_title, title, to_number(mach) if mach else None))
    # Beside a plain Cp, a column such as Cp_error is no measurement.
    if not any(names[each.cp] in _CP_NAMES and each.mach is None for each in columns):
        return columns
    return [each for each in columns if names[each.cp] in _CP_NAMES]


def _by_position(rows: list[list[str]]) -> _Found:
    """Take the table's two numeric columns as x and Cp, ignoring columns of dashes or words."""
    rows = [row for row in rows if sum(map(is_number, row)) > 1]
    places = [
        k
        for k in range(max(map(len, rows), default=0))
        if 2 * sum(is_number(row[k]) and not is_dead(row[k]) for row in rows if k < len(row))
        > len(rows)
    ]
    if len(places) > 2:
        raise MsdError(
            f"it has {len(places)} columns, and no header names x and Cp among them. Keep two "
            "columns, x/c and Cp, or give each column's Mach number in a first row."
        )
    if len(places) < 2:
        raise MsdError("it does not hold rows of numbers in two columns. Check the file.")
    return 0, [Column(places[0], places[1])], places[1] + 1
