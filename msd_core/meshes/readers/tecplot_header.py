"""The header of a Tecplot zone, which may be wrapped over lines at any blank."""

import math
import re
from dataclasses import dataclass

from ...support.errors import MsdError
from ..text import is_number, to_number

MAX_HEADER_LENGTH = 20_000  # the most characters in a header
OPTION_FOLLOWS = re.compile(r"[ \t,]+\w+[ \t]*=")  # tells a keyword in mid-line from a plain word
_DATA = re.compile(r"^[ \t]*([-+.\d]|nan\b|inf\b)", re.I | re.M)
_OPTION = re.compile(r'\b(\w{1,40})\s*=\s*("(?:[^"\\]|\\.)*"|"[^"]*"|\([^)]*\)|\[[^]]*\]|[^\s,]+)')
_AUXILIARY = re.compile(r'\bAUXDATA\s+[\w.]+\s*=\s*"[^"]*"', re.I)


@dataclass(frozen=True)
class Header:
    """The options in a zone's header, and where the header ends."""

    options: dict[str, str]  # in upper case
    end: int  # where the numbers begin
    title: str

    @classmethod
    def of(cls, body: str) -> "Header":
        """Parse the header at the start of `body`, the text that follows the word ZONE."""

        def masked(found: re.Match[str]) -> str:
            return "_" * (len(found[0]) - 1) + ","

        text = _AUXILIARY.sub(masked, body[:MAX_HEADER_LENGTH])
        # Mask the options before looking for the data, since a line that begins with a digit may be
        # the rest of an option.
        plain = _OPTION.sub(masked, text)
        data = _DATA.search(plain, plain.find("\n") + 1)
        end = data.start() if data else len(text)
        given = {key.upper(): value for key, value in _OPTION.findall(text[:end])}
        options = {key: value.upper() for key, value in given.items()}
        return cls(options, end, given.get("T", "").strip('" '))

    def count(self, *keys: str) -> int:
        """Return the integer value of the first of the options `keys` that is present, or 0."""
        text = next((self.options[key] for key in keys if key in self.options), "0")
        if not re.fullmatch(r"[0-9]{1,15}", text):
            raise MsdError(f"a zone's {keys[0]} is {text[:30]!r}, not a count. Export it again.")
        return int(text)

    @property
    def shape(self) -> list[int]:
        return [self.count(key) or 1 for key in "KJI"]

    @property
    def nodes(self) -> int:
        """The number of nodes, or zero if the header does not give it."""
        is_ordered = bool(self.options.keys() & set("IJK"))
        return self.count("NODES", "N") or math.prod(self.shape) * is_ordered

    @property
    def elements(self) -> int:
        return self.count("ELEMENTS", "E")

    @property
    def time(self) -> float | None:
        text = self.options.get("SOLUTIONTIME", "")
        return to_number(text) if is_number(text) else None

    @property
    def is_static(self) -> bool:
        """Whether the zone belongs to every time step."""
        return self.time is None or bool(re.fullmatch("0+", self.options.get("STRANDID", "")))


def at_last_time(headers: list[Header]) -> list[bool]:
    """Return, for each zone, whether it belongs to the last time step."""
    last = max((each.time or 0.0 for each in headers if not each.is_static), default=None)
    return [each.is_static or each.time == last for each in headers]
