"""What every report is made of."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.parameters import Space
from ..numerics.suspects import suspicion
from ..support.arrays import Array

STOPS = 13
MOST_NODES = 250  # on a side of a picture, which bounds the file's size on any grid
_MOST_NOTES, _LONGEST_NOTE = 200, 2000


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[Any] = ()
    tables: Sequence[tuple[str, list[list[str]]]] = ()  # a caption, and rows under a header
    lead: str = ""


@dataclass(frozen=True)
class Sweep:
    parameter: str
    figures: dict[str, Any]  # by name, at the stop `start`
    start: int
    # For each stop: its label, and the new columns of each data source by name.
    stops: list[dict[str, Any]]


def notes_on(study: Any, own: Sequence[str]) -> list[str]:
    doubts = suspicion(study.suspects(), "leave them out")
    notes = list(filter(None, dict.fromkeys([doubts, *own, *study.remarks()])))
    shown = [note[:_LONGEST_NOTE] + "…" * (len(note) > _LONGEST_NOTE) for note in notes]
    if len(shown) > _MOST_NOTES:
        shown[_MOST_NOTES:] = [f"{len(shown) - _MOST_NOTES} more notes are in the dataset."]
    return shown


def caveat(subset: str) -> str:
    if subset == "test":
        return "No model has seen a test case."
    return (
        "This data has no test cases. Errors on training cases flatter every model, and a "
        "spline passes through them exactly."
    )


def stops_in(space: Space, count: int = STOPS) -> tuple[int, Array]:
    """Along the parameter that moves the fronts, with the others in their middle."""
    axis, points = space.axis(space.map_axes()[0]), np.tile(space.at_shares(0.5), (count, 1))
    points[:, axis] = space.along(axis, count)
    return axis, points


def packed(values: Array) -> dict[str, Any]:
    """In 16 bits, at half the size. Zero stands for NaN."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    step = (high - low) / 65534 or 1.0
    counts = np.nan_to_num(np.rint((values.astype(float) - low) / step) + 1).astype("<u2")
    return {"low": low, "step": step, "counts": b64encode(counts.tobytes()).decode()}
