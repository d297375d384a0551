"""The datasets that were uploaded in one browser tab. Each stays until it is removed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from msd_core.for_app import LoadedData

PREFIX = "upload-"
GONE = (
    "This address names an upload that this page does not hold: an upload stays with the browser "
    "tab that made it, until that closes or reloads. Upload it again in Data."
)


@dataclass(frozen=True, eq=False)
class UploadedSet:
    """One uploaded dataset, with the names of the files that it came from."""

    key: str  # its name in addresses
    dataset: LoadedData
    files: tuple[str, ...]


class Uploads:
    """The datasets uploaded in one browser tab, by key."""

    def __init__(self) -> None:
        self._sets: dict[str, UploadedSet] = {}
        self._numbers = count(1)
        self._skipped: set[str] = set()

    def __iter__(self) -> Iterator[UploadedSet]:
        return iter(self._sets.values())

    def __len__(self) -> int:
        return len(self._sets)

    def get(self, key: str) -> UploadedSet | None:
        return self._sets.get(key)

    def add(self, dataset: LoadedData, files: Sequence[str]) -> str:
        """Store a dataset, and return its new key, such as "upload-1"."""
        keys = (f"{PREFIX}{number}" for number in self._numbers)
        key = next(each for each in keys if each not in self._skipped)
        self._sets[key] = UploadedSet(key, dataset, tuple(files))
        return key

    def skip(self, key: str) -> None:
        """Reserve a key from an old URL, so that no new upload gets that URL's settings."""
        self._skipped.add(key)

    def remove(self, key: str) -> None:
        self._sets.pop(key, None)
