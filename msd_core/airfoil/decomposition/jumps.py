"""Where a shock can physically be: supersonic flow, and a pressure jump behind it.

The score alone cannot tell. It is relative to the largest in the database, and even a flow without
shocks has a steepest place.
"""

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array
from ..body.wall_shocks import GAMMA
from ..data.snapshot import Flow
from ..settings import Settings
from .sectors import sectors_of

# The Mach number ahead of a jump, and its pressure ratio. A normal shock at 1.05 gives 1.12.
LEAST_MACH, LEAST_RISE = 1.05, 1.08
# A ratio this large counts in any supersonic flow: the grid must have missed the peak Mach number.
PLAIN_RISE = 1.3
# The width to which the solver and the grid smear a shock, in chords and at least in cells.
_WIDTH, _MIN_CELLS = 0.06, 4


def find_jumps(flow: Flow, mach: float) -> Array:
    """Find where supersonic flow meets a pressure rise large enough for a shock.

    Return an array (jump, 3) of each jump's row, the column ahead of it, and the column behind it.
    """
    grid, is_fluid = flow.domain.grid, ~flow.domain.solid
    width = min(max(round(_WIDTH / grid.dx), _MIN_CELLS), grid.nx - 1)
    rows, ahead = np.nonzero((flow.local_mach[:, :-width] > 1) & is_fluid[:, :-width])
    before, after = (1 + GAMMA / 2 * mach**2 * flow.cp[rows, ahead + k] for k in (0, width))
    is_jump = (
        after
        >= np.where(flow.local_mach[rows, ahead] >= LEAST_MACH, LEAST_RISE, PLAIN_RISE) * before
    )
    return np.column_stack([rows, ahead, ahead + width])[is_jump].astype(np.int16)


def sectors_with(jumps: Array, grid: Grid, settings: Settings) -> Array:
    """Return for each sector whether one of the jumps reaches into it."""
    rows, ahead, behind = jumps.T
    blocks = ((*each.row_range, *each.column_range) for each in sectors_of(grid, settings).values())
    return np.array(
        [
            ((low <= rows) & (rows < high) & (behind >= left) & (ahead < right)).any()
            for low, high, left, right in blocks
        ]
    )
