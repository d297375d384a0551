"""How a wing is set in the flow: which side is up, α's unit, and whether its mesh turns with α.

What the data states comes first. Each guess gives a note, with the option that overrides it.
"""

from dataclasses import dataclass

import numpy as np

from ...meshes.aliases import ALIASES
from ...meshes.text import plain_name
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, assumed, converted, doubtful, warnings_among
from ...support.remedies import Option, Remedy
from ..geometry.wing import NotAWingError, Wing, wing_of
from ..geometry.wing_ends import half_cells
from .cases import Cases

_ANGLES = {"alpha", "aoa", "angleofattack", "incidence"}
_DEGREE = np.pi / 180
# A wing gains about 0.08 of lift per degree, and 5 per radian. This lies halfway, as a ratio.
_SLOPE_PER_RADIAN = 0.6
_MAX_RADIANS = 0.8
_ROOT_REMEDY = (
    "Centres stop half a cell short of each end, which changes the loads. To settle it, shift the "
    "wing so that its wall begins where the span is 0."
)
_ASKEW = doubtful(
    "The wing lies askew and has no flat root, so the direction of its span is a guess. Its "
    "sections and loads may be wrong. Turn it so that its span lies along a coordinate axis."
)


@dataclass(frozen=True, eq=False)
class WingSetting:
    """A wing with its upper side up, how α applies to it, and what was assumed on the way."""

    wing: Wing
    notes: tuple[Note, ...]
    has_loads: bool = False  # the cases are Cp on both sides, with α
    radians_per_unit: float = _DEGREE
    is_pitched: bool = False


def setting_of(cases: Cases) -> WingSetting | None:
    """Return the setting of the wing that the cases' surface is, or None if it is no wing."""
    return cases.remember("wing", lambda: _find_setting(cases))


def wing_in(cases: Cases) -> Wing | None:
    return setting.wing if (setting := setting_of(cases)) else None


def wing_assumptions(cases: Cases) -> tuple[Note, ...]:
    return setting.notes if (setting := setting_of(cases)) else ()


def wing_remarks(cases: Cases) -> list[Note]:
    """Return the assumptions about a wing that may well be wrong."""
    return warnings_among(wing_assumptions(cases))


def cp_field(cases: Cases) -> int | None:
    """Return the index of the field that is a pressure coefficient, or None."""
    return next(
        (k for k, n in enumerate(cases.names) if plain_name(n) in ALIASES["cp"].split()), None
    )


def angle_axis(cases: Cases) -> int | None:
    """Return the index of the parameter that is the angle of attack, or None."""
    names = cases.space.names
    return next((k for k, n in enumerate(names) if n == "α" or plain_name(n) in _ANGLES), None)


def _find_setting(cases: Cases) -> WingSetting | None:
    if not (cases.places.is_surface and (faces := cases.places.faces)):
        return None
    try:
        wing = wing_of(faces)
    except NotAWingError:
        return None
    notes = [_ASKEW] if wing.is_span_guessed else []
    field, axis = cp_field(cases), angle_axis(cases)
    if field is None or axis is None:
        wing, about_up = _upright(cases, wing, None)
        return WingSetting(wing, (*notes, *about_up))
    upwards = faces.triangle_areas() @ wing.axes[2]
    areas = faces.point_areas()[cases.places.has_value.ravel()] @ wing.axes[2]
    lifts = np.array([each[field] @ -areas for each in cases.values])
    lifts = lifts * cases.fields[field].spread / np.abs(upwards).sum() * 2
    slope = _slope_along(cases, axis, lifts)
    wing, about_up = _upright(cases, wing, slope)
    is_one_side = abs(upwards.sum()) > 0.2 * np.abs(upwards).sum()
    if is_one_side or not cases.places.has_value.all():
        return WingSetting(wing, (*notes, *about_up))
    per_unit, about_unit = _unit_of_angle(cases, axis, slope)
    is_pitched, about_pitch = _pitching(cases, wing, axis, per_unit)
    notes += [*about_up, *about_unit, *about_pitch]
    if (ends := half_cells(faces, wing)).is_in_doubt:
        kind = "the centres of the wall's cells" if any(ends.widths) else "the wall's nodes"
        text = f"The wing's root lies off the symmetry plane, and its points were taken for {kind}."
        notes.append(doubtful(text, _ROOT_REMEDY))
    return WingSetting(wing, tuple(notes), True, per_unit, is_pitched)


