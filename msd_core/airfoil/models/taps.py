"""Measured pressures on or around an airfoil, and a model's values at the same places."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ...meshes.lattice import interpolation_weights
from ...meshes.readings import Readings, column_named, is_file, live_rows, named_columns
from ...numerics.error_model import DEVIATION_LEVEL, DEVIATIONS
from ...numerics.parameters import Space
from ...numerics.surrogate import Probe
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import InputFile
from ..body.domain import Domain
from ..body.wall import Loads, Wall
from ..importing.curves import read_measurements
from ..importing.measurement import Measurement
from .error_bars import ErrorBars
from .prediction import Prediction

_SPREAD = 0.5  # the typical variation of Cp along an airfoil
_ON_WALL = 0.003  # chords: a point this near the wall is a tap in it
_IN_BODY = 0.015  # chords: a point this far behind the wall is no tap

SideOf = Callable[[Wall], Array]  # gives a mask of the taps that lie on a wall's upper side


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


def probe_of(model: Predictor, readings: Any, bars: ErrorBars | None) -> Probe:
    """Return the probe of a Cp file, a `Measurement`, or a table with x, perhaps y, and a field."""
    rows, given, remarks = _rows_of(model, readings)
    places, values, x = rows[:, :-1], rows[:, -1], rows[:, 0]
    if places.shape[1] == 2:
        side_of = _known_sides(model, places)
    elif isinstance(readings, Measurement) or is_file(readings) or (np.abs(x - 0.5) < 0.55).all():
        side_of = _unknown_sides(x, values)
    else:
        raise MsdError("Some readings lie beyond the airfoil. Give x in chords from its nose.")

    def on_wall(wall: Wall, along: Array) -> Array:
        assert side_of
        upper, lower = _both_sides(wall, along, x)
        return np.where(side_of(wall), upper, lower)

    def predicted(points: Array) -> Array:
        if side_of:
            return np.array([on_wall(wall, wall.cp) for wall, _ in model.walls_at(points)])
        return np.array(model.each(points, lambda _, each: each.at(*places.T), "Predicting"))

    def widths(_: int, prediction: Prediction) -> Array:
        assert bars
        band = bars.band(prediction, DEVIATION_LEVEL)
        if side_of:
            return on_wall(prediction.wall, band.wall_cp)
        grid = prediction.domain.grid
        return interpolation_weights([grid.y, grid.x], places[:, ::-1]) @ band.cp.ravel()

    def model_errors(point: Array) -> Array:
        return model.each(point[None], widths, "Finding error bars")[0] / DEVIATIONS

    known = places if places.shape[1] == 2 else None
    return Probe(values, predicted, _SPREAD, remarks, known, given, model_errors if bars else None)


def _rows_of(model: Predictor, readings: Any) -> Readings:
    """Return the readings as rows of x, perhaps y, and the field."""
    remarks: tuple[str, ...] = ()
    if is_file(readings):
        readings = read_measurements(InputFile.of(readings))[0]
        is_plain = not (readings.is_flipped or readings.is_scaled or readings.taps.dead)
        remarks = () if is_plain and readings.taps.of == 1 else (f"Read {readings.note}",)
    if isinstance(readings, Measurement):
        return Readings(np.c_[readings.x, readings.cp], {}, remarks)
    columns, (field,) = named_columns(readings), model.field_names_
    axes = ["x", "y"] if column_named(columns, "y") else ["x"]
    return live_rows(columns, dict.fromkeys([*axes, field]), model.space_)


def _both_sides(wall: Wall, values: Array, x: Array) -> Array:
    """Interpolate values along a wall to each x, as (side, reading) with the upper side first."""
    order = wall.x.argsort()
    sides = order[wall.is_upper[order]], order[~wall.is_upper[order]]
    return np.array([np.interp(x, wall.x[each], values[each]) for each in sides])


def _unknown_sides(x: Array, measured: Array) -> SideOf:
    """Return the rule for taps whose table does not say which side each is on.

    A table that passes along the chord twice has one side in each pass. In any other, each tap is
    given to the side that it fits better.
    """
    passes = _passes(x)
    groups = np.arange(len(x))
    if passes.max(initial=0) == 1:  # the tap at the turn may lie on either side
        groups = np.where(groups == passes.argmax() - 1, 2, passes)

    def is_upper(wall: Wall) -> Array:
        upper, lower = _both_sides(wall, wall.cp, x)
        lead = np.bincount(groups, np.abs(lower - measured) - np.abs(upper - measured))
        return lead[groups] >= 0

    return is_upper


def _passes(x: Array) -> Array:
    """Return the number of the pass along the chord that each tap belongs to."""
    passes, way = np.zeros(len(x), dtype=int), 0.0
    for k, step in enumerate(np.sign(np.diff(x)).tolist(), start=1):
        has_turned = step * way < 0
        passes[k], way = passes[k - 1] + has_turned, 0 if has_turned else step or way
    return passes


def _known_sides(model: Predictor, places: Array) -> SideOf | None:
    """Return the rule for readings at (reading, [x, y]), or None unless all lie on the wall."""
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
    depths = np.minimum(heights[:, 0].min(axis=0) - y, y - heights[:, 1].max(axis=0))
    if count := int((depths > _IN_BODY).sum()):
        raise MsdError(
            f"{count} of the readings lie within the airfoil. Give y in chords; or leave it out, "
            "if they are taps in the wall."
        )
    if not (is_near | (is_between & (np.abs(x - 0.5) < 0.5 + _ON_WALL))).all():
        return None
    return lambda wall: y >= _both_sides(wall, wall.y, x).mean(axis=0)
