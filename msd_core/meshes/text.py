"""Text files as people and spreadsheets save them."""

import codecs
import csv
import re

import numpy as np

from ..support.common import Array, MsdError

SEPARATORS = ("\t", ";", ",", "|", None)  # None is any run of blanks
UNIT = re.compile(r"[\[(].*|[-–°]|deg(rees?)?|m|mm|pa|k|m/s|kg/m\^?3|j/m\^?3|", re.I)
CELL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # as a spreadsheet shows one
_MARKS = (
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
_COMPONENT = re.compile(r"(velocity|momentum|position|centroid) ?\[([ijkxyz012])\]")


def decode(content: bytes) -> str:
    """By byte-order mark; else UTF-16 if every other byte is zero, UTF-8, or Windows-1252."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not encoding and (start := content[:200]).count(0) > 0.4 * len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or "cp1252", errors="replace")
    if "\0" in text:
        raise MsdError("it is binary, in a format that is not read. docs/own-data.md lists those.")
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
    """Trimmed cells, without the empty ones that a trailing separator leaves."""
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
    return MsdError(
        f"line {number}, {line.strip()[:30]!r}, is not a full row of numbers. Correct it."
    )


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def to_number(cell: str) -> float:
    """With a decimal point or a decimal comma, and Fortran's exponent."""
    if not is_number(cell):
        raise ValueError(cell)
    return float(_BARE_EXPONENT.sub("e", cell.lower().replace(",", ".").replace("d", "e")))


def read_numbers(text: str, expected: int) -> Array:
    """Numbers as Fortran writes them, where "3*0.5" repeats one. May raise ValueError.

    Repeats are not written out far beyond the count that is `expected`.
    """
    text = text.replace(",", " ").replace("D", "E").replace("d", "e")
    try:
        return _stream(text, expected)
    except ValueError:
        return _stream(_RUN_TOGETHER.sub(" ", _BARE_EXPONENT.sub("e", text)), expected)


def _stream(text: str, expected: int) -> Array:
    if "*" not in text:
        return np.empty(0) if text.isspace() else np.fromstring(text, sep=" ")
    repeats, _, values = zip(*(token.rpartition("*") for token in text.split()), strict=True)
    counts = [int(repeat or 1) for repeat in repeats]
    if min(counts) < 0 or sum(counts) > expected + len(text):
        raise ValueError("too many repeats")
    return np.repeat(np.array(values, dtype=float), counts)


def plain_name(name: str) -> str:
    """A column name without case, markup, units or punctuation: "C<sub>p</sub> [-]" is "cp"."""
    name = name.lower().replace("+", "plus")  # y+ must not become y
    name = _COMPONENT.sub(lambda found: f"{found[1]}{'ijkxyz012'.index(found[2]) % 3}", name)
    return re.sub(r"</?\w+>|\[[^]]*\]|\([^)]*\)|[\W_]", "", name)
