"""Parsing text files in the many forms in which people and spreadsheets save them."""

import codecs
import csv
import re

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError

SEPARATORS = ("\t", ";", ",", "|", None)  # None is any run of blanks
UNIT = re.compile(r"[\[(].*|[-–°]|deg(rees?)?|m|mm|pa|k|m/s|kg/m\^?3|j/m\^?3|", re.I)
CELL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # a spreadsheet's error value, such as #DIV/0!
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(
    r"[+-]?((\d+([.,]\d*)?|[.,]\d+)([eEdD][+-]?\d+)?|\d*\.\d+[+-]\d{3}|nan|inf|infinity)",
    re.I | re.A,
)
# Fortran drops the E from an exponent of three digits, and the blank from a full column.
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-]\d{3}(?![\d.]))")
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.)")
_TIMES = {"time", "t", "times"}
_COMPONENT = re.compile(r"(velocity|momentum|position|centroid) ?\[([ijkxyz012])\]")


def decode(content: bytes) -> str:
    """Decode a text file, and normalize its line ends, minus signs and spaces.

    A byte-order mark decides the encoding. Without one, it is UTF-16 if every other byte is zero,
    else UTF-8 if that is valid, else Windows-1252.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if not encoding and (start := content[:200]).count(0) > 0.4 * len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or "cp1252", errors="replace")
    if "\0" in text:
        raise MsdError(
            "it is binary, in a format that is not read. docs/own-data.md lists those that are."
        )
    for odd, plain in (
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("−", "-"),
        ("\xa0", " "),
        ("\x1a", ""),
        ("\ufeff", ""),
    ):
        text = text.replace(odd, plain)
    return text


def split_line(line: str, separator: str | None) -> list[str]:
    """Return a line's trimmed cells, without the empty ones that trailing separators leave."""
    if separator is None:
        cells = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def bad_line(number: int, line: str) -> MsdError:
    """Return the error to raise for a line that is not a full row of numbers."""
    return MsdError(
        f"line {number}, {line.strip()[:30]!r}, is not a full row of numbers. Correct it."
    )


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def to_number(cell: str) -> float:
    """Parse a number with a decimal point or comma, and perhaps a Fortran exponent."""
    if not is_number(cell):
        raise ValueError(cell)
    return float(_BARE_EXPONENT.sub("e", cell.lower().replace(",", ".").replace("d", "e")))


def read_numbers(text: str, expected: int) -> Array:
    """Parse numbers as Fortran writes them, where "3*0.5" means 0.5 three times.

    Raise ValueError for other text, or if repeats would far exceed the `expected` count.
    """
    text = text.replace(",", " ").replace("D", "E").replace("d", "e")
    try:
        return _parse_numbers(text, expected)
    except ValueError:
        return _parse_numbers(_RUN_TOGETHER.sub(" ", _BARE_EXPONENT.sub("e", text)), expected)


def _parse_numbers(text: str, expected: int) -> Array:
    if "*" not in text:
        return np.empty(0) if text.isspace() else np.fromstring(text, sep=" ")
    repeats, _, values = zip(*(token.rpartition("*") for token in text.split()), strict=True)
    counts = [int(repeat or 1) for repeat in repeats]
    if min(counts) < 0 or sum(counts) > expected + len(text):
        raise ValueError("too many repeats")
    return np.repeat(np.array(values, dtype=float), counts)


def plain_name(name: str) -> str:
    """Strip a column name of case, markup, units and punctuation: "C<sub>p</sub> [-]" is "cp"."""
    name = name.lower().replace("+", "plus")  # y+ must not become y
    name = _COMPONENT.sub(lambda found: f"{found[1]}{'ijkxyz012'.index(found[2]) % 3}", name)
    return re.sub(r"</?\w+>|\[[^]]*\]|\([^)]*\)|[\W_]", "", name)


def is_time(name: str) -> bool:
    """Return whether a name means time. A capital T does not: it is more likely a temperature."""
    return plain_name(name) in _TIMES and (plain_name(name) != "t" or "T" not in name)
