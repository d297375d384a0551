"""Predictions set against each other and against the CFD."""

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

_AROUND = 0.12  # chords to each side of a shock


@dataclass(frozen=True)
class CaseErrors:
    rel_l2: float
    wall_cp: float
    drag_counts: float


def case_errors(prediction: Prediction, reference: Snapshot, cp: Array) -> CaseErrors:
    """`cp` is the reference's field, which the caller has at hand."""
    wall = reference.wall
    drag = prediction.loads.drag - wall.loads(reference.case.alpha).drag
    field = relative_l2(prediction.cp, cp, reference.domain)
    return CaseErrors(field, prediction.wall.error(wall), 1e4 * abs(drag))


def wiped(left: Array, right: Array, share: float, grid: Grid) -> tuple[Array, float]:
    """One field up to a share of the way across the window and the other beyond; and that x."""
    edge = grid.x_min + share * (grid.x_max - grid.x_min)
    return np.where(grid.x < edge + 1e-9 * (share == 1), left, right), edge


def built_up(prediction: Prediction, names: list[str]) -> Array:
    """Cp from the mollified field and only some of the corrections."""
    return sum((prediction.cp_corrections[name] for name in names), prediction.cp_mollified)


def shock_box(wall: Wall, mach: float) -> tuple[tuple[float, float], tuple[float, float]] | None:
    """The ranges of x and Cp around the upper shock, or else the lower one."""
    for side, (x, _) in wall_shocks(wall, mach).items():
        near = wall.cp[(np.abs(wall.x - x) < _AROUND) & (wall.is_upper == (side == "upper"))]
        return (x - _AROUND, x + _AROUND), (near.min() - 0.1, near.max() + 0.1)
    return None


def telling_case(cases: Snapshots) -> dict[str, float]:
    """For a first look: the condition with the strongest shock well above the rear half."""

    def strength(snapshot: Snapshot) -> float:
        x, rise = steepest_rise(snapshot, 0.3)
        return rise if 0.5 < x < 0.8 else rise / 10

    return cases.remember("telling case", lambda: max(cases, key=strength).case.condition)


def steepest_rise(flow: Prediction | Snapshot, y: float = 0.2) -> tuple[float, float]:
    """Along one row behind the nose: where Cp rises fastest, and by how much per chord."""
    grid = flow.domain.grid
    slope = np.gradient(flow.cp[grid.nearest_row(y)], grid.dx) * (grid.x > 0.1)
    return float(grid.x[slope.argmax()]), float(slope.max())
