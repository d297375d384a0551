"""The reader's progress on a question of the lesson, and its form in a link."""

import re
from contextlib import suppress
from dataclasses import dataclass

_TEXT = re.compile(r"(\d)?-?(shown)?")


@dataclass
class Attempt:
    """The reader's progress on one question, which is kept when they leave the step."""

    guess: int | None = None
    is_revealed: bool = False  # the move has been made, after a guess or by Show me
    wants_showing: bool = False  # Show me was pressed
    remaining_stops: list[float] | None = None  # the values that Show me has yet to visit

    @classmethod
    def from_text(cls, text: str) -> "Attempt":
        """Read what `to_text` wrote. Raise ValueError for anything else."""
        if not (found := _TEXT.fullmatch(text)):
            raise ValueError(text)
        guess, is_revealed = int(found[1]) if found[1] else None, bool(found[2])
        return cls(guess, is_revealed, wants_showing=is_revealed and guess is None)

    def to_text(self) -> str:
        """Return the guess and whether the answer is revealed: "", "2", "2-shown" or "shown"."""
        parts = "" if self.guess is None else str(self.guess), "shown" if self.is_revealed else ""
        return "-".join(filter(None, parts))


def attempts_to_text(attempts: dict[int, Attempt]) -> str:
    """Return the attempts at all steps as one text, such as "0:2-shown,3:1"."""
    return ",".join(f"{step}:{text}" for step, each in attempts.items() if (text := each.to_text()))


def attempts_from_text(text: str) -> dict[int, Attempt]:
    """Read what `attempts_to_text` wrote, skipping anything else."""
    attempts = {}
    for step, _, own in (each.partition(":") for each in text.split(",")):
        with suppress(ValueError):
            attempts[int(step)] = Attempt.from_text(own)
    return attempts
