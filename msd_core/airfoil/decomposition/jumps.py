"""Where a shock can physically be: supersonic flow, and a jump of the pressure behind it.

Scores are measured against the largest of the database, and something is steepest in any flow.
"""

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array
from ..body.wall_shocks import GAMMA
from ..data.snapshot import Flow
from ..settings import Settings
from .sectors import sectors_of

LEAST_MACH, LEAST_RISE = 1.05, 1.08  # ahead, and of the pressure; a normal shock there gives 1.12
PLAIN_RISE = 1.3  # so large that the grid must have missed the peak of any supersonic flow
_WIDTH, _FEWEST_CELLS = 0.06, 4  # in chords and in cells: what a solver and the grid smear it to


def find_jumps(flow: Flow, mach: float) -> Array:
    """(jump, 3): the row of each, and the columns ahead of it and behind it."""
    grid, is_fluid = flow.domain.grid, ~flow.domain.solid
    width = min(max(round(_WIDTH / grid.dx), _FEWEST_CELLS), grid.nx - 1)
    rows, ahead = np.nonzero((flow.local_mach[:, :-width] > 1) & is_fluid[:, :-width])
    before, after = (1 + GAMMA / 2 * mach**2 * flow.cp[rows, ahead + k] for k in (0, width))
    is_jump = (
        after
        >= np.where(flow.local_mach[rows, ahead] >= LEAST_MACH, LEAST_RISE, PLAIN_RISE) * before
    )
    return np.column_stack([rows, ahead, ahead + width])[is_jump].astype(np.int16)


def sectors_with(jumps: Array, grid: Grid, settings: Settings) -> Array:
    """For each sector, whether one of the jumps reaches into it."""
    rows, ahead, behind = jumps.T
    blocks = ((*each.row_range, *each.column_range) for each in sectors_of(grid, settings).values())
    return np.array(
        [
            ((low <= rows) & (rows < high) & (behind >= left) & (ahead < right)).any()
            for low, high, left, right in blocks
        ]
    )
