"""A grid that a frame carries along with the fronts, as lines to draw."""

from collections.abc import Mapping

import numpy as np

from ..fronts.data.cases import Cases
from ..fronts.data.clock import Clock
from ..fronts.drawing.canvas import Canvas
from ..fronts.registration.frames import Registration
from ..fronts.registration.warping import inverse
from ..support.arrays import Array

_GRID_LINES = 36  # along the longer side


def shift_from_neighbour(
    cases: Cases, registration: Registration, field: int, case: int, axis: int
) -> Array:
    """Return the shift that leads from the previous case along a parameter `axis` to this one."""
    around = registration.neighbourhood
    pairs = np.flatnonzero(around.pairs[:, 1] == case)
    pairs = pairs if len(pairs) else np.arange(len(around.pairs))[around.pairs_of(case)]
    steps = around.in_steps(around.conditions)
    offsets = steps[around.pairs[pairs].sum(axis=1) - case] - steps[case]
    misses = np.linalg.norm(offsets + np.eye(steps.shape[1])[axis], axis=1)
    pair = pairs[np.where(offsets[:, axis] == 0, misses + 9, misses).argmin()]
    shift = registration.frames_of(field).shifts(slice(pair, pair + 1))[0]
    return shift if around.pairs[pair, 1] == case else inverse(shift, cases.places.tracking.wraps)


def grid_lines(cases: Cases, canvas: Canvas, shift: Array) -> tuple[Array, Array]:
    """Return x and y of some of the lattice's lines after a shift, separated by NaN.

    On a line, they run from y = 0 before the shift to y = 1 after it. In a volume, they lie in the
    canvas's slice.
    """
    from scipy.ndimage import map_coordinates  # slow to import

    tracking = cases.places.tracking
    scales = np.divide(tracking.shape, shift.shape[1:]).reshape(-1, *[1] * (shift.ndim - 1))
    before = (np.indices(shift.shape[1:]) + 0.5) * scales - 0.5  # in cells of the lattice
    after = before + shift * scales
    if len(tracking.shape) == 1:
        stride, nodes = max(shift.shape[1] // _GRID_LINES, 1), np.arange(tracking.shape[0])
        start, end = (np.interp(e[0, ::stride], nodes, tracking.lines[0]) for e in (before, after))
        return np.c_[start, end, np.nan * end].ravel(), np.tile([0, 1, np.nan], len(start))
    for axis, part in enumerate(canvas.box):
        if part.start is not None:
            after = after.take(int((part.start + 0.5) / scales.item(axis)), axis + 1)
            after[axis] = part.start
    x, y, is_seen = (
        map_coordinates(each, after, order=1, mode="nearest") for each in _nodes(cases, canvas)
    )
    x, y = np.where(is_seen > 0.5, [x, y], np.nan)
    counts = np.maximum(np.round(_GRID_LINES * _lengths(x, y) / _lengths(x, y).max()), 4)
    high, wide = np.maximum(np.round(x.shape / counts), 1).astype(int)
    return tuple(  # type: ignore[return-value]
        np.concatenate(
            [np.append(line, np.nan) for line in (*c[high // 2 :: high], *c.T[wide // 2 :: wide])]
        )
        for c in (x, y)
    )


def _nodes(cases: Cases, canvas: Canvas) -> Array:
    """Return x and y in the picture of every node of the lattice, and whether it is seen."""
    tracking = cases.places.tracking
    if len(tracking.shape) == 2 and not cases.places.chart:  # where solids have no points
        return np.array([*np.meshgrid(*tracking.lines[::-1]), np.ones(tracking.shape)])
    is_seen = np.broadcast_to(canvas.is_seen, len(canvas.points))
    return tracking.to_lattice(np.vstack([canvas.points.T, is_seen]))


def _lengths(x: Array, y: Array) -> Array:
    """Return the typical length of the lines along each axis of a curved grid."""
    steps = (np.nan_to_num(np.hypot(np.diff(x, axis=k), np.diff(y, axis=k))) for k in (0, 1))
    return np.array([each.sum(axis=k).mean() + 1e-300 for k, each in enumerate(steps)])


def clock_lines(
    cases: Cases, clock: Clock, condition: Mapping[str, float]
) -> dict[str, tuple[Array, Array]]:
    """Return own and shared times: of "the runs" with NaN between, of one "here", and "now"."""
    space, axis = cases.space, clock.axis
    here = space.scaled(space.condition(condition))

    def curve(rows: Array) -> Array:
        return np.array([space.unscaled(each)[:, axis] for each in (rows, clock.shared(rows))])

    def of_run(run: Array) -> Array:
        rows = np.tile(run, (len(clock.times), 1))
        rows[:, axis] = clock.times
        return curve(rows)

    runs = np.hstack([np.c_[of_run(each), [np.nan] * 2] for each in clock.runs])
    found = {"the runs": runs, "here": of_run(here), "now": curve(here[None])}
    return {name: (own, shared) for name, (own, shared) in found.items()}
