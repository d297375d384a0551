"""Which sectors hold a shock, and its graph trace in each (appendices B.1 and B.2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array
from ...support.compiler import compiled
from ..data.snapshot import Snapshot
from ..settings import Settings
from .indicator import calibrate, level, measure, possible_sectors, raw_score, thresholds
from .sectors import Sector, sectors_of


@dataclass(frozen=True, eq=False)
class Trace:
    """The shock of one sector as one node per row, in ascending rows."""

    sector: Sector
    rows: Array
    columns: Array
    is_bridge: Array  # rows added to reach the centerline


@dataclass(frozen=True, eq=False)
class Detection:
    """The indicator, its peak and integral in each sector, and the shocks that pass the test."""

    score: Array
    thresholds: tuple[float, float]
    peaks: Array
    integrals: Array
    traces: dict[str, Trace]

    @cached_property
    def indicator(self) -> Array:
        """The calibrated indicator s, computed on demand since a fit needs only the traces."""
        return calibrate(self.score, *self.thresholds)


def detect_in(snapshot: Snapshot, largest: float, settings: Settings) -> Detection:
    """Find the shocks of a snapshot, in the sectors where its flow admits one."""
    score, possible = raw_score(snapshot, settings), possible_sectors(snapshot, settings)
    return detect(score, largest, snapshot.domain.grid, settings, possible)


def detect(
    score: Array, largest: float, grid: Grid, settings: Settings, possible: Array | bool = True
) -> Detection:
    """Find the shocks in a raw score, calibrated against the database's `largest`."""
    limits = thresholds(largest, settings)
    peaks, integrals = map(np.array, measure(score, largest, grid, settings))
    presence = is_present(peaks, integrals, settings) & possible
    traces = {
        name: _bridge_to_centerline(
            sector, _trace_columns(score, *limits, sector.row_range, sector.column_range)
        )
        for (name, sector), present in zip(
            sectors_of(grid, settings).items(), presence, strict=True
        )
        if present
    }
    return Detection(score, limits, peaks, integrals, traces)


def is_present(peak: Array, integral: Array, settings: Settings) -> Array:
    """Return whether the indicator's peak and integral both exceed their thresholds.

    The integral rejects single nodes that happen to be steep.
    """
    return np.logical_and(peak > settings.tau_s, integral > settings.tau_i)


def _bridge_to_centerline(sector: Sector, columns: Array) -> Trace:
    """Continue the trace straight to the centerline, where the airfoil interrupts it."""
    is_bridge = np.zeros(len(columns), dtype=bool)
    if sector.on_airfoil:
        found = np.flatnonzero(columns >= 0)
        start, stop = sector.row_range
        end = found[0] if sector.side > 0 else found[-1]
        gap = slice(start, end) if sector.side > 0 else slice(end + 1, stop)
        columns[gap], is_bridge[gap] = columns[end], True
    rows = np.flatnonzero(columns >= 0)
    return Trace(sector, rows, columns[rows], is_bridge[rows])


@compiled
def _trace_columns(
    score: Array, low: float, high: float, rows: tuple[int, int], columns: tuple[int, int]
) -> Array:
    """Return the trace's column on each row of the grid, or -1 where the block has none.

    It is the node with a non-zero indicator that is nearest to the indicator's centroid on that
    row.
    """
    trace = np.full(score.shape[0], -1)
    for j in range(rows[0], rows[1]):
        line = score[j, columns[0] : columns[1]]
        mass = moment = 0.0
        for i in range(len(line)):
            indicator = level(line[i], low, high)
            mass, moment = mass + indicator, moment + i * indicator
        if mass > 0:
            closest = np.inf
            for i in range(len(line)):
                # The margin sends an exact tie upstream, whatever the round-off.
                if line[i] >= low and line[i] > 0 and abs(i - moment / mass) < closest - 1e-9:
                    closest, trace[j] = abs(i - moment / mass), columns[0] + i
    return trace
