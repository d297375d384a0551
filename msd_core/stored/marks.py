"""The format and version that every file of ours declares."""

from collections.abc import Mapping
from typing import Any

from ..support.errors import MsdError


def marks(kind: str, version: int) -> dict[str, Any]:
    """Return the attributes that declare a file's format and version."""
    return {"msd_format": kind, "msd_format_version": version}


def checked_version(found: Mapping[str, Any], kind: str, newest: int, remedy: str) -> int:
    """Return the format version in the attributes `found`.

    Raise if the file is not of this `kind`, or its version is invalid or above `newest`.
    """
    declared, version = found.get("msd_format"), found.get("msd_format_version")
    if declared in ("dataset", "model", "fields", "settings") and declared != kind:
        raise MsdError(f"it is a {declared} file, not a {kind} file. {remedy}")
    if declared != kind:
        raise MsdError(f"it is not a {kind} file: it lacks msd_format = '{kind}'. {remedy}")
    if isinstance(version, str) and version.isdecimal():
        version = int(version)
    if not isinstance(version, int | float) or not 1 <= version < 1e9:
        raise MsdError(f"it lacks a valid 'msd_format_version'. {remedy}")
    if version > newest:
        raise MsdError(
            f"it has format version {version:g}, newer than this release reads ({newest}). "
            "Upgrade mollified-sharp."
        )
    return int(version)
