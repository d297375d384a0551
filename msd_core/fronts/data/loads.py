"""The pressure loads of a wing, from its Cp and its angle of attack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...meshes.aliases import ALIASES
from ...meshes.text import plain_name
from ...numerics.table import LabelledArray, Table
from ...support.arrays import Array
from ..geometry.faces import Faces
from ..geometry.wing import NotAWingError, Wing, wing_of
from .cases import Cases
from .shapes import Shapes

STATIONS = (np.arange(24) + 0.5) / 24  # of the spanwise load, as shares of the span from the root
LOAD_NAMES = {
    "lift": "pressure lift coefficient",
    "drag": "pressure drag coefficient",
    "moment": "nose-up moment coefficient about the root's quarter chord",
    "span_load": "sectional lift coefficient times chord, over the mean chord",
}
_ANGLES = {"alpha", "aoa", "angleofattack", "incidence"}


def wing_in(cases: Cases) -> Wing | None:
    """Return the wing that the cases' surface is, with its upper side up, or None."""

    def find() -> Wing | None:
        if not (cases.places.is_surface and (faces := cases.places.faces)):
            return None
        try:
            wing = wing_of(faces)
        except NotAWingError:
            return None
        return wing.turned_over() if _is_upside_down(cases, faces, wing) else wing

    return cases.remember("wing", find)


def wing_remarks(cases: Cases) -> tuple[str, ...]:
    """Return a warning if the cases lie on a wing whose axes could only be guessed."""
    if not ((wing := wing_in(cases)) and wing.is_span_guessed):
        return ()
    return (
        "The wing lies askew and has no flat root, so the direction of its span is a guess. Its "
        "sections and loads may be wrong. Turn it so that its span lies along a coordinate axis.",
    )


def cp_field(cases: Cases) -> int | None:
    """Return the index of the field that is a pressure coefficient, or None."""
    return next(
        (k for k, n in enumerate(cases.names) if plain_name(n) in ALIASES["cp"].split()), None
    )


def _angle_axis(cases: Cases) -> int | None:
    names = cases.space.names
    return next((k for k, n in enumerate(names) if n == "α" or plain_name(n) in _ANGLES), None)


def _is_upside_down(cases: Cases, faces: Faces, wing: Wing) -> bool:
    """Return whether the lift would fall with α. A symmetric wing's shape cannot tell."""
    field, axis = cp_field(cases), _angle_axis(cases)
    if field is None or axis is None or not cases.space.varies[axis]:
        return False
    areas = faces.point_areas()[cases.places.has_value.ravel()] @ wing.axes[2]
    angles = cases.space.points[:, axis]
    return bool((angles - angles.mean()) @ (cases.values[:, field] @ areas) > 0)


