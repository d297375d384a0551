"""A solver file as a reader sees it, with the other files that it may refer to."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath

from ...data.limits import MAX_FILE_BYTES, check_bytes
from ...io.source import Source
from ...support.errors import MsdError
from ..text import decode
from .solution import Solution

MAX_PARTS = 5000  # files that make up one solution


@dataclass(frozen=True)
class Listed:
    """Where one case is. An upload finds other files among `uploads` alone."""

    source: Source
    grid: Source | None = None
    uploads: Mapping[str, Source] | None = None

    def find(self, name: str) -> Source:
        """A file that this one refers to, which must lie in its folder or below."""
        shown = name[:200]
        if self.uploads is not None:
            if found := self.uploads.get(PureWindowsPath(name).name):
                return found
            raise MsdError(f"it refers to {shown}, which was not uploaded. Select them together.")
        folder = self.source.path.parent.resolve()
        try:
            path = Path(os.path.realpath(folder / name.replace("\\", "/")))
            if not path.is_relative_to(folder) or PureWindowsPath(name).drive:
                raise MsdError(
                    f"it refers to {shown}, outside its own folder. Move that file beside it and "
                    "correct the reference, or export a single file."
                )
            if path.is_file():
                return Source(path, shown)
        except MsdError:
            raise
        except (OSError, ValueError):
            pass
        raise MsdError(f"it refers to {shown}, which does not exist. Copy its parts along with it.")


class SolverFile:
    """One budget of bytes covers a file, its parts, and all that is unpacked from them."""

    def __init__(self, listed: Listed, whole: "SolverFile | None" = None) -> None:
        self.listed = listed
        self._whole: SolverFile = whole or self
        self._opened, self._packed, self._unpacked = {listed.source.path.resolve()}, 0, 0
        self.content = listed.source.read(MAX_FILE_BYTES)
        self._whole._packed += len(self.content)
        check_bytes(self._whole._packed)

    @cached_property
    def text(self) -> str:
        return decode(self.content)

    def will_unpack(self, size: int) -> None:
        self._whole._unpacked += size
        check_bytes(self._whole._unpacked)

    def part(self, source: Source) -> "SolverFile":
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
