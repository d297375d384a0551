"""The terms of the decomposition along one grid line (the paper's figure 3)."""

from dataclasses import dataclass

import numpy as np

from ..airfoil.decomposition.decompose import Decomposition
from ..support.arrays import Array


@dataclass(frozen=True, eq=False)
class LineCut:
    """The terms of the decomposition along one grid row.

    `values` and `gradients` each have the keys "field", "background", "ramp", "mollified" and
    "sharp".
    """

    x: Array
    y: float
    values: dict[str, Array]
    gradients: dict[str, Array]
    weight: Array  # η
    shocks: list[float]  # x* of each trace that crosses the line
    supports: list[tuple[float, float]]  # (x−, x+)
    total: Array  # p̃ plus the correction of each sector

    @property
    def gap(self) -> float:
        """The largest difference between `total` and the field."""
        return float(np.abs(self.total - self.values["field"]).max())


def line_cut(parts: Decomposition, y: float) -> LineCut:
    """Return the terms of the decomposition along the row nearest to `y`, as Cp."""
    grid, scale = parts.grid, parts.scale
    row = grid.nearest_row(y)
    field, mollified = parts.values[row] / scale, parts.mollified[row] / scale
    slope, spread = np.gradient(field, grid.dx), parts.split.ramp_gradient()[row] / scale
    from scipy.integrate import cumulative_trapezoid  # slow to import

    ramp = cumulative_trapezoid(spread, dx=grid.dx, initial=0)
    intervals = parts.split.intervals[parts.split.intervals[:, 0] == row]
    kept = slope.copy()
    for _, first, last in intervals:
        kept[first : last + 1] *= 1 - parts.split.weights[:, row, first : last + 1].sum(axis=0)
    names = "field", "background", "ramp", "mollified", "sharp"
    values = field, mollified - ramp, ramp, mollified, field - mollified
    gradients = slope, kept, spread, kept + spread, slope - kept - spread
    columns = [trace.columns[trace.rows == row] for trace in parts.detection.traces.values()]
    return LineCut(
        x=grid.x,
        y=float(grid.y[row]),
        values=dict(zip(names, values, strict=True)),
        gradients=dict(zip(names, gradients, strict=True)),
        weight=parts.weight[row],
        shocks=[float(grid.x[column]) for found in columns for column in found],
        supports=[(float(grid.x[first]), float(grid.x[last])) for _, first, last in intervals],
        total=sum((each[row] for each in parts.corrections.values()), parts.mollified[row]) / scale,
    )
