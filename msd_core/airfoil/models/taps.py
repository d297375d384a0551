"""Measured pressures on or around an airfoil, and a model's values at the same places."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ...meshes.readings import column_named, is_file, live_rows, named_columns
from ...numerics.parameters import Space
from ...numerics.surrogate import Probe
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import InputFile
from ..body.domain import Domain
from ..body.wall import Loads, Wall
from ..importing.curves import read_measurements
from ..importing.measurement import Measurement
from .prediction import Prediction

_SPREAD = 0.5  # the typical variation of Cp along an airfoil
_ON_WALL = 0.003  # chords: a point this near the wall is a tap in it


class Predictor(Protocol):
    """What a probe needs of an airfoil's model."""

    @property
    def domain_(self) -> Domain: ...

    @property
    def space_(self) -> Space: ...

    @property
    def field_names_(self) -> tuple[str, ...]: ...

    def walls_at(self, points: Array) -> Sequence[tuple[Wall, Loads | None]]: ...

    def each(
        self, points: Array, use: Callable[[int, Prediction], Array], task: str
    ) -> list[Array]: ...


def probe_of(model: Predictor, readings: Any) -> Probe:
    """Return the probe of a Cp file, a `Measurement`, or a table with x, perhaps y, and a field."""
    remarks: tuple[str, ...] = ()
    if is_file(readings):
        readings = read_measurements(InputFile.of(readings))[0]
        is_plain = not (readings.is_flipped or readings.is_scaled or readings.taps.dead)
        remarks = () if is_plain and readings.taps.of == 1 else (f"Read {readings.note}",)
    if isinstance(readings, Measurement):
        x, values = readings.x, readings.cp
        return Probe(values, _on_unknown_sides(model, x, values), _SPREAD, remarks)
    columns, (field,) = named_columns(readings), model.field_names_
    axes = ["x", "y"] if column_named(columns, "y") else ["x"]
    rows, remarks = live_rows(columns, [*axes, field])
    points, values = rows[:, :-1], rows[:, -1]
    if len(axes) == 2:
        return Probe(values, _at_points(model, points), _SPREAD, remarks)
    if not (np.abs(points - 0.5) < 0.55).all():
        raise MsdError("Some readings lie beyond the airfoil. Give x in chords from its nose.")
    return Probe(values, _on_unknown_sides(model, points[:, 0], values), _SPREAD, remarks)


def _both_sides(wall: Wall, values: Array, x: Array) -> Array:
    """Interpolate values along a wall to each x, as (side, reading) with the upper side first."""
    order = wall.x.argsort()
    sides = order[wall.is_upper[order]], order[~wall.is_upper[order]]
    return np.array([np.interp(x, wall.x[each], values[each]) for each in sides])


def _on_unknown_sides(model: Predictor, x: Array, measured: Array) -> Callable[[Array], Array]:
    """Return the predictor of taps whose table does not say which side each is on.

    A table that passes along the chord twice has one side in each pass. In any other, each tap is
    given to the side that it fits better.
    """
    passes = _passes(x)
    groups = np.arange(len(x))
    if passes.max(initial=0) == 1:  # the tap at the turn may lie on either side
        groups = np.where(groups == passes.argmax() - 1, 2, passes)

    def at_taps(wall: Wall) -> Array:
        upper, lower = _both_sides(wall, wall.cp, x)
        lead = np.bincount(groups, np.abs(lower - measured) - np.abs(upper - measured))
        return np.where(lead[groups] >= 0, upper, lower)

    return lambda points: np.array([at_taps(wall) for wall, _ in model.walls_at(points)])


def _passes(x: Array) -> Array:
    """Return the number of the pass along the chord that each tap belongs to."""
    passes, way = np.zeros(len(x), dtype=int), 0.0
    for k, step in enumerate(np.sign(np.diff(x)).tolist(), start=1):
        has_turned = step * way < 0
        passes[k], way = passes[k - 1] + has_turned, 0 if has_turned else step or way
    return passes


def _at_points(model: Predictor, places: Array) -> Callable[[Array], Array]:
    """Return the predictor of readings at (reading, [x, y]): from the wall if all lie on it."""
    x, y = places.T
    if not model.domain_.grid.holds(x, y).all():
        raise MsdError("Some readings lie beyond the model's window. Give x and y in chords.")
    # The cases at the extremes of each parameter span the shapes of a family.
    space = model.space_
    extremes = space.points[np.r_[space.points.argmin(axis=0), space.points.argmax(axis=0)]]
    walls = [wall for wall, _ in model.walls_at(extremes)]
    heights = np.array([_both_sides(wall, wall.y, x) for wall in walls])
    outline = np.c_[walls[0].x, walls[0].y]
    is_near = np.linalg.norm(places[:, None] - outline, axis=2).min(axis=1, initial=1) < _ON_WALL
    is_between = (heights.min(axis=(0, 1)) - _ON_WALL < y) & (
        y < heights.max(axis=(0, 1)) + _ON_WALL
    )
    if not (is_near | (is_between & (np.abs(x - 0.5) < 0.5 + _ON_WALL))).all():
        return lambda points: np.array(model.each(points, lambda _, p: p.at(x, y), "Predicting"))

    def at_taps(wall: Wall) -> Array:
        is_upper = y >= _both_sides(wall, wall.y, x).mean(axis=0)
        upper, lower = _both_sides(wall, wall.cp, x)
        return np.where(is_upper, upper, lower)

    return lambda points: np.array([at_taps(wall) for wall, _ in model.walls_at(points)])
