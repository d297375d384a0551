"""The interface of what draws a study, and the pieces that both implementations return."""

from abc import ABC, abstractmethod
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from ..numerics.parameters import Space
from ..numerics.surrogate import AnySettings
from ..plot import cases
from ..study.base import Study
from ..support.arrays import Array

MOST_NODES = 250  # on a side of a picture, which bounds a report's size on any grid

Rows = list[list[str]]  # a table: a header, then its rows


@dataclass(frozen=True)
class Section:
    """One titled part of a report."""

    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[Any] = ()
    tables: Sequence[tuple[str, Rows]] = ()  # each with its caption
    lead: str = ""


@dataclass(frozen=True)
class Sweep:
    """Predictions along one parameter, stored for a slider that works without a server."""

    parameter: str
    figures: dict[str, Any]  # by name, drawn at the stop `start`
    start: int
    # For each stop of the slider: its label, and the new columns of each data source by name.
    stops: list[dict[str, Any]]


class Figures(ABC, Generic[AnySettings]):
    """HoloViews figures and tables of one study."""

    def __init__(self, study: Study[AnySettings]) -> None:
        self.study = study

    @abstractmethod
    def size(self) -> tuple[int, int]:
        """Return the least width and the height that suit a figure, in pixels."""

    def data(self) -> list[Any]:
        """Draw where the cases lie, and whatever else describes the data."""
        return [self._case_map(self.study.cases.space.map_axes())]

    def _case_map(self, axes: tuple[str, str]) -> Any:
        every = self.study.cases
        return cases.split_map(every.space, every.is_test, axes, self.study.suspect_indices())

    @abstractmethod
    def solver_table(self, scores: Mapping[str, Any]) -> Rows:
        """Return each model's mean errors against the solver's own values."""

    @abstractmethod
    def case(self, settings: AnySettings, subset: str, case: int) -> list[Any]:
        """Draw one case of a subset, the best model's prediction, and the models' errors."""

    @abstractmethod
    def spectra(self, settings: AnySettings) -> tuple[list[Any], tuple[str, Rows]]:
        """Return figures of the POD spectra, and a table of ranks with its caption."""

    @abstractmethod
    def sweep(self, settings: AnySettings) -> Sweep:
        """Predict with standard POD and the best model, along the parameter that moves fronts."""

    def animation(self, settings: AnySettings, field: str | None, point: Array, name: str) -> bytes:
        """Return a GIF in which the parameter `name` runs, if the study `can_animate`."""
        raise NotImplementedError


def sweep_points(space: Space, count: int) -> tuple[int, Array]:
    """Return the axis that moves the fronts most, and evenly spaced conditions along it.

    The other parameters stay at the middle of their ranges.
    """
    axis, points = space.axis(space.map_axes()[0]), np.tile(space.at_shares(0.5), (count, 1))
    points[:, axis] = space.along(axis, count)
    return axis, points


def packed(values: Array) -> dict[str, Any]:
    """Encode an image as 16-bit counts, which halves its size. The count zero stands for NaN."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    step = (high - low) / 65534 or 1.0
    counts = np.nan_to_num(np.rint((values.astype(float) - low) / step) + 1).astype("<u2")
    return {"low": low, "step": step, "counts": b64encode(counts.tobytes()).decode()}
