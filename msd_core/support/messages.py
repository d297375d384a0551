"""Text for users that keeps its remedies apart, so that each front end can word them."""

from collections.abc import Callable
from typing import Self

from .remedies import Remedy, in_python

Part = str | Remedy


class Message(str):
    """Sentences and remedies, in order. As a string, it words the remedies for Python.

    An f-string or `+` gives plain text. To add to a message, make a new one of its parts.
    """

    parts: tuple[Part, ...]

    def __new__(cls, *given: object) -> Self:
        parts = tuple(part for each in given for part in _parts_of(each) if part)
        message = super().__new__(cls, _joined(parts, in_python))
        message.parts = parts
        return message

    @property
    def cause(self) -> str:
        """All that the message says besides its remedies."""
        return " ".join(part for part in self.parts if isinstance(part, str))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return tuple(part for part in self.parts if isinstance(part, Remedy))


def worded(message: str, words: Callable[[Remedy], str]) -> str:
    """Return a message, or any text, with its remedies in one front end's words."""
    return _joined(_parts_of(message), words)


def _parts_of(given: object) -> tuple[Part, ...]:
    if isinstance(given, Message):
        return given.parts
    return (given if isinstance(given, Remedy) else str(given),)


def _joined(parts: tuple[Part, ...], words: Callable[[Remedy], str]) -> str:
    return " ".join(
        part if isinstance(part, str) else f"{part.purpose}, {words(part)}." for part in parts
    )
