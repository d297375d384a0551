"""The numbers behind the dashboard's views of any fields.

A field's values are an array (place,), in the user's units.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..fronts.data.cases import Cases
from ..fronts.data.errors import relative_l2
from ..fronts.data.shapes import Shapes, filled
from ..fronts.decomposition import split
from ..fronts.drawing.canvas import Canvas, canvas_of
from ..fronts.evaluation.bands import half_widths, is_at_front
from ..fronts.model import FrontModel
from ..fronts.models.transport import Transport
from ..meshes.lattice import nearest_line
from ..meshes.text import is_time
from ..study.fields import FieldStudy
from ..support.arrays import Array
from .overview import Histogram

Span = tuple[float, float]
Ends = tuple[float, float, float, float]  # x and y of a cut's start, then of its end

_MAX_NODES = {1: 4000, 2: 700}  # the most nodes drawn along an axis, in 1-D and 2-D


def thinning(canvas: Canvas) -> int:
    """Return the stride n such that every n-th pixel is drawn."""
    lattice = canvas.lattice
    wanted = -(-max(lattice.shape) // _MAX_NODES[2 - lattice.is_line])
    return wanted if lattice.is_line else max(min(wanted, min(lattice.shape) - 1), 1)


def drawn(canvas: Canvas, values: Array) -> Array:
    """Return values as a thinned image (y, x). Solids are filled in 2-D, and are gaps in 1-D."""
    step = thinning(canvas)
    whole = canvas.picture(values) if canvas.lattice.is_line else canvas.filled(values)
    return whole[::step, ::step]


def curves(canvas: Canvas, *fields: Array) -> list[Array]:
    """Return x along a line, thinned as it is drawn, followed by each field's values there."""
    return [canvas.lattice.x[:: thinning(canvas)], *(drawn(canvas, each)[0] for each in fields)]


def regions(canvas: Canvas, is_inside: Array, overhang: float = 0.5) -> list[list[Array]]:
    """Return the regions of a mask (y, x): each outline (vertex, [x, y]), then its holes'.

    A region at the picture's edge reaches `overhang` pixels beyond the last one's centre.
    """
    from contourpy import contour_generator

    lattice, mask = canvas.lattice, np.pad(is_inside, 1).astype(float)
    x, y = (
        np.r_[n[0] - 2 * overhang * d, n, n[-1] + 2 * overhang * d]
        for n, d in ((lattice.x, lattice.dx), (lattice.y, lattice.dy))
    )
    found = contour_generator(x, y, mask, fill_type="OuterOffset").filled(0.5, 2)
    return [np.split(points, ends[1:-1]) for points, ends in zip(*found, strict=True)]


def relative_slopes(study: FieldStudy, field: int, values: Array) -> Array:
    """Return a field's slopes relative to the fronts' typical slope, the scale of s0 and s1."""
    tracking, own = study.cases.places.tracking, study.cases.fields[field]
    standardized = ((values - own.centre) / own.spread)[None].astype("f4")
    return split.relative_slopes(standardized, tracking, study.survey.typical_slopes[[field]])[0]


def schlieren(study: FieldStudy, field: int, values: Array) -> Array:
    """Return a numerical schlieren: 0 where the field is flat, and towards 1 where it is steep.

    The scale saturates, so that weak waves show too.
    """
    return 1 - np.exp(-4 * relative_slopes(study, field, values))


def slope_histogram(study: FieldStudy, field: int, values: Array) -> Histogram:
    """Return the histogram of the relative slopes. Slopes out of range count in the end bins."""
    edges = np.geomspace(1e-4, 10, 51)
    found = relative_slopes(study, field, values).clip(edges[0], edges[-1])
    return Histogram(edges=edges, counts=np.histogram(found, edges)[0])


def cut_ends(canvas: Canvas, shares: Ends) -> Ends:
    """Convert the ends of a cut from fractions of the domain's box to coordinates."""
    left, right, bottom, top = canvas.lattice.box
    x0, y0, x1, y1 = (
        np.array(shares) * ([right - left, top - bottom] * 2) + [left, bottom] * 2
    ).tolist()
    return x0, y0, x1, y1


def shares_of(canvas: Canvas, x: float, y: float) -> Span:
    """Convert a point to fractions of the domain's width and height, clipped to 0 to 1."""
    left, right, bottom, top = canvas.lattice.box
    across, up = np.clip(
        [(x - left) / (right - left), (y - bottom) / (top - bottom)], 0, 1
    ).tolist()
    return across, up


def along_cut(canvas: Canvas, ends: Ends, *fields: Array) -> list[Array]:
    """Sample fields along a straight cut.

    Return the distance from its start, followed by each field's values, which are NaN in solids.
    """
    points = np.linspace(ends[:2], ends[2:], 500)
    weights = canvas.lattice.sampling(points)
    is_fluid = weights @ canvas.is_blank.ravel() < 0.5
    found = (np.where(is_fluid, weights @ canvas.filled(each).ravel(), np.nan) for each in fields)
    return [np.linalg.norm(points - points[0], axis=1), *found]


