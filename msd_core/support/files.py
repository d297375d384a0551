"""Writing a file so that a failure leaves the old one whole."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import MsdError

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has succeeded."""
    target = Path(path)
    check_writable(target)
    temporary = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield temporary
        temporary.replace(target)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise MsdError(f"Cannot write {target}: {cause}. Choose another place.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: PathLike, content: bytes) -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)


def check_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse an impossible destination before any long work."""
    target = Path(path)
    if target.is_dir():
        raise MsdError(f"Cannot write {target}: it is a folder. Give a file name.")
    if not target.parent.is_dir():
        raise MsdError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    if any(source and Path(source).resolve() == target.resolve() for source in inputs):
        raise MsdError(f"Cannot write {target}: it is one of the inputs. Choose another name.")


def check_readable(path: PathLike) -> None:
    source = Path(path)
    if source.is_dir():
        raise MsdError(f"{source} is a folder. Give the path of a file.")
    if not source.is_file():
        raise MsdError(f"{source} does not exist. Check the path.")
    if not os.access(source, os.R_OK):
        raise MsdError(f"{source} cannot be read. Check its permissions.")