@dataclass(frozen=True, eq=False)
class WingLoads:
    """Integrates Cp over one wing. Coefficients refer to `area`, and to that over the span."""

    faces: Faces
    wing: Wing
    stated_area: float  # or 0
    field: int  # the index of Cp among the fields
    angle_axis: int  # that of α among the parameters
    radians_per_unit: float  # of α

    def of(self, cp: Array, point: Array, shape: Shapes) -> dict[str, Array]:
        """Return each of LOAD_NAMES for Cp (place) at one condition."""
        if shape.offsets is not None and not self.faces.at_faces:
            faces = replace(self.faces, nodes=self.faces.nodes + shape.offsets.T)
            wing = wing_of(faces)
            wing = wing if wing.axes[2] @ self.wing.axes[2] > 0 else wing.turned_over()
            return replace(self, faces=faces, wing=wing).of(cp, point, Shapes())
        alpha = point[self.angle_axis] * self.radians_per_unit
        (axial, normal, moment), cos, sin = self._totals @ cp, np.cos(alpha), np.sin(alpha)
        section_axial, section_normal = (each @ cp for each in self._sections)
        return {
            "lift": normal * cos - axial * sin,
            "drag": normal * sin + axial * cos,
            "moment": moment,
            "span_load": section_normal * cos - section_axial * sin,
        }

    @cached_property
    def _strips(self) -> tuple[float, float]:
        """The widths of the strips of wing that lie beyond the points, at the root and at the tip.

        Values at the centres of a wall's cells stop half a cell short of both ends. They are
        recognized by that gap between the root and the symmetry plane, where the span is 0.
        """
        spans = self.faces.nodes @ self.wing.axes[1]
        ends, (root, tip) = np.sort(spans[self.faces.edges]), map(self.wing.station_at, (0, 1))
        root_cell, tip_cell = (
            float(np.diff(ends[(ends[:, 0] <= each) & (each <= ends[:, 1])]).max())
            for each in (root, tip)
        )
        gap = float(np.abs(spans).min())
        is_centred = spans.min() * spans.max() > 0 and 0.2 < gap / root_cell < 0.75
        return (gap, tip_cell / 2) if is_centred else (0.0, 0.0)

    @cached_property
    def area(self) -> float:
        """The reference area: as the data states it, or else that of the planform."""
        projected = np.abs(self.faces.triangle_areas() @ self.wing.axes[2]).sum() / 2
        end_chords = self.wing.chords[[self.wing.root, -1 - self.wing.root]]
        return self.stated_area or float(projected + end_chords @ self._strips)

    @cached_property
    def _mean_chord(self) -> float:
        return self.area / float(np.ptp(self.faces.nodes @ self.wing.axes[1]) + sum(self._strips))

    @cached_property
    def _totals(self) -> Array:
        """The weights (3, point) of Cp in the axial force, the normal force and the moment."""
        wing, faces = self.wing, self.faces
        points = faces.centres if faces.at_faces else faces.nodes
        x, z = (points @ wing.axes[::2].T - wing.root_quarter_chord).T
        forces = -wing.axes[::2] @ faces.point_areas().T
        for share, width in enumerate(self._strips):
            forces += width * self._section(share).toarray()
        axial, normal = forces / self.area
        return np.array([axial, normal, (z * axial - x * normal) / self._mean_chord])

    @cached_property
    def _sections(self) -> tuple[Any, Any]:
        """Sparse weights (station, point) of Cp in each section's axial and normal force."""
        from scipy.sparse import vstack  # slow to import

        both = vstack([self._section(share) for share in STATIONS], format="csr") / self._mean_chord
        return both[::2], both[1::2]

    def _section(self, share: float) -> Any:
        """Return sparse weights (2, point) of Cp in the axial and normal force per unit of span."""
        from scipy.sparse import csr_array  # slow to import

        section = self.wing.section(self.faces, share)
        outline = section.points @ self.wing.axes[::2].T
        dx, dz = (np.roll(outline, -1, axis=0) - np.roll(outline, 1, axis=0)).T / 2
        return csr_array(np.array([dz, -dx])) @ section.weights


def loads_of(cases: Cases) -> WingLoads | None:
    """Return the integrator of the loads, if the cases are Cp on both sides of a wing, with α."""

    def find() -> WingLoads | None:
        wing, faces = wing_in(cases), cases.places.faces
        field, axis = cp_field(cases), _angle_axis(cases)
        if not (wing and faces and cases.places.has_value.all()) or field is None or axis is None:
            return None
        projected = faces.triangle_areas() @ wing.axes[2]
        if abs(projected.sum()) > 0.2 * np.abs(projected).sum():  # one side alone
            return None
        area = cases.places.reference_area
        is_radians = cases.space.parameters[axis].units.lower().startswith("rad")
        return WingLoads(faces, wing, area, field, axis, 1.0 if is_radians else np.pi / 180)

    return cases.remember("loads", find)


def loads_table(
    rows: Sequence[dict[str, Array]], sizes: dict[str, int], taken: Sequence[str]
) -> Table:
    """Return the loads of several cases as a table, along dimensions of these `sizes`.

    A name that is `taken` by the user's own variables gets the prefix msd_.
    """
    named = {name: f"msd_{name}" if name in taken else name for name in (*LOAD_NAMES, "station")}
    about = {"long_name": "share of the span, from the root", "units": "1"}
    table = Table({named["station"]: LabelledArray((named["station"],), STATIONS.copy(), about)})
    for name, long_name in LOAD_NAMES.items():
        along = sizes | ({named["station"]: len(STATIONS)} if name == "span_load" else {})
        values = np.reshape([row[name] for row in rows], tuple(along.values()))
        table.variables[named[name]] = LabelledArray(
            tuple(along), values, {"long_name": long_name, "units": "1"}
        )
    return table
