"""What a Zarr store of ours declares, and where one may be written. This needs no Zarr."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..support.errors import MsdError
from ..support.files import PathLike

VERSION = 1
_KIND, _VERSION = "msd_store", "msd_store_version"


def is_store(path: Any) -> bool:
    """Return whether a path names a Zarr store, by its ending or by what the folder holds."""
    # Earlier releases wrote a NetCDF file under any name.
    if not isinstance(path, str | os.PathLike) or os.path.isfile(path):  # noqa: PTH113
        return False
    marks = (os.path.isfile(Path(path, name)) for name in ("zarr.json", ".zgroup"))  # noqa: PTH113
    return Path(path).suffix.lower() == ".zarr" or (bool(str(path)) and any(marks))


def store_marks(kind: str) -> dict[str, Any]:
    """Return the attributes of a store of this kind: "fields" or "model"."""
    return {_KIND: kind, _VERSION: VERSION}


def attributes_of(path: PathLike) -> dict[str, Any]:
    """Return the attributes of a store in version 3 of Zarr, or none if it has none to read."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(json.loads(Path(path, "zarr.json").read_bytes())["attributes"])
    return {}


def kind_of_store(path: PathLike) -> str:
    """Return the kind of a store of ours, or "" for any other. Raise if it is too new."""
    attributes = attributes_of(path)
    if _KIND in attributes and attributes.get(_VERSION) not in range(1, VERSION + 1):
        raise MsdError(
            f"{path} has store version {str(attributes.get(_VERSION))[:20]}, and this release "
            f"reads up to {VERSION}. Upgrade mollified-sharp."
        )
    return str(attributes.get(_KIND, ""))


def check_store_writable(path: PathLike, kind: str) -> None:
    """Raise unless `path` is new, an empty folder, or a store of ours of this kind."""
    target = Path(path)
    if not target.resolve().parent.is_dir():
        raise MsdError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    # A fit that was killed at once may have left only the start of its first file.
    is_empty = target.is_dir() and all(each.suffix == ".part" for each in target.iterdir())
    if target.exists() and not is_empty and kind_of_store(target) != kind:
        raise MsdError(
            f"Cannot write {target}: it exists, and is no {kind} store of ours. Give another name, "
            "or remove it."
        )
