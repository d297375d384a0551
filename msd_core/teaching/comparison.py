"""Comparing predictions with each other and with the CFD."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..airfoil.body.metrics import relative_l2
from ..airfoil.body.wall import Wall
from ..airfoil.body.wall_shocks import wall_shocks
from ..airfoil.data.snapshot import Snapshot
from ..airfoil.data.snapshots import Snapshots
from ..airfoil.models.prediction import Prediction
from ..meshes.grid import Grid
from ..support.arrays import Array

_SHOCK_MARGIN = 0.12  # chords to each side of a shock
LINE_Y = 0.2  # chords; the height at which the lesson compares shocks
_NOSE = 0.1  # chords; ahead of this, pressure rises steeply without a shock


@dataclass(frozen=True, eq=False)
class Profile:
    """A field along a straight line."""

    x: Array
    values: Array

    @property
    def slopes(self) -> Array:
        return np.gradient(self.values, self.x)

    @property
    def steepest(self) -> tuple[float, float]:
        """The x at which the values rise fastest, and their slope there."""
        place = np.nanargmax(self.slopes)
        return float(self.x[place]), float(self.slopes[place])


@dataclass(frozen=True)
class CaseErrors:
    """A prediction's errors against one case: on the grid, along the wall, and in drag."""

    rel_l2: float
    wall_cp: float
    drag_counts: float


def case_errors(prediction: Prediction, reference: Snapshot, cp: Array) -> CaseErrors:
    """Return a prediction's errors against a case.

    `cp` is `reference.cp`, which the caller has computed already.
    """
    wall = reference.wall
    drag = prediction.loads.drag - wall.loads(reference.case.alpha).drag
    field = relative_l2(prediction.cp, cp, reference.domain)
    return CaseErrors(field, prediction.wall.error(wall), 1e4 * abs(drag))


def joined_at_edge(left: Array, right: Array, share: float, grid: Grid) -> tuple[Array, float]:
    """Join two fields at a vertical edge, a `share` of the way across the window.

    Return the joined field, and the x of the edge.
    """
    edge = grid.x_min + share * (grid.x_max - grid.x_min)
    return np.where(grid.x < edge + 1e-9 * (share == 1), left, right), edge


def cp_with_corrections(prediction: Prediction, names: list[str]) -> Array:
    """Return Cp from the mollified field and only the named corrections."""
    return sum((prediction.cp_corrections[name] for name in names), prediction.cp_mollified)


def shock_box(wall: Wall, mach: float) -> tuple[tuple[float, float], tuple[float, float]] | None:
    """Return the ranges of x and Cp around the upper shock, or else the lower one, or None."""
    for side, (x, _) in wall_shocks(wall, mach).items():
        near = wall.cp[(np.abs(wall.x - x) < _SHOCK_MARGIN) & (wall.is_upper == (side == "upper"))]
        return (x - _SHOCK_MARGIN, x + _SHOCK_MARGIN), (near.min() - 0.1, near.max() + 0.1)
    return None


def telling_case(cases: Snapshots) -> dict[str, float]:
    """Return a good condition to show first: the strongest shock well above the rear half."""

    def strength(snapshot: Snapshot) -> float:
        x, rise = cp_profile(snapshot, 0.3).steepest
        return rise if 0.5 < x < 0.8 else rise / 10

    return cases.remember("telling case", lambda: max(cases, key=strength).case.condition)


def cp_profile(flow: Prediction | Snapshot, y: float = LINE_Y) -> Profile:
    """Return Cp along the grid row nearest to `y`, behind the nose."""
    grid = flow.domain.grid
    is_behind = grid.x > _NOSE if grid.x[-2] > _NOSE else grid.x >= grid.x_min
    return Profile(grid.x[is_behind], flow.cp[grid.nearest_row(y)][is_behind])


def profile_limits(profiles: Collection[Profile]) -> list[tuple[float, float]]:
    """Return round axis limits for the values of these profiles, and limits for their slopes."""
    found = []
    for curves in ([each.values for each in profiles], [each.slopes for each in profiles]):
        low, high = np.nanmin(curves), np.nanmax(curves)
        unit = 10 ** np.floor(np.log10((high - low) / 2 or 1))
        found.append(
            (float(unit * np.floor(low / unit)), float(unit * np.floor(high / unit + 1.2)))
        )
    return found
