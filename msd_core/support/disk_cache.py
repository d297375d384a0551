"""Slow results cached in the user's cache folder. A lost entry is simply computed again."""

import hashlib
import os
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from .errors import MsdError
from .files import atomic_path
from .records import NotStorableError, Record, flatten, restore

MAX_BYTES = 2**30


def cache_folder() -> Path:
    import platformdirs  # imported late, since a stored model needs no cache

    chosen = os.environ.get("MSD_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("mollified-sharp", appauthor=False))


def fingerprint(*parts: Any) -> str:
    """Return a hash of the parts: arrays by their content, and anything else by its repr."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(repr((part.shape, part.dtype.str)).encode())
            digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()[:32]


@cache
def code_version() -> str:
    """Return a hash of the library's source files, which changes with any edit."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return fingerprint(*(source.read_bytes() for source in sources))


def on_disk(
    kind: type[Record],
    key: tuple[Any, ...],
    compute: Callable[[], Record],
    folder: Path | None = None,
    prunes: bool = True,
) -> Record:
    """Return the result cached for `key`. If it is missing or damaged, compute and store it.

    One of many small results need not be the one that `prunes` the cache, which lists it all.
    """
    path = (folder or cache_folder()) / f"{kind.__name__}-{fingerprint(code_version(), *key)}.npz"
    # Damage shows as any of a dozen exceptions; the archive's checksums catch flipped bits.
    with suppress(Exception), path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        result = restore(kind, dict(stored))
        with suppress(OSError):
            path.touch()
        return result
    result = compute()
    with suppress(OSError, MsdError, NotStorableError):
        arrays: dict[str, Any] = flatten(result)
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as temporary, temporary.open("wb") as output:
            np.savez(output, **arrays)
        if prunes:
            _prune(path.parent)
    return result


def remembered(
    cases: Any, kind: type[Record], key: Hashable, compute: Callable[[], Record], may_use_disk: bool
) -> Record:
    """Return a result on some cases from their memory, or else from the disk, or else compute it.

    `cases` has a `key` that identifies its content, and a method `remember`.
    """
    slower = partial(on_disk, kind, (cases.key, key), compute) if may_use_disk else compute
    return cases.remember(key, slower)


def _prune(folder: Path) -> None:
    """Delete the least recently used entries beyond the size limit. Other files stay."""
    entries = [(path.stat(), path) for path in folder.glob(f"*-{'[0-9a-f]' * 32}.npz")]
    total = 0
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        total += status.st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