def joined_at_edge(canvas: Canvas, left: Array, right: Array, share: float) -> tuple[Array, float]:
    """Join two fields at a vertical edge, a `share` of the way across the domain.

    Return the joined field, and the x of the edge.
    """
    edge = cut_ends(canvas, (share, 0, 0, 0))[0]
    return np.where(canvas.points[:, 0] < edge, left, right), edge


def predicted(
    fits: Mapping[str, Any], field: int, condition: dict[str, float], canvas: Canvas
) -> tuple[dict[str, Array], Array]:
    """Return one field as predicted by "front" and by any "standard", and the front model's p*.

    In a volume, the front model's values are right only in the slice that `canvas` shows.
    """
    cases = fits["front"].cases
    point = cases.space.scaled(cases.space.condition(condition))
    mollified, sharp = fits["front"].parts(point, True, [canvas.box] if canvas.box else [])
    found = {
        name: mollified + sharp if name == "front" else fit.at(point) for name, fit in fits.items()
    }
    in_units = {name: cases.in_units(each)[field] for name, each in found.items()}
    return in_units, cases.in_units(sharp, is_difference=True)[field]


def shape_at(fit: Transport, condition: dict[str, float]) -> Shapes:
    """Return the mesh and the solid that the front model predicts at a condition."""
    space = fit.cases.space
    return fit.shape_at(space.scaled(space.condition(condition)))


def at_places(cases: Cases, values: Array) -> Array:
    """Return a field in the user's dimensions as (place), filled in within any solid that moves."""
    places = cases.places
    return filled(places.fluid_points, values[places.has_value][None])[0]


def case_errors(fit: Any, cases: Cases, case: int) -> tuple[Array, float]:
    """Return each field's centred L2 error at one of the solver's cases, and their mean."""
    found = relative_l2(fit.at(cases.space.scaled(cases.space.points[case])), cases.solved(case))
    return np.where(fit.cases.is_counted, found, np.nan), found[fit.cases.is_counted].mean()


def with_band(model: FrontModel, field: int, condition: dict[str, float]) -> tuple[Array, Array]:
    """Return one field's prediction, and the half-width of a calibrated model's 90% band."""
    cases, point = model.cases_, model.space_.condition(condition)
    assert model.error_bars_
    values = cases.in_units(model.parts_.at(cases.space.scaled(point)))
    widths = cases.in_units(
        half_widths(model.parts_, model.error_bars_, point, 0.9), is_difference=True
    )
    return values[field], widths[field]


def coverage(model: FrontModel, truth: Array, field: int, is_held: Array) -> tuple[float, float]:
    """Return the share of a field's places inside the band: of all, and of those at its fronts.

    `truth` is (field, place), standardized. The second share is NaN if there is no front.
    """
    at_fronts = is_held[is_at_front(model.parts_, truth)[field]]
    return float(is_held.mean()), float(at_fronts.mean()) if len(at_fronts) else np.nan


def time_of(cases: Cases) -> str | None:
    """Return the name of the parameter that is a time and varies, or None."""
    space = cases.space
    return next((n for n in space.names if is_time(n) and space.varies[space.axis(n)]), None)


def run_of(training: Cases, condition: dict[str, float]) -> tuple[int, ...]:
    """Return the cases, in order of time, of the run that is nearest in the other parameters."""
    space, name = training.space, time_of(training) or training.space.names[0]
    others = {key: value for key, value in condition.items() if key != name}
    gaps = space.distances(others) if others else np.zeros(len(space))
    same = np.flatnonzero(
        space.distances({k: space.column(k)[gaps.argmin()] for k in others}) < 1e-6
        if others
        else gaps == 0
    )
    return tuple(same[space.column(name)[same].argsort()].tolist())


def space_time(training: Cases, field: int, run: tuple[int, ...]) -> tuple[Array, Span]:
    """Return a 1-D field as an image (time, x), and the range of time that the image covers.

    Each row shows the snapshot that is nearest in time.
    """
    times = training.space.column(time_of(training) or "")[list(run)]
    rows = [
        np.nan_to_num(
            drawn(
                canvas_of(training, shape=training.shapes.select(case)),
                training.in_units(training.values[case])[field],
            )[0],
            nan=training.fields[field].centre,
        )
        for case in run
    ]
    half = np.ptp(times) / max(2 * len(run) - 2, 1) or 0.5 * (abs(times[0]) or 1)
    span = float(times[0] - half), float(times[-1] + half)
    return np.array(rows)[nearest_line(times, np.linspace(*span, 8 * min(len(run), 60)))], span
