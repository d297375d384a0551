"""The pressure loads of a wing, from its Cp and its angle of attack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics.table import LabelledArray, Table
from ...support.arrays import Array
from ..geometry.faces import Faces
from ..geometry.wing import Wing, wing_of
from ..geometry.wing_ends import half_cells
from .cases import Cases
from .shapes import Shapes
from .wing_setting import angle_axis, cp_field, setting_of

STATIONS = (np.arange(24) + 0.5) / 24  # of the spanwise load, as shares of the span from the root
LOAD_NAMES = {
    "lift": "pressure lift coefficient",
    "drag": "pressure drag coefficient",
    "moment": "nose-up moment coefficient about the root's quarter chord",
    "span_load": "sectional lift coefficient times chord, over the mean chord",
}


@dataclass(frozen=True, eq=False)
class WingLoads:
    """Integrates Cp over one wing. Coefficients refer to `area`, and to that over the span."""

    faces: Faces
    wing: Wing
    stated_area: float  # or 0
    field: int  # the index of Cp among the fields
    angle_axis: int  # that of α among the parameters
    radians_per_unit: float  # of α
    is_pitched: bool  # each case's mesh is turned by its α, in a flow whose direction is fixed

    def of(self, cp: Array, point: Array, shape: Shapes) -> dict[str, Array]:
        """Return each of LOAD_NAMES for Cp (place) at one condition."""
        alpha = point[self.angle_axis] * self.radians_per_unit
        if shape.offsets is not None and not self.faces.at_faces:
            nodes = self.faces.nodes + shape.offsets.T
            faces = replace(self.faces, nodes=self._levelled(nodes, alpha))
            wing = wing_of(faces)
            wing = wing if wing.axes[2] @ self.wing.axes[2] > 0 else wing.turned_over()
            return replace(self, faces=faces, wing=wing).of(cp, point, Shapes())
        (axial, normal, moment), cos, sin = self._totals @ cp, np.cos(alpha), np.sin(alpha)
        section_axial, section_normal = (each @ cp for each in self._sections)
        return {
            "lift": normal * cos - axial * sin,
            "drag": normal * sin + axial * cos,
            "moment": moment,
            "span_load": section_normal * cos - section_axial * sin,
        }

    def _levelled(self, nodes: Array, alpha: float) -> Array:
        """Return the nodes turned nose down by α, if the cases are pitched."""
        if not self.is_pitched:
            return nodes
        cos, sin, axes = np.cos(alpha), np.sin(alpha), self.wing.axes
        return nodes @ axes.T @ [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]] @ axes

    @cached_property
    def _strips(self) -> tuple[float, float]:
        return half_cells(self.faces, self.wing).widths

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
        setting, faces = setting_of(cases), cases.places.faces
        field, axis = cp_field(cases), angle_axis(cases)
        if not (setting and setting.has_loads and faces) or field is None or axis is None:
            return None
        return WingLoads(
            faces=faces,
            wing=setting.wing,
            stated_area=cases.places.reference_area,
            field=field,
            angle_axis=axis,
            radians_per_unit=setting.radians_per_unit,
            is_pitched=setting.is_pitched,
        )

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
