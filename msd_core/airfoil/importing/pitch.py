"""Two conventions for α: the flow turned around a level airfoil, or the airfoil pitched."""

from collections.abc import Callable

import numpy as np

from ...support.arrays import Array
from ..body.outline import placement, trailing_edge
from .far_field import FarField

_CHORD_SCATTER = 0.2  # degrees: camber lifts the nose of a level airfoil by about this much
_MIN_MISFIT_GAP = 4.0  # the misfits of the two conventions must differ by this, in variances


def is_pitched(points: Array, u: Array, v: Array, outline: Array, alpha: float) -> bool | None:
    """Return whether the airfoil is pitched by α in a flow along x.

    Return None if α is too small to tell.
    """
    nose, chord = placement(outline)
    pitch, far = nose_up(outline), FarField.of((points - nose) / chord)
    flow = far.value(np.degrees(np.arctan2(v, u)))
    # Lift turns the flow ahead of the airfoil, by less the farther away it is.
    scatter = np.array([_CHORD_SCATTER, 0.05 + 3 / far.reach])
    as_level, as_pitched = (
        np.square((np.array([pitch, flow]) - expected) / scatter).sum()
        for expected in ((0, alpha), (alpha, 0))
    )
    if abs(as_level - as_pitched) < _MIN_MISFIT_GAP:
        return None
    return bool(as_pitched < as_level and abs(pitch - alpha) < max(abs(pitch), 3 * _CHORD_SCATTER))


def nose_up(outline: Array) -> float:
    """Return the nose-up inclination of the chord line, in degrees."""
    run, rise = trailing_edge(outline) - placement(outline)[0]
    return float(-np.degrees(np.arctan2(rise, run)))


def likely_pitch(offsets: Array, u: Array, v: Array, alpha: float) -> float:
    """Guess the airfoil's pitch: α if the far flow is plainly along x, and otherwise 0.

    This needs no outline, only the points' `offsets` from the nose.
    """
    distance = np.hypot(*offsets.T)
    flow = np.median(np.degrees(np.arctan2(v, u))[distance >= np.quantile(distance, 0.95)])
    return alpha if abs(flow) + 1 < abs(alpha) / 2 else 0.0


def rotated(vectors: Array, alpha: float) -> Array:
    """Rotate vectors anticlockwise by `alpha` degrees, which lowers the nose."""
    cos, sin = np.cos(np.radians(alpha)), np.sin(np.radians(alpha))
    return vectors @ np.array([[cos, sin], [-sin, cos]])


def levelling(outline: Array, alpha: float) -> Callable[[Array], Array]:
    """Return a function that rotates points to undo a pitch of `alpha` degrees.

    The centre of rotation is the point of the x axis that brings the trailing edge onto that axis.
    """
    height = trailing_edge(rotated(outline, alpha))[1]
    shift = height * np.array([-np.tan(np.radians(alpha) / 2), 1])
    return lambda points: rotated(points, alpha) - shift
