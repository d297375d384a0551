"""Where the airfoil lies in each mesh of an import."""

from dataclasses import replace

import numpy as np

from ...meshes.plane import Plane
from ...support.arrays import Array
from ...support.disk_cache import fingerprint
from ...support.errors import MsdError
from ...support.notes import assumed
from ...support.remedies import Option, Remedy
from .bodies import check_single_body
from .case_table import Row
from .geometry import Geometry, Hole, find_hole, find_nose, fits, place_airfoil
from .pitch import is_pitched, likely_pitch, rotated

_MISSING_TIP_NOTE = assumed(
    "Check the chord: if the nose is sharp, no wall points show its tip, and the outline is too "
    "short",
    Remedy("To give an outline in the coordinates of the mesh", Option.OUTLINE),
)


class Airfoils:
    """A locator of the airfoil in each case of an import.

    It caches the result for each distinct mesh, and remembers whether the cases so far were
    pitched.
    """

    def __init__(self) -> None:
        self._were_pitched = False
        self._holes: dict[str, Hole] = {}
        self._placed: dict[tuple[str, float | None], Geometry] = {}

    def place(
        self,
        known: dict[str, Array],
        mesh: Plane | None,
        is_masked: bool,
        row: Row,
        given: Array | None,
    ) -> tuple[Geometry, dict[str, Array]]:
        """Return the geometry with the airfoil level, and the variables with u and v to match."""
        points, alpha = np.column_stack([known["x"], known["y"]]), row.alpha
        if (key := fingerprint(points, given)) not in self._holes:
            self._holes[key] = _find_single_hole(points, known, mesh, is_masked, row, given)
        verdict = is_pitched(points, known["u"], known["v"], self._holes[key].outline, alpha)
        self._were_pitched = self._were_pitched if verdict is None else verdict
        pitch = alpha if self._were_pitched else None
        if (key, pitch) not in self._placed:
            self._placed[key, pitch] = place_airfoil(points, self._holes[key], given, pitch)
        u, v = rotated(np.column_stack([known["u"], known["v"]]), pitch or 0).T
        placed = self._placed[key, pitch]
        if row.mach > 1 and given is None and self._holes[key].may_lack_tips:
            placed = replace(placed, notes=[*placed.notes, _MISSING_TIP_NOTE])
        return placed, known | {"u": u, "v": v}


def _find_single_hole(
    points: Array,
    known: dict[str, Array],
    mesh: Plane | None,
    is_masked: bool,
    row: Row,
    given: Array | None,
) -> Hole:
    """Find the airfoil's hole in the mesh, and raise if there is a second body."""
    nose = find_nose(points, known, row.mach)
    guess = likely_pitch(points - nose, known["u"], known["v"], row.alpha)
    velocity, may_have_gaps = known["u"] + 1j * known["v"], is_masked or mesh is not None
    try:
        hole = find_hole(points, mesh, nose, given, guess)
    except MsdError:
        check_single_body(points, velocity, None, may_have_gaps)  # a second body is likelier
        raise
    outline = given if given is not None and fits(given, points) else hole.outline
    check_single_body(points, velocity, outline, may_have_gaps)
    return hole
