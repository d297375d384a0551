"""The numbers behind the views of a wing: its sections and its loads."""

from collections.abc import Mapping

import numpy as np

from ..fronts.data.cases import Cases
from ..fronts.data.loads import loads_of
from ..fronts.data.shapes import Shapes
from ..fronts.data.wing_setting import cp_field, wing_in
from ..support.arrays import Array


def is_wing(cases: Cases) -> bool:
    return wing_in(cases) is not None


def has_loads(cases: Cases) -> bool:
    return loads_of(cases) is not None


def shows_cp(cases: Cases, field: int) -> bool:
    """Return whether this field is a pressure coefficient, which is drawn with suction upwards."""
    return cp_field(cases) == field


def along_section(cases: Cases, share: float, *fields: Array) -> tuple[Array, Array, list[Array]]:
    """Cut the wing at a share of its span from the root.

    Return the cut's two ends in plan as (2, [x, y]), x/c around the section, and each field there.
    """
    wing, faces = wing_in(cases), cases.places.faces
    assert wing and faces
    section = wing.section(faces, share)
    ends = section.points[[section.chord_shares.argmin(), section.chord_shares.argmax()]]
    values = [section.weights @ cases.places.spread(each).ravel() for each in fields]
    return ends @ wing.axes[:2].T, section.chord_shares, values


def upper_side(cases: Cases, share: float, *fields: Array) -> tuple[Array, list[Array]]:
    """Return x/c along the upper side of a section, and each field there."""
    _, x, values = along_section(cases, share, *fields)
    return x[is_on_upper_side(x)], [each[is_on_upper_side(x)] for each in values]


def is_on_upper_side(x: Array) -> Array:
    """Return which points around a section lie on its upper side, given their x/c."""
    return np.arange(len(x)) >= x.argmin()


def chord_at(cases: Cases, share: float) -> float:
    """Return the length of the chord at a share of the span, in the data's units."""
    ends, x, _ = along_section(cases, share)
    return float(np.linalg.norm(ends[1] - ends[0]) / np.ptp(x))


def span_share(cases: Cases, y: float) -> float:
    """Return how far from the root to the tip a height in the plan lies, from 0 to 1."""
    wing = wing_in(cases)
    assert wing
    return float(
        np.clip((y - wing.station_at(0)) / (wing.station_at(1) - wing.station_at(0)), 0, 1)
    )


def loads_at(
    cases: Cases, cps: Mapping[str, Array], condition: Mapping[str, float], shape: Shapes
) -> dict[str, dict[str, Array]]:
    """Return the loads of each Cp (place) at one condition, for cases that have loads."""
    integrator = loads_of(cases)
    assert integrator
    point = cases.space.condition(condition)
    return {name: integrator.of(cp, point, shape) for name, cp in cps.items()}
