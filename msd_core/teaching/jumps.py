"""How a model's p* changes while one parameter moves: smoothly, or in sudden jumps."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..airfoil.models.prediction import Prediction
from ..airfoil.settings import Settings
from ..study.airfoil import AirfoilStudy
from .moves import Move

_STOPS, _HALVINGS = 9, 9

Stop = tuple[float, Prediction]


@dataclass(frozen=True)
class Jump:
    """A change of p* that remains, however short the parameter's interval is made."""

    before: float  # the parameter's value just before it
    after: float
    size: float  # in percent of the field's norm


def sharp_jumps(study: AirfoilStudy, name: str, move: Move) -> list[Jump]:
    """Find the named model's largest jump in each part of the move. The largest comes first."""
    key = "jumps", name, move.name, move.end, *move.opening.items()
    return study.training.remember(key, lambda: _search(study, name, move))


def _search(study: AirfoilStudy, name: str, move: Move) -> list[Jump]:
    model, found = study.model(name, Settings()), []

    def at(value: float) -> Stop:
        return value, model.predict(**move.opening | {move.name: value})

    for first, last in pairwise(map(at, np.linspace(move.start, move.end, _STOPS).tolist())):
        # Halve the interval again and again, keeping the half in which p* changes more.
        for _ in range(_HALVINGS):
            middle = at((first[0] + last[0]) / 2)
            first, last = max((first, middle), (middle, last), key=lambda half: _rank(*half))
        found.append(Jump(first[0], last[0], _change(first, last)))
    return sorted(found, key=lambda jump: -jump.size)


def _change(first: Stop, second: Stop) -> float:
    """Return the change of p* between two predictions, in percent of the field's norm."""
    gap = first[1].cp_sharp - second[1].cp_sharp
    return float(100 * np.linalg.norm(gap) / np.linalg.norm(first[1].cp))


def _rank(first: Stop, second: Stop) -> tuple[bool, float]:
    """Return a sort key for a change. A correction that switches on or off outranks any other."""
    return first[1].corrections.keys() != second[1].corrections.keys(), _change(first, second)
