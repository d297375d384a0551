"""The raw shock score s* and its calibration into the indicator s (appendix B.1)."""

import numpy as np

from ..data.grid import Grid
from ..data.snapshots import Flow, Snapshot, Snapshots, checked_field
from ..settings import Settings, Stage
from ..support.arrays import Array, read_only
from ..support.compiler import compiled
from ..support.memo import memoize
from ..support.threads import map_threads
from .sectors import sectors_of

# Scores are measured against the database's largest, which in subsonic data is no shock either.
SHOCK_FREE_BELOW = 0.9  # local Mach number; the margin allows for a peak between the nodes


def gradient_factor(flow: Flow, settings: Settings) -> Array:
    """The pressure rise over one cell along the flow, as a share of the pressure range."""
    grid, tail = flow.domain.grid, settings.range_percentile
    # Sorting is vectorized, and so faster than the selection in np.percentile.
    ordered = np.sort(flow.cp[~flow.domain.solid])
    ranks = np.array([tail, 100 - tail]) / 100 * (len(ordered) - 1)
    below = ranks.astype(int)
    above = np.minimum(below + 1, len(ordered) - 1)
    low, high = ordered[below] + (ranks - below) * (ordered[above] - ordered[below])
    if high - low <= 1e-12:
        return np.zeros(grid.shape)
    rise = _adverse_gradient(flow.cp, flow.u, flow.v, grid.dx, grid.dy)
    rise *= np.sqrt(grid.dx * grid.dy) / (high - low)
    return rise


def mach_factor(flow: Flow, settings: Settings) -> Array:
    """Fades the score out in subsonic flow."""
    return 0.5 + 0.5 * np.tanh(settings.mach_steepness * (flow.local_mach - settings.mach_midpoint))


def compression_factor(flow: Flow) -> Array:
    """The negative divergence of the velocity over one cell: a score that needs no pressure."""
    grid = flow.domain.grid
    divergence = np.gradient(flow.u, grid.dx, axis=1) + np.gradient(flow.v, grid.dy, axis=0)
    # No slip makes the divergence at the wall a matter of resolution, so keep to fast flow.
    fast = np.clip(2 * flow.local_mach - 1, 0, 1) ** 2
    return np.sqrt(grid.dx * grid.dy) * np.maximum(-divergence, 0) * fast


def score_flow(flow: Flow, settings: Settings) -> Array:
    """The raw score. It is zero in the airfoil, where the fill's steps would pass as shocks."""
    if callable(settings.indicator):
        own = checked_field(settings.indicator(flow), flow.domain.grid, "indicator")
        score = np.maximum(own, 0)
    elif flow.local_mach.max() < SHOCK_FREE_BELOW:
        score = np.zeros(flow.domain.grid.shape)
    elif settings.indicator == "compression":
        score = compression_factor(flow) * mach_factor(flow, settings)
    else:
        score = gradient_factor(flow, settings) * mach_factor(flow, settings)
    score[flow.domain.solid] = 0
    return read_only(score.astype(np.float32))


def raw_score(snapshot: Snapshot, settings: Settings) -> Array:
    """`score_flow`, remembered on the snapshot so that no threshold ever redoes it."""
    key = settings.key(Stage.SCORE)
    score = snapshot.scores.get(key)
    if score is None:
        score = score_flow(snapshot.flow(), settings)
        snapshot.scores[key] = score
        # Two are kept, so that tabs with different indicators do not evict each other.
        for stale in list(snapshot.scores)[:-2]:
            snapshot.scores.pop(stale, None)
    return score


@memoize(64, key=lambda training, settings: (training.key, settings.key(Stage.SCORE)))
def largest_score(training: Snapshots, settings: Settings) -> float:
    """The database-wide maximum of which s0 and s1 are fractions."""
    peaks = map_threads(lambda item: raw_score(item, settings).max(), training, "Scoring shocks")
    return float(max(peaks))


def measure(
    score: Array, largest: float, grid: Grid, settings: Settings
) -> tuple[list[float], list[float]]:
    """The peak and the integral of the calibrated indicator in each sector."""
    low, high = thresholds(largest, settings)
    sectors = sectors_of(grid, settings).values()
    found = [
        _measure(score, low, high, sector.row_range, sector.column_range) for sector in sectors
    ]
    cell = grid.dx * grid.dy
    return [peak for peak, _ in found], [total * cell for _, total in found]


def thresholds(largest: float, settings: Settings) -> tuple[float, float]:
    if largest <= 0:  # no training case responds anywhere, so nothing counts as a shock
        return 1e300, 1e300
    return settings.s0 * largest, settings.s1 * largest


@compiled
def level(score: float, low: float, high: float) -> float:
    return min(score / high, 1.0) if score >= low else 0.0


@compiled
def calibrate(score: Array, low: float, high: float) -> Array:
    """Zero below s0, one above s1, and proportional to the score between them."""
    indicator = np.empty(score.shape)
    for j in range(score.shape[0]):
        for i in range(score.shape[1]):
            indicator[j, i] = level(score[j, i], low, high)
    return indicator


@compiled
def _measure(
    score: Array, low: float, high: float, rows: tuple[int, int], columns: tuple[int, int]
) -> tuple[float, float]:
    peak = total = 0.0
    for j in range(rows[0], rows[1]):
        line = score[j, columns[0] : columns[1]]
        line_total = 0.0
        for i in range(len(line)):
            line_total += level(line[i], low, high)
        if line_total > 0:
            total += line_total
            for i in range(len(line)):
                peak = max(peak, line[i])
    return level(peak, low, high), total


@compiled
def _adverse_gradient(p: Array, u: Array, v: Array, dx: float, dy: float) -> Array:
    ny, nx = p.shape
    rise = np.zeros((ny, nx))
    for j in range(ny):
        below, above = max(j - 1, 0), min(j + 1, ny - 1)
        for i in range(nx):
            left, right = max(i - 1, 0), min(i + 1, nx - 1)
            along = u[j, i] * (p[j, right] - p[j, left]) / ((right - left) * dx)
            along += v[j, i] * (p[above, i] - p[below, i]) / ((above - below) * dy)
            if along > 0:
                rise[j, i] = along / np.sqrt(u[j, i] ** 2 + v[j, i] ** 2)
    return rise
