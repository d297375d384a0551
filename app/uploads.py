"""The datasets that were uploaded in one browser tab. Each stays until it is removed."""

import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count

from msd_core.study.opening import LoadedData

PREFIX = "upload-"
GONE = (
    "This address names an upload that this page does not hold: an upload stays with the browser "
    "tab that made it, until that closes or reloads, or you remove it. Upload it again in Data."
)


@dataclass(frozen=True, eq=False)
class UploadedSet:
    """One uploaded dataset, with the names of the files that it came from."""

    key: str  # its name in addresses
    dataset: LoadedData
    files: tuple[str, ...]
    label: str  # its name, numbered if an earlier upload has the same


class Uploads:
    """The datasets uploaded in one browser tab, by key."""

    def __init__(self) -> None:
        self._sets: dict[str, UploadedSet] = {}
        self.removed: UploadedSet | None = None  # the last one removed, which Undo brings back
        self.was_in_use = False  # whether that one was on show

    def __iter__(self) -> Iterator[UploadedSet]:
        return iter(self._sets.values())

    def __len__(self) -> int:
        return len(self._sets)

    def get(self, key: str) -> UploadedSet | None:
        return self._sets.get(key)

    def add(self, dataset: LoadedData, files: Sequence[str]) -> str:
        """Store a dataset, and return its new key, such as "upload-3f9c01ab".

        The key is random, since the browser's history may hold those of earlier pages.
        """
        key = f"{PREFIX}{secrets.token_hex(4)}"
        labels = chain([dataset.name], (f"{dataset.name} ({k})" for k in count(2)))
        label = next(each for each in labels if all(each != other.label for other in self))
        self._sets[key], self.removed = UploadedSet(key, dataset, tuple(files), label), None
        return key

    def remove(self, key: str, is_in_use: bool = False) -> None:
        """Remove a dataset. That can be undone until another one is added or removed."""
        if key in self._sets:
            self.removed, self.was_in_use = self._sets.pop(key), is_in_use

    def undo_removal(self) -> None:
        if self.removed:
            self._sets[self.removed.key], self.removed = self.removed, None
