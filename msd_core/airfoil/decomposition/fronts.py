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
_PAPER_GRID = Grid()
_PEAK_RADIUS = 5  # nodes on each side of a peak that enter its centroid
_SHOULDER = 0.3  # only scores above this fraction of the peak enter its centroid
_FIRST_PEAK_SHARE = 0.3  # the front is the first peak to reach this fraction of a row's highest
_FAINT_SHARE = 0.5  # once a side has a shock, its faint ends are followed to this times s0
_BRANCH_RANGE = 0.06, 0.56  # chords behind the front where a second branch is looked for
_STIFFNESS = 3.0  # the penalty on a step between rows, relative to the misfit of a row with s = 1
_PULL = 0.003  # the penalty on the second branch's distance from the usual gap, on that scale
_OUTLIER = 2.0  # a row's weight halves if its peak is this many nodes off the front


@dataclass(frozen=True)
class Side:
    """The upper or lower two sectors joined, so that a shock can cross the trailing edge whole."""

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
    """Return a snapshot's fronts as `locate_fronts` does, on the sides that admit a shock."""
    possible = dict(zip(SECTORS, possible_sectors(snapshot, settings), strict=True))
    found = locate_fronts(raw_score(snapshot, settings), largest, snapshot.domain.grid, settings)
    return {name: each for name, each in found.items() if any(map(possible.get, SIDES[name]))}


def locate_fronts(score: Array, largest: float, grid: Grid, settings: Settings) -> dict[str, Array]:
    """Return the front of each side that passes the paper's presence test.

    Each is an array (2, row): the position x*(y), and the gap to the second branch behind it.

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
    """Return one side's front x*(y) and the gap to its second branch, as (2, row), in chords."""
    starts, stops = np.full(len(score), side.first_column), np.full(len(score), grid.nx)
    # The constants count nodes of the paper's grid. A finer grid has more across the same shock.
    across, along = max(_PAPER_GRID.dx / grid.dx, 1.0), max(_PAPER_GRID.dy / grid.dy, 1.0)
    reach, smoothing = round(_PEAK_RADIUS * across), (_STIFFNESS * along**2, _OUTLIER * across)
    found = _first_peaks(score, starts, stops, reach, _FIRST_PEAK_SHARE, _FAINT_SHARE * low, high)
    front = _smooth_front(*found, 1e-12, *smoothing)
    starts, stops = (
        np.ceil(front + x / grid.dx).clip(0, grid.nx).astype(int) for x in _BRANCH_RANGE
    )
    columns, strengths = _first_peaks(score, starts, stops, reach, 1.0, low, high)
    strengths *= columns > starts + 1  # ignore the tail of the front's own peak
    extra = _smooth_front(columns - front - USUAL_GAP / grid.dx, strengths, _PULL, *smoothing)
    return np.array([grid.x_min + grid.dx * front, USUAL_GAP + grid.dx * extra])


@compiled
def _first_peaks(
    score: Array, starts: Array, stops: Array, reach: int, share: float, low: float, high: float
) -> tuple[Array, Array]:
    """Find on each row the first peak that reaches `share` of the row's highest score.

    Return its fractional column and its indicator value. Both are zero on a row without a peak.
    """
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
        for i in range(top, len(line)):  # climb to the top, across dips narrower than a shock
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
    """Return the front that minimizes Σ w (front − column)² + stiffness Σ step² + pull Σ front².

    This also bridges rows without a peak. The system is tridiagonal. It is solved three times, each
    time with less weight on the rows that were far from the last solution, because near the wall a
    peak is not always the shock.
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
