"""One smooth shock front per side of the airfoil, located between grid nodes."""

from dataclasses import dataclass

import numpy as np

from ..data.grid import Grid
from ..settings import Settings
from ..support.arrays import Array
from ..support.compiler import compiled
from .detection import is_present
from .indicator import level, measure, thresholds
from .sectors import SECTORS, sectors_of

SIDES = {"upper": ("I", "III"), "lower": ("II", "IV")}

_REACH = 5  # nodes to each side of a row's strongest response that shape its position
_SHOULDER = 0.3  # of that response; only what rises above it counts
_STIFFNESS = 3.0  # the cost of a step between rows, against a saturated row's misfit
_OUTLIER = 2.0  # nodes off the front at which a row's weight halves


@dataclass(frozen=True)
class Side:
    """Two sectors taken as one, so that a shock can cross the trailing edge whole."""

    name: str
    row_range: tuple[int, int]
    first_column: int
    nose: tuple[float, float]

    @property
    def rows(self) -> slice:
        return slice(*self.row_range)


def sides_of(grid: Grid, settings: Settings) -> dict[str, Side]:
    sectors, nose = sectors_of(grid, settings), (settings.sector_start, settings.centerline)
    return {
        name: Side(name, sectors[first].row_range, sectors[first].column_range[0], nose)
        for name, (first, _) in SIDES.items()
    }


def locate_fronts(score: Array, largest: float, grid: Grid, settings: Settings) -> dict[str, Array]:
    """x*(y) on every row of each side that passes the paper's presence test."""
    peaks, integrals = map(np.array, measure(score, largest, grid, settings))
    fronts = {}
    for name, side in sides_of(grid, settings).items():
        both = [SECTORS.index(sector) for sector in SIDES[name]]
        if is_present(peaks[both].max(), integrals[both].sum(), settings):
            low, high = thresholds(largest, settings)
            columns, strengths = _strongest(score[side.rows], side.first_column, low, high)
            fronts[name] = grid.x_min + grid.dx * _smooth_front(columns, strengths)
    return fronts


@compiled
def _strongest(score: Array, first: int, low: float, high: float) -> tuple[Array, Array]:
    """Per row, the centre of the strongest response as a fractional column, and its indicator."""
    columns, strengths = np.zeros(len(score)), np.zeros(len(score))
    for j in range(len(score)):
        line, top = score[j], first
        for i in range(first, len(line)):
            if line[i] > line[top]:
                top = i
        strengths[j] = level(line[top], low, high)
        mass = moment = 0.0
        for i in range(max(top - _REACH, 0), min(top + _REACH + 1, len(line))):
            weight = max(line[i] - _SHOULDER * line[top], 0.0)
            mass, moment = mass + weight, moment + weight * i
        columns[j] = moment / mass if mass > 0 else top
    return columns, strengths


@compiled
def _smooth_front(columns: Array, strengths: Array) -> Array:
    """Minimize Σ w (front − column)² + stiffness · Σ step², which also bridges empty rows.

    The system is tridiagonal. It is solved three times, each discounting the rows that the last
    left far off: near the wall, the strongest response is not always the shock.
    """
    count = len(columns)
    front, pivots, weights = np.zeros(count), np.zeros(count), strengths.copy()
    for _ in range(3):
        for j in range(count):
            pivots[j] = weights[j] + _STIFFNESS * ((j > 0) + (j < count - 1)) + 1e-12
            front[j] = weights[j] * columns[j]
            if j:
                pivots[j] -= _STIFFNESS**2 / pivots[j - 1]
                front[j] += _STIFFNESS * front[j - 1] / pivots[j - 1]
        for j in range(count - 1, -1, -1):
            front[j] = (front[j] + (_STIFFNESS * front[j + 1] if j < count - 1 else 0)) / pivots[j]
            weights[j] = strengths[j] / (1 + ((front[j] - columns[j]) / _OUTLIER) ** 2)
    return front
