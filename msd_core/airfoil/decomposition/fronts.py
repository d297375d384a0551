"""A smooth shock front on each side of the airfoil, and a second branch behind it."""

from dataclasses import dataclass

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array
from ...support.compiler import compiled
from ..data.snapshot import Snapshot
from ..settings import Settings
from .detection import is_present
from .indicator import level, measure, possible_sectors, raw_score, thresholds
from .sectors import SECTORS, sectors_of

SIDES = {"upper": ("I", "III"), "lower": ("II", "IV")}

USUAL_GAP = 0.12  # chords from the front to the second branch, on rows that have none
_PAPER = Grid()
_REACH = 5  # nodes to each side of a response that shape its position
_SHOULDER = 0.3  # of that response; only what rises above it counts
_LEADS = 0.3  # of a row's strongest response: the first peak this high is the front
_FAINT = 0.5  # of s0: once a side has a shock, its faint ends are followed too
_BEHIND = 0.06, 0.56  # chords behind the front where a second branch is looked for
_STIFFNESS = 3.0  # the cost of a step between rows, against a saturated row's misfit
_PULL = 0.003  # of the usual gap on the second branch, likewise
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


def fronts_in(snapshot: Snapshot, largest: float, settings: Settings) -> dict[str, Array]:
    """`locate_fronts`, on the sides where the flow admits a shock."""
    possible = dict(zip(SECTORS, possible_sectors(snapshot, settings), strict=True))
    found = locate_fronts(raw_score(snapshot, settings), largest, snapshot.domain.grid, settings)
    return {name: each for name, each in found.items() if any(map(possible.get, SIDES[name]))}


def locate_fronts(score: Array, largest: float, grid: Grid, settings: Settings) -> dict[str, Array]:
    """For each side that passes the paper's presence test, (2, row): x*(y) and the gap behind it.

    The front is the first shock that the flow meets, which keeps its identity from case to case
    where the strongest does not. The second branch is a fork's rear leg, or another shock.
    """
    peaks, integrals = map(np.array, measure(score, largest, grid, settings))
    fronts = {}
    for name, side in sides_of(grid, settings).items():
        both = [SECTORS.index(sector) for sector in SIDES[name]]
        if is_present(peaks[both].max(), integrals[both].sum(), settings):
            fronts[name] = _branches(score[side.rows], side, grid, *thresholds(largest, settings))
    return fronts


def _branches(score: Array, side: Side, grid: Grid, low: float, high: float) -> Array:
    starts, stops = np.full(len(score), side.first_column), np.full(len(score), grid.nx)
    # Nodes are counted on the paper's grid. A finer one has more of them across the same shock.
    across, along = max(_PAPER.dx / grid.dx, 1.0), max(_PAPER.dy / grid.dy, 1.0)
    reach, smoothing = round(_REACH * across), (_STIFFNESS * along**2, _OUTLIER * across)
    found = _peaks(score, starts, stops, reach, _LEADS, _FAINT * low, high)
    front = _smooth_front(*found, 1e-12, *smoothing)
    starts, stops = (np.ceil(front + x / grid.dx).clip(0, grid.nx).astype(int) for x in _BEHIND)
    columns, strengths = _peaks(score, starts, stops, reach, 1.0, low, high)
    strengths *= columns > starts + 1  # not the front's own tail
    extra = _smooth_front(columns - front - USUAL_GAP / grid.dx, strengths, _PULL, *smoothing)
    return np.array([grid.x_min + grid.dx * front, USUAL_GAP + grid.dx * extra])


@compiled
def _peaks(
    score: Array, starts: Array, stops: Array, reach: int, share: float, low: float, high: float
) -> tuple[Array, Array]:
    """Per row, the first peak that reaches a share of the highest: its centre, its indicator."""
    columns, strengths = np.zeros(len(score)), np.zeros(len(score))
    for j in range(len(score)):
        line, highest = score[j, starts[j] : stops[j]], 0.0
        for i in range(len(line)):
            highest = max(highest, line[i])
        if highest < low or highest <= 0:
            continue
        top = 0
        while line[top] < max(share * highest, low):
            top += 1
        for i in range(top, len(line)):  # climb, over dips that are narrower than a shock
            if i >= top + reach:
                break
            if line[i] > line[top]:
                top = i
        mass = moment = 0.0
        for i in range(max(top - reach, 0), min(top + reach + 1, len(line))):
            weight = max(line[i] - _SHOULDER * line[top], 0.0)
            mass, moment = mass + weight, moment + weight * i
        columns[j], strengths[j] = starts[j] + moment / mass, level(line[top], low, high)
    return columns, strengths


@compiled
def _smooth_front(
    columns: Array, strengths: Array, pull: float, stiffness: float, outlier: float
) -> Array:
    """Minimize Σ w (front − column)² + stiffness · Σ step² + pull · Σ front².

    That also bridges empty rows. The system is tridiagonal. It is solved three times, each
    discounting the rows that the last left far off: near the wall, a peak is not always the shock.
    """
    count = len(columns)
    front, pivots, weights = np.zeros(count), np.zeros(count), strengths.copy()
    for _ in range(3):
        for j in range(count):
            pivots[j] = weights[j] + stiffness * ((j > 0) + (j < count - 1)) + pull
            front[j] = weights[j] * columns[j]
            if j:
                pivots[j] -= stiffness**2 / pivots[j - 1]
                front[j] += stiffness * front[j - 1] / pivots[j - 1]
        for j in range(count - 1, -1, -1):
            front[j] = (front[j] + (stiffness * front[j + 1] if j < count - 1 else 0)) / pivots[j]
            weights[j] = strengths[j] / (1 + ((front[j] - columns[j]) / outlier) ** 2)
    return front
