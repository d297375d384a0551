"""A file to read, under the name that messages give it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from .errors import MsdError
from .files import check_readable, unreadable
from .limits import MAX_TABLE_BYTES, check_bytes


@dataclass(frozen=True)
class InputFile:
    """A file's path, and its name in messages. Visitors must not see the path of an upload."""

    path: Path
    name: str

    @classmethod
    def of(cls, path: "str | Path") -> "InputFile":
        return cls(Path(path), str(path))

    def named_in_errors(self) -> AbstractContextManager[None]:
        """Return a context that puts this file's name in front of any `MsdError`."""
        return errors_named_after(self.name)

    def read(self, limit: int = MAX_TABLE_BYTES) -> bytes:
        """Return the file's bytes. Raise if it is unreadable, empty or larger than `limit`."""
        check_readable(self.path)
        try:
            with self.named_in_errors():
                check_bytes(self.path.stat().st_size, limit)
                if not (content := self.path.read_bytes()):
                    raise MsdError("it is empty. Export or copy it again.")
        except OSError as error:  # Windows can lock a part of a file
            raise unreadable(self.name, error) from error
        return content


@contextmanager
def errors_named_after(name: str) -> Iterator[None]:
    """Put `name` in front of the message of any `MsdError` raised in the block."""
    try:
        yield
    except MsdError as error:
        named = type(error)(f"{name}:", error.message)
        vars(named).update(vars(error) | vars(named))  # keeps what a subclass has added
        raise named from error
