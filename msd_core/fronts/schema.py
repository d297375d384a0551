"""The file schema of a `FrontModel`. Quoted names belong to the format, and must not change.

A file holds the cases and the shifts. Loading splits the cases again, but does not register them,
so it needs no OpenCV.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..meshes.text import is_time
from ..numerics.error_model import ErrorModel
from ..numerics.parameters import Parameter, Space
from ..numerics.spline import Design, LocalDesign
from ..stored.numerics_schema import SPACE_PARAMETERS, SPACE_POINTS, error_model
from ..stored.schema import Archive, Each, Group, Optional, StoredArray, Value
from ..support.arrays import Array
from ..support.cache import Cache
from ..support.disk_cache import fingerprint
from ..support.limits import check_fields
from ..support.rows import Rows
from .data.cases import Cases, Field, cache_budget
from .data.clock import Clock
from .data.neighbours import Neighbourhood, StepScale
from .data.places import Axis, Places
from .data.shapes import Shapes
from .decomposition.survey import FrontSurvey
from .geometry.chart import Chart
from .geometry.faces import Faces
from .models.totals import Total
from .models.transport import Transport, transport_of
from .registration.frames import Frames, Registration
from .settings import FrontSettings


def _places(has_value: Array, **others: Any) -> Places:
    return Places(has_value=has_value.astype(bool), **others)


def _space(parameters: tuple[Parameter, ...], points: Array, periods: Array) -> Space:
    pairs = zip(parameters, periods.tolist(), strict=True)
    return Space(
        tuple(replace(each, period=period, is_time=is_time(each.name)) for each, period in pairs),
        points,
    )


def _chart(is_source: Array, wraps: list[bool], **others: Any) -> Chart:
    return Chart(is_source=is_source.astype(bool), wraps=tuple(map(bool, wraps)), **others)


def _cases(values: Any, **others: Any) -> Cases:
    is_stored, points = isinstance(values, Rows), others["space"].points
    check_fields(len(values), values.shape[2], values.shape[1], is_stored)
    key = fingerprint(list(map(values.key, range(len(values)))) if is_stored else values, points)
    if not is_stored:
        values = values.astype(np.float32, copy=False)
    cache = Cache(cache_budget(0 if is_stored else values.size))
    return Cases(values=values, is_test=np.zeros(len(values), bool), key=key, cache=cache, **others)


_AXIS = Group(
    Axis,
    name=Value("name", str),
    dimensions=Value("dimensions", tuple),
    values=StoredArray("values", "*"),
    attributes=Value("attributes", dict),
)
_FIELD = Group(
    Field,
    name=Value("name", str),
    centre=Value("centre", float),
    spread=Value("spread", float),
    attributes=Value("attributes", dict),
)
_SPACE = Group(
    _space,
    parameters=SPACE_PARAMETERS,
    points=SPACE_POINTS,
    periods=StoredArray("periods", "/parameter"),
)
_FACES = Group(
    Faces,
    nodes=StoredArray("nodes", "node", "coordinate"),
    corners=StoredArray("corners", "face", "corner"),
    at_faces=Value("hold_the_values", bool),
)
_CHART = Group(
    _chart,
    kind=Value("kind", str),
    lines=Each("lines", StoredArray("positions", "node"), as_tuple=True),
    wraps=Value("wraps", list),
    positions=StoredArray("positions", "/point", "axis"),
    is_source=StoredArray("is_source", "/point"),
)
CASES = Group(
    _cases,
    space=_SPACE,
    places=Group(
        _places,
        dimensions=Value("dimensions", tuple),
        axes=Each("axes", _AXIS, as_tuple=True),
        has_value=StoredArray("has_value", "*"),
        listed_faces=Optional("faces_corners", _FACES.under("faces")),
        lattice_kind=Value("lattice", str),
        chart=Optional("chart_kind", _CHART.under("chart")),
        has_moving_points=Value("has_moving_points", bool),
        has_moving_solid=Value("has_moving_solid", bool),
        reference_area=Value("reference_area", float),
        up=Value("up", str),
    ),
    shapes=Group(
        Shapes,
        offsets=Optional("offsets", StoredArray("offsets", "/case", "/coordinate", "/point")),
        distances=Optional("distances", StoredArray("distances", "/case", "/fluid")),
    ),
    fields=Each("fields", _FIELD, as_tuple=True),
    values=StoredArray("values", "/case", "/field", "/fluid"),
)
SURVEY = Group(
    FrontSurvey,
    typical_slopes=StoredArray("typical_slopes", "/field"),
    travel=Value("travel", float),
    sigma=Value("default_sigma", float),
)
_SCALE = Group(
    StepScale, values=StoredArray("values", "level"), steps=StoredArray("steps", "level")
)
_FRAMES = Group(
    Frames,
    fields=StoredArray("fields", "field"),
    counts=StoredArray("counts", "/pair", "axis", "*"),
    step=Value("step", float),
)
_CLOCK = Group(
    Clock,
    axis=Value("time_parameter", int),
    runs=StoredArray("runs", "run", "/parameter"),
    times=StoredArray("times", "knot"),
    readings=StoredArray("readings", "run", "knot"),
)
REGISTRATION = Group(
    Registration,
    neighbourhood=Group(
        Neighbourhood,
        scales=Each("scales", _SCALE, as_tuple=True),
        conditions=StoredArray("coordinates", "/case", "/parameter"),
        pairs=StoredArray("pairs", "/pair", "/partner"),
        periods=StoredArray("wrapping_periods", "/parameter"),
    ),
    frames=Each("frames", _FRAMES, as_tuple=True),
    mismatches=StoredArray("mismatches", "/pair"),
    clock=Optional("clock_times", _CLOCK.under("clock")),
)
_TOTAL = Group(
    Total,
    field=Value("field", int),
    weights=StoredArray("weights", "/fluid"),
    time_axis=Value("time_parameter", int),
)
PREDICTION = Group(
    dict,
    bounds=StoredArray("bounds", "/field", "/end"),
    is_local=Value("is_local", bool),
    totals=Each("totals", _TOTAL, as_tuple=True),
    has_envelope=Value("has_envelope", bool),
    moves_fronts=Value("moves_fronts", bool),
    thresholds=Value("thresholds", tuple),
)


def _error_bars(design: Design, **others: Any) -> ErrorModel:
    return ErrorModel(LocalDesign(**vars(design)), **others)


ERROR_BARS = error_model(_error_bars)


def archive_of(parts: Transport, bars: ErrorModel | None) -> Archive:
    archive = Archive()
    CASES.write(archive, "", parts.cases)
    SURVEY.write(archive, "", parts.survey)
    REGISTRATION.write(archive, "", parts.registration)
    PREDICTION.write(archive, "", parts)
    if bars:
        ERROR_BARS.write(archive, "", bars)
    return archive


def parts_in(
    stored: Mapping[str, Any],
    settings: FrontSettings,
    completed: Callable[[Any, dict[str, Any]], dict[str, Any]] = lambda stored, known: known,
) -> tuple[Transport, ErrorModel | None]:
    """Return the fitted parts that a file's contents describe, and their error bars.

    `completed` may add to the arguments of `transport_of`, from what else is stored.
    """
    cases, survey, registration = (each.read(stored, "") for each in (CASES, SURVEY, REGISTRATION))
    grouped = np.sort(np.concatenate([each.fields for each in registration.frames]))
    if not np.array_equal(grouped, np.arange(len(cases.fields))):
        raise ValueError("the frames do not fit the fields")
    if any(
        each.counts.shape[1] != len(cases.places.tracking.shape) for each in registration.frames
    ):
        raise ValueError("the frames do not fit the lattice")
    known = PREDICTION.read(stored, "")
    used = settings.replace(**dict(zip(("s0", "s1"), known.pop("thresholds"), strict=False)))
    known |= {"cases": cases, "survey": survey, "registration": registration, "settings": used}
    bars = ERROR_BARS.read(stored, "") if "band_points" in stored else None
    return transport_of(**completed(stored, known)), bars
