"""The values of all the solutions of an import, on one set of points."""

import math
from collections.abc import Callable

import numpy as np

from ...support.arrays import Array
from ...support.limits import check_fields
from ...support.notes import Note, left_out
from ...support.rows import Computed, Layout, Rows
from .given_points import GivenPoints
from .gridding import Gridder, large_mean
from .request import Request
from .solids import Solids
from .solver_fields import Sampled
from .targets import OwnMesh, Target, target_for


class Collector:
    """Puts each solution onto the points that the first one decides."""

    def __init__(self, first: Sampled, request: Request, solids: Solids) -> None:
        self._first, self._solids, self._workspace = first, solids, request.workspace
        self.target: Target = (
            GivenPoints(request.places)
            if request.places
            else target_for(first, request.side, solids, self._workspace.is_on_disk)
        )
        self._values: list[Callable[[], Array]] = []
        self.names = list(first.fields)
        self._most_beyond = 0.0  # the largest share of a case's points beyond those of the first
        # Single precision would lose a small wave on a large mean, such as sound in air.
        self.offsets = np.array([large_mean(each) for each in first.fields.values()])

    def add(self, solution: Sampled, expected: int) -> None:
        """Add one case, unless it or the `expected` number of them is beyond the limits."""
        count = max(expected, len(self._values) + 1)
        size = math.prod(self.target.sizes.values())
        check_fields(count, size, len(self.names), self._workspace.is_on_disk)
        self._most_beyond = max(
            self._most_beyond, _share_beyond(solution.points, self._first.points)
        )
        values = np.array(list(solution.fields.values())) - self.offsets[:, None]
        transferred = self.target.transferred(solution, values).astype(np.float32)
        self._values.append(self._workspace.keep(transferred))

    def notes(self) -> list[Note]:
        """Return what the user should know of the transfer, once it is finished."""
        notes = [*self.target.notes(), *self._solids.notes()]
        has_own_shapes = isinstance(self.target, OwnMesh) and self.target.is_moving
        if has_own_shapes or not self._most_beyond:
            return notes
        beyond = left_out(
            f"Left out what lies beyond the first case's mesh: up to {self._most_beyond:.1%} of a "
            "case's points."
        )
        return [*notes, beyond]

    def finish(self) -> Rows:
        """Return the values (case, field, ...), less their `offsets`.

        A block that turned out to gain nothing from its own mesh goes onto a plain grid after all.
        """
        mesh = self.target
        if isinstance(mesh, OwnMesh) and mesh.suits_an_even_grid:
            self.target = grid = Gridder(
                self._first, None, self._solids, self._workspace.is_on_disk
            )
            for case, read in enumerate(self._values):
                values = grid.transferred(self._first, mesh.in_first_order(read()))
                self._values[case] = self._workspace.keep(values.astype(np.float32))
        kept, layout = self._values, Layout((len(self.names), *self.target.sizes.values()))
        return Computed(len(kept), layout, lambda case: kept[case]().reshape(layout.shape), str)


def _share_beyond(points: Array, first: Array) -> float:
    """Return the share of the points that lie clearly outside the box around the `first` ones."""
    if points.shape[1] != first.shape[1]:
        return 0.0
    margin = 0.02 * np.ptp(first, axis=0).max()
    is_beyond = (points < first.min(axis=0) - margin) | (points > first.max(axis=0) + margin)
    return float(is_beyond.any(axis=1).mean())
