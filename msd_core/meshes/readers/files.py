"""A solver file as a reader sees it, with the other files that it may refer to."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath

import numpy as np

from ...support.errors import MsdError
from ...support.files import check_readable, unreadable
from ...support.input_file import InputFile
from ...support.limits import check_bytes, check_points
from ..text import decode
from .solution import Solution, TimeStep

MAX_PARTS = 5000  # files that make up one solution
_START = 200_000  # leading bytes, enough to recognise a format and to hold any header
_CHUNK, _OVERLAP = 2**23, 30_000  # bytes searched at a time, and the longest match


class MissingPartError(MsdError):
    """The error for a reference to a file that is missing or may not be opened."""


@dataclass(frozen=True)
class CaseFiles:
    """The files of one case. If it was uploaded, it can refer only to files in `uploads`."""

    source: InputFile
    grid: InputFile | None = None
    uploads: Mapping[str, InputFile] | None = None

    def find(self, name: str) -> InputFile:
        """Return a file that this one refers to: another upload, or one in its folder or below."""
        shown = name[:200]
        if self.uploads is not None:
            if found := self.uploads.get(PureWindowsPath(name).name):
                return found
            raise MissingPartError(
                f"it refers to {shown}, which was not uploaded. Select them together."
            )
        folder = self.source.path.parent.resolve()
        try:
            path = Path(os.path.realpath(folder / name.replace("\\", "/")))
            if not path.is_relative_to(folder) or PureWindowsPath(name).drive:
                raise MissingPartError(
                    f"it refers to {shown}, outside its own folder. Move that file beside it and "
                    "correct the reference, or export a single file."
                )
            if path.is_file():
                return InputFile(path, shown)
        except MsdError:
            raise
        except (OSError, ValueError):
            pass
        raise MissingPartError(
            f"it refers to {shown}, which does not exist. Copy its parts along with it."
        )


class SolverFile:
    """A solver file to read, with the size limits that it shares with its parts.

    One budget of bytes covers the file, its parts, and all that is unpacked from them. A reader
    checks the sizes that the file declares, using `start`, `chunks` or `matches`, before it asks
    for the whole `content`.
    """

    def __init__(self, listed: CaseFiles, main: "SolverFile | None" = None) -> None:
        self.listed = listed
        self._whole = main
        self._opened, self._packed, self._unpacked = {listed.source.path.resolve()}, 0, 0
        self._points = 0
        check_readable(listed.source.path)
        self.size = listed.source.path.stat().st_size
        self._main._packed += self.size
        with listed.source.named_in_errors():
            check_bytes(self._main._packed)
            if not self.size:
                raise MsdError("it is empty. Export or copy it again.")
        self.start = next(self.chunks(_START), b"")

    @property
    def _main(self) -> "SolverFile":
        """The file that holds the budget. Referring to itself would keep its content in memory."""
        return self._whole or self

    @cached_property
    def content(self) -> bytes:
        return b"".join(self.chunks(self.size))

    @property
    def text(self) -> str:
        return decode(b"".join(self.chunks(self.size)))

    @cached_property
    def first_text(self) -> str:
        return decode(self.start)

    def chunks(self, size: int = _CHUNK) -> Iterator[bytes]:
        try:
            with self.listed.source.path.open("rb") as opened:
                while opened.tell() < self.size and (chunk := opened.read(size)):
                    yield chunk
        except OSError as error:  # Windows can lock a part of a file
            raise unreadable(self.listed.source.name, error) from error

    def matches(
        self, pattern: bytes, prepare: Callable[[bytes], bytes] = bytes
    ) -> Iterator[re.Match[bytes]]:
        """Yield the matches of `pattern` in the whole file, reading one chunk at a time.

        `prepare` transforms each chunk before it is searched.
        """
        rest = b""
        for chunk in self.chunks():
            window = rest + prepare(chunk)
            cut = max(len(window) - _OVERLAP, 0)
            yield from (each for each in re.finditer(pattern, window) if each.start() < cut)
            rest = window[cut:]
        yield from re.finditer(pattern, rest)

    def count_words(self) -> int:
        """Count the words between blanks or commas. One may be missed in each chunk."""
        count = 0
        for chunk in self.chunks():
            codes = np.frombuffer(chunk.replace(b"\0", b""), "u1")
            is_gap = (codes <= ord(" ")) | (codes == ord(","))
            count += int(np.count_nonzero(is_gap[:-1] & ~is_gap[1:]))
        return count

    def reserve_points(self, points: int) -> None:
        """Add `points` to the total of the file and its parts. Raise if that is too many."""
        self._main._points += max(points, 0)
        check_points(self._main._points)

    def reserve_bytes(self, size: int) -> None:
        """Add `size` bytes to the total that will be unpacked. Raise if that is too much."""
        self._main._unpacked += max(size, 0)
        check_bytes(self._main._unpacked)

    def part(self, source: InputFile) -> "SolverFile":
        """Open a file that this one refers to, counting it against the same limits."""
        opened = self._main._opened
        if source.path.resolve() in opened:
            raise MsdError(
                f"it refers to {source.name} twice. Uploads have no folders, so their names must "
                "differ; or export a single file."
            )
        if len(opened) > MAX_PARTS:
            raise MsdError(f"its parts are beyond the limit of {MAX_PARTS:,}. Export one file.")
        opened.add(source.path.resolve())
        return SolverFile(replace(self.listed, source=source), self._main)


@dataclass(frozen=True)
class Format:
    """A solver's file format: how to recognise it and how to read it."""

    recognises: Callable[[SolverFile], bool]
    read: Callable[[SolverFile], Solution]
    refers_to: Callable[[SolverFile], list[str]] = lambda file: []
    steps: Callable[[SolverFile], list[TimeStep]] | None = None  # if it can hold several times
