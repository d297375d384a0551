"""Summaries for drawing: the sonic line of a case, and scores and traces of the database."""

from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np

from ..airfoil.data.snapshot import Flow, Snapshot
from ..airfoil.data.snapshots import Snapshots
from ..airfoil.decomposition.detection import detect_in
from ..airfoil.decomposition.indicator import largest_score, raw_score
from ..airfoil.settings import Settings
from ..support.arrays import Array
from ..support.settings import Stage
from ..support.threads import map_threads


@dataclass(frozen=True, eq=False)
class Histogram:
    """The edges of a histogram's bins, and the count in each."""

    edges: Array
    counts: Array


@dataclass(frozen=True, eq=False)
class ScoreCloud:
    """Scattered points (point, 2), with one value each to colour them by."""

    points: Array
    values: Array


def sonic_line(flow: Flow) -> Array:
    """Return the points (x, y) where the Mach number is 1, with a row of NaN between contours."""
    grid, mach = flow.domain.grid, np.where(flow.domain.solid, np.nan, flow.local_mach)
    contours = contourpy.contour_generator(grid.x, grid.y, mach, line_type="ChunkCombinedNan")
    points: Any = contours.lines(1)[0][0]
    return np.empty((0, 2)) if points is None else points


def score_histogram(training: Snapshots, settings: Settings) -> Histogram:
    """Return the histogram of all nodes' raw scores in all cases, as fractions of the largest.

    The bins are logarithmic.
    """
    edges, largest = np.geomspace(1e-3, 1, 61), largest_score(training, settings) or 1.0

    def count(snapshot: Snapshot) -> Array:
        fractions = raw_score(snapshot.base, settings) / largest
        return np.histogram(fractions[fractions >= edges[0]], edges)[0]

    def total() -> Array:
        return np.sum(map_threads(count, training, "Counting scores"), axis=0)

    return Histogram(edges, training.remember(("histogram", settings.key(Stage.SCORE)), total))


def all_traces(training: Snapshots, settings: Settings) -> ScoreCloud:
    """Return every detected trace node of every case, with the case's M∞ as its value."""
    grid, largest = training.domain.grid, largest_score(training, settings)

    def nodes(snapshot: Snapshot) -> list[Array]:
        found = []
        for trace in detect_in(snapshot.base, largest, settings).traces.values():
            x, y = grid.x[trace.columns], grid.y[trace.rows]
            found.append(
                np.column_stack([x, y, np.full(len(x), snapshot.case.mach)])[~trace.is_bridge]
            )
        return found

    by_case = map_threads(nodes, training, "Tracing shocks")
    table = np.vstack([np.empty((0, 3)), *(table for found in by_case for table in found)])
    return ScoreCloud(table[:, :2], table[:, 2])
