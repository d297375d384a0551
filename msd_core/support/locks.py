"""Detecting that another program holds a file, on Windows and on POSIX systems."""

import errno
import os
import sys
from pathlib import Path

IS_WINDOWS = sys.platform == "win32"
# Windows raises the same error for a sharing violation and for missing permissions.
IN_USE = "in use by another program" + (", or you lack permission" if IS_WINDOWS else "")


def is_in_use(error: OSError) -> bool:
    """Return whether `error` means that another program holds the file."""
    return error.errno in (errno.EAGAIN, errno.EBUSY, errno.ETXTBSY) or (
        IS_WINDOWS and isinstance(error, PermissionError)
    )


def is_held(path: Path) -> bool:
    """Return whether replacing the file would fail, or cut off a program that writes to it.

    Outside Windows, readers do not count: they keep the old file for as long as they need it.
    """
    if not path.is_file():
        return False
    try:
        with path.open("r+b" if IS_WINDOWS and os.access(path, os.W_OK) else "rb") as file:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)  # the lock that HDF5 uses
    except OSError as error:
        return is_in_use(error)
    return False
