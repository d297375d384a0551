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
_START = 200_000  # bytes that tell a format, and hold any header
_CHUNK, _OVERLAP = 2**23, 30_000  # bytes searched at a time, and the longest match


class MissingPartError(MsdError):
    """A file refers to another that is not within reach."""


@dataclass(frozen=True)
class Listed:
    """Where one case is. An upload finds other files among `uploads` alone."""

    source: InputFile
    grid: InputFile | None = None
    uploads: Mapping[str, InputFile] | None = None

    def find(self, name: str) -> InputFile:
        """A file that this one refers to, which must lie in its folder or below."""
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
    """One budget of bytes covers a file, its parts, and all that is unpacked from them.

    A reader checks the sizes that the file declares, by `start`, `chunks` or `matches`, before it
    asks for the whole `content`.
    """

    def __init__(self, listed: Listed, whole: "SolverFile | None" = None) -> None:
        self.listed = listed
        self._whole: SolverFile = whole or self
        self._opened, self._packed, self._unpacked = {listed.source.path.resolve()}, 0, 0
        self._points = 0
        check_readable(listed.source.path)
        self.size = listed.source.path.stat().st_size
        self._whole._packed += self.size
        with listed.source.named_in_errors():
            check_bytes(self._whole._packed)
            if not self.size:
                raise MsdError("it is empty. Export or copy it again.")
        self.start = next(self.chunks(_START), b"")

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
        """Throughout the file, with little of it in memory."""
        rest = b""
        for chunk in self.chunks():
            window = rest + prepare(chunk)
            cut = max(len(window) - _OVERLAP, 0)
            yield from (each for each in re.finditer(pattern, window) if each.start() < cut)
            rest = window[cut:]
        yield from re.finditer(pattern, rest)

    def count_words(self) -> int:
        """Between blanks or commas; one may be missed in each chunk."""
        count = 0
        for chunk in self.chunks():
            codes = np.frombuffer(chunk.replace(b"\0", b""), "u1")
            is_gap = (codes <= ord(" ")) | (codes == ord(","))
            count += int(np.count_nonzero(is_gap[:-1] & ~is_gap[1:]))
        return count

    def will_hold(self, points: int) -> None:
        self._whole._points += max(points, 0)
        check_points(self._whole._points)

    def will_unpack(self, size: int) -> None:
        self._whole._unpacked += max(size, 0)
        check_bytes(self._whole._unpacked)

    def part(self, source: InputFile) -> "SolverFile":
        opened = self._whole._opened
        if source.path.resolve() in opened:
            raise MsdError(
                f"it refers to {source.name} twice. Uploads have no folders, so their names must "
                "differ; or export a single file."
            )
        if len(opened) > MAX_PARTS:
            raise MsdError(f"its parts are beyond the limit of {MAX_PARTS:,}. Export one file.")
        opened.add(source.path.resolve())
        return SolverFile(replace(self.listed, source=source), self._whole)


@dataclass(frozen=True)
class Format:
    recognises: Callable[[SolverFile], bool]
    read: Callable[[SolverFile], Solution]
    turn: int = 0  # formats with a signature come first, then those that have to be guessed
    refers_to: Callable[[SolverFile], list[str]] = lambda file: []
    steps: Callable[[SolverFile], list[TimeStep]] | None = None  # if it can hold several times
