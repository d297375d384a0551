"""Arrays in a Zarr store, written whole or not at all, and never read with a part missing."""

import json
import math
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..support.arrays import Array
from ..support.errors import MsdError

try:
    import dask  # noqa: F401  (xarray reads a store through it)
    import zarr
    from zarr.codecs import BloscCodec, Crc32cCodec
    from zarr.storage import LocalStore, WrapperStore
except ImportError as error:
    raise MsdError(
        "A .zarr store needs the zarr extra. In the checkout: pip install '.[zarr]'."
    ) from error

COMPRESSORS = BloscCodec(cname="lz4", clevel=1, shuffle="shuffle"), Crc32cCodec()
METADATA = "zarr.json"
# Codecs that only rearrange bytes. Others, such as "pickle", could run code from the store.
_HARMLESS = {
    *("bytes", "transpose", "sharding_indexed", "vlen-utf8", "vlen-bytes", "crc32c", "crc32"),
    *("blosc", "zstd", "gzip", "zlib", "lz4", "bz2", "lzma", "shuffle", "fletcher32", "adler32"),
    *("delta", "bitround", "quantize", "fixedscaleoffset", "packbits", "astype", "zfpy", "pcodec"),
}


class WholeStore(WrapperStore[LocalStore]):
    """A folder in which every chunk was written. Zarr itself would fill in one that is missing."""

    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        found = await super().get(key, prototype, byte_range)
        if found is None and "c" in key.split("/"):
            raise FileNotFoundError(key)
        return found

    @classmethod
    def at(cls, folder: Path) -> "WholeStore":
        return cls(LocalStore(folder, read_only=True))


def write_array(path: Path, values: Array, chunks: tuple[int, ...]) -> None:
    """Write an array into a new folder, which appears only once it is complete."""
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        zarr.create_array(
            LocalStore(partial),
            shape=values.shape,
            dtype=values.dtype,
            chunks=tuple(max(each, 1) for each in chunks),
            compressors=COMPRESSORS,
            config={"write_empty_chunks": True},
        )[...] = values
        partial.rename(path)
    except OSError:
        if not path.is_dir():  # or another worker has written the same array meanwhile
            raise
    finally:
        shutil.rmtree(partial, ignore_errors=True)


@lru_cache(1024)
def open_array(path: Path) -> Any:
    """Open an array that `write_array` wrote."""
    check_codecs(json.loads((path / METADATA).read_bytes()))
    return zarr.open_array(WholeStore.at(path), mode="r", zarr_format=3)


def tiles_of(lattice: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape of a lattice's chunks, which hold about 64,000 nodes each."""
    side = {1: 65_536, 2: 256, 3: 40}[len(lattice)]
    return tuple(math.ceil(count / max(round(count / side), 1)) for count in lattice)


def check_codecs(metadata: Any) -> None:
    """Raise if the metadata of an array, in version 2 or 3 of Zarr, names a doubtful codec."""
    for name in _codec_names(metadata):
        if str(name).removeprefix("numcodecs.") not in _HARMLESS:
            raise MsdError(
                f"it is encoded by {str(name)[:40]!r}, which might run code. Write it again with "
                "Zarr's usual compression."
            )


def _codec_names(value: Any, is_codec: bool = False) -> Iterator[Any]:
    if isinstance(value, list):
        for each in value:
            yield from _codec_names(each, is_codec)
    elif isinstance(value, dict):
        if is_codec:
            yield from (value[key] for key in ("id", "name") if key in value)
        for key, each in value.items():
            if key != "attributes" and not key.endswith(".zattrs"):
                yield from _codec_names(each, key.endswith(("codecs", "filters", "compressor")))
    elif is_codec and value is not None:
        yield value


@contextmanager
def reading_store(name: str, remedy: str) -> Iterator[None]:
    """Turn any exception in the block into an `MsdError` that names the store and a remedy."""
    try:
        yield
    except MsdError as error:
        raise MsdError(f"{name}:", error.message) from error
    except MemoryError:
        raise
    except Exception as error:  # Zarr reports damage through many exception types
        raise MsdError(
            f"{name} is damaged or incomplete: a part of it is missing or has changed. {remedy}"
        ) from error
