"""The raw shock score s* and its calibration into the indicator s (appendix B.1)."""

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array, read_only
from ...support.compiler import compiled
from ...support.settings import Stage
from ...support.threads import map_threads
from ..data.snapshot import Flow, Snapshot, checked_field
from ..data.snapshots import Snapshots
from ..settings import Settings
from .jumps import find_jumps, sectors_with
from .sectors import SECTORS, sectors_of


def gradient_factor(flow: Flow, settings: Settings) -> Array:
    """Return the pressure rise over one cell along the flow, as a share of the pressure range."""
    grid, tail = flow.domain.grid, settings.range_percentile
    # Sorting is vectorized, and so faster than the selection in np.percentile.
    ordered = np.sort(flow.cp.astype(np.float32)[~flow.domain.solid]).astype(float)
    ranks = np.array([tail, 100 - tail]) / 100 * (len(ordered) - 1)
    below = ranks.astype(int)
    above = np.minimum(below + 1, len(ordered) - 1)
    low, high = ordered[below] + (ranks - below) * (ordered[above] - ordered[below])
    if high - low <= 1e-12:
        return np.zeros(grid.shape)
    return adverse_gradient(flow, np.sqrt(grid.dx * grid.dy) / (high - low))


def adverse_gradient(flow: Flow, factor: float) -> Array:
    """Return factor · max(u · ∇p / |u|, 0).

    The differences are central, and one-sided at the edges.
    """
    along_y, along_x = np.gradient(flow.cp, flow.domain.grid.dy, flow.domain.grid.dx)
    rise = np.maximum(flow.u * along_x + flow.v * along_y, 0)
    return factor * rise / np.sqrt(flow.u**2 + flow.v**2 + 1e-300)


def mach_factor(flow: Flow, settings: Settings) -> Array:
    """Return ½ (1 + tanh k (M − M₀)), which fades the score out in subsonic flow."""
    exponent = (2 * settings.mach_steepness * (settings.mach_midpoint - flow.local_mach)).astype(
        "f4"
    )
    return 1 / (
        1 + np.exp(np.minimum(exponent, 80, out=exponent))
    )  # equal to the tanh form, faster


def compression_factor(flow: Flow) -> Array:
    """Return the negative divergence of the velocity over one cell.

    This score needs no pressure.
    """
    grid = flow.domain.grid
    divergence = np.gradient(flow.u, grid.dx, axis=1) + np.gradient(flow.v, grid.dy, axis=0)
    # At a no-slip wall the divergence depends on the resolution, so only fast flow counts.
    fast = np.clip(2 * flow.local_mach - 1, 0, 1) ** 2
    return np.sqrt(grid.dx * grid.dy) * np.maximum(-divergence, 0) * fast


def score_flow(flow: Flow, settings: Settings) -> Array:
    """Return the raw score s* as (y, x).

    It is zero inside the airfoil, where the steps in the fill would be mistaken for shocks.
    """
    if callable(settings.indicator):
        own = checked_field(settings.indicator(flow), flow.domain.grid, "indicator")
        score = np.maximum(own, 0)
    elif settings.indicator == "compression":
        score = compression_factor(flow) * mach_factor(flow, settings)
    else:
        score = gradient_factor(flow, settings).astype(np.float32) * mach_factor(flow, settings)
    score[flow.domain.solid] = 0
    return read_only(score.astype(np.float32, copy=False))


def raw_score(snapshot: Snapshot, settings: Settings) -> Array:
    """Return a snapshot's raw score, cached so that changing a threshold does not recompute it.

    The built-in scores are zero everywhere if the flow has no pressure jump.
    """
    return _score_and_jumps(snapshot, settings)[0]


def possible_sectors(snapshot: Snapshot, settings: Settings) -> Array:
    """Return for each sector whether the flow admits a shock there.

    With a user's own indicator, every sector does.
    """
    if callable(settings.indicator):
        return np.ones(len(SECTORS), dtype=bool)
    return sectors_with(_score_and_jumps(snapshot, settings)[1], snapshot.domain.grid, settings)


def _score_and_jumps(snapshot: Snapshot, settings: Settings) -> tuple[Array, Array]:
    """Return a snapshot's raw score and the result of `find_jumps`, both cached."""

    def score() -> tuple[Array, Array]:
        flow = snapshot.flow()
        jumps = find_jumps(flow, snapshot.case.mach)
        if len(jumps) or callable(settings.indicator):
            return score_flow(flow, settings), jumps
        return read_only(np.zeros(flow.domain.grid.shape, dtype=np.float32)), jumps

    return snapshot.cache.get(("score", snapshot.key, settings.key(Stage.SCORE)), score)


def largest_score(training: Snapshots, settings: Settings) -> float:
    """Return the largest raw score of all training cases, of which s0 and s1 are fractions."""

    def peak(snapshot: Snapshot) -> float:
        return float(raw_score(snapshot.base, settings).max())

    key = "largest score", settings.key(Stage.SCORE)
    return training.remember(key, lambda: max(map_threads(peak, training, "Scoring shocks")))


def measure(
    score: Array, largest: float, grid: Grid, settings: Settings
) -> tuple[list[float], list[float]]:
    """Return the calibrated indicator's peak in each sector, and its integral in each sector."""
    low, high = thresholds(largest, settings)
    sectors = sectors_of(grid, settings).values()
    found = [
        _measure(score, low, high, sector.row_range, sector.column_range) for sector in sectors
    ]
    cell = grid.dx * grid.dy
    return [peak for peak, _ in found], [total * cell for _, total in found]


def thresholds(largest: float, settings: Settings) -> tuple[float, float]:
    """Return s0 and s1 in the units of the raw score."""
    if largest <= 0:  # every training score is zero, so nothing counts as a shock
        return 1e300, 1e300
    return settings.s0 * largest, settings.s1 * largest


@compiled
def level(score: float, low: float, high: float) -> float:
    """Return the indicator of one raw score, as `calibrate` does for an array."""
    return min(score / high, 1.0) if score >= low else 0.0


def calibrate(score: Array, low: float, high: float) -> Array:
    """Return the indicator: 0 below `low`, 1 above `high`, and score / high between them."""
    score = score.astype(float)
    return np.where(score >= low, np.minimum(score / high, 1), 0)


@compiled
def _measure(
    score: Array, low: float, high: float, rows: tuple[int, int], columns: tuple[int, int]
) -> tuple[float, float]:
    """Return the peak and the sum of the indicator over a block of nodes."""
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