def _slope_along(cases: Cases, axis: int, values: Array) -> float | None:
    """Return how `values` (case) grow with one parameter while the others stay as they are.

    Return None if the cases cannot tell, because it is constant or tied to another.
    """
    space = cases.space
    if not space.varies[axis]:
        return None
    others = space.coordinates[:, space.varies & (np.arange(len(space.names)) != axis)]
    known = np.c_[np.ones(len(space)), (others - others.mean(axis=0)) / others.std(axis=0)]
    own = space.points[:, axis]
    free = own - known @ np.linalg.lstsq(known, own)[0]  # the part that the others do not explain
    return float(free @ values / (free @ free)) if free.std() > 0.02 * own.std() else None


def _upright(cases: Cases, wing: Wing, lift_slope: float | None) -> tuple[Wing, list[Note]]:
    """Return the wing with its upper side up. A symmetric wing's shape cannot tell which it is."""
    if stated := cases.places.up:
        facing = wing.axes[2, "xyz".index(stated[0])] * (1 if "+" in stated else -1)
        if abs(facing) < 0.3:
            raise MsdError(
                f"up is {stated}, but the wing's sides face along {_direction(wing)[0]}.",
                Remedy("To mend that", Option.UP, (_direction(wing),)),
            )
        return wing if facing > 0 else wing.turned_over(), []
    wing = wing.turned_over() if (lift_slope or 0) < 0 else wing
    remedy = Remedy("If not", Option.UP, (_direction(wing.turned_over()),))
    text = f"The wing's upper side was taken to face {_direction(wing)}"
    if lift_slope is not None:
        return wing, [assumed(f"{text}, since its lift then grows with α.", remedy)]
    gives_lift = cp_field(cases) is not None and angle_axis(cases) is not None
    confirming = Remedy("To confirm it", Option.UP, (_direction(wing),))
    if gives_lift:
        return wing, [doubtful(f"{text}; the cases do not show it.", remedy, confirming)]
    return wing, [assumed(f"{text}.", remedy)]


def _direction(wing: Wing) -> str:
    """Return the coordinate axis nearest to the wing's "up", such as "z+"."""
    axis = int(np.abs(wing.axes[2]).argmax())
    return "xyz"[axis] + ("+" if wing.axes[2, axis] > 0 else "-")


def _unit_of_angle(cases: Cases, axis: int, lift_slope: float | None) -> tuple[float, list[Note]]:
    """Return the radians in one unit of α, and a note unless the data states that unit."""
    angle = cases.space.parameters[axis]
    if (stated := angle.units.lower()).startswith(("rad", "deg", "°")):
        return 1.0 if stated.startswith("rad") else _DEGREE, []
    in_degrees, in_radians = (
        Remedy(f"For {word}", Option.UNITS, (angle.name,), word[:3])
        for word in ("degrees", "radians")
    )
    is_small = 0 < np.abs(cases.space.points[:, axis]).max() < _MAX_RADIANS
    if is_small and abs(lift_slope or 0) > _SLOPE_PER_RADIAN:
        text = f"{angle.name} was taken in radians, since the lift grows so quickly with it."
        return 1.0, [doubtful(text, in_degrees, in_radians)]
    text = f"{angle.name} was taken in degrees."
    if is_small and lift_slope is None:
        return _DEGREE, [doubtful(text, in_radians, in_degrees)]
    return _DEGREE, [assumed(text, in_radians)]


def _pitching(cases: Cases, wing: Wing, axis: int, per_unit: float) -> tuple[bool, list[Note]]:
    """Return whether each case's mesh is turned nose up by its own α."""
    if (offsets := cases.shapes.offsets) is None:
        return False, []
    plane = wing.axes[0] + 1j * wing.axes[2]
    mean = (points := cases.places.points @ plane) - points.mean()
    turns = np.angle([np.vdot(mean, mean + plane @ each) for each in offsets])
    if abs((_slope_along(cases, axis, turns) or 0) / per_unit + 1) > 0.2:
        return False, []
    if cases.places.faces and cases.places.faces.at_faces:
        text = "The wing is pitched by α, and its loads count that twice. Turn each mesh back by α."
        return False, [doubtful(text)]
    return True, [converted("The wing is pitched by α; for its loads, it is turned back.")]
