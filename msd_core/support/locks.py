"""Telling that another program holds a file, on each system in its own way."""

import errno
import os
import sys
from pathlib import Path

IS_WINDOWS = sys.platform == "win32"
# Windows answers alike to a sharing violation and to missing rights.
IN_USE = "in use by another program" + ", or closed to you" * IS_WINDOWS


def is_in_use(error: OSError) -> bool:
    return error.errno in (errno.EAGAIN, errno.EBUSY, errno.ETXTBSY) or (
        IS_WINDOWS and isinstance(error, PermissionError)
    )


def is_held(path: Path) -> bool:
    """Whether replacing the file would fail, or cut off a program that is writing to it.

    Readers do not count outside Windows: they keep the old file for as long as they need it.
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
