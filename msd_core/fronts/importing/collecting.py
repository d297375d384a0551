"""The values of all the solutions of an import, on one set of points."""

import math
from collections.abc import Callable

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_fields
from ...support.notes import Note, doubtful, left_out
from ...support.rows import Computed, Layout, Rows
from .given_points import GivenPoints
from .gridding import Gridder, large_mean
from .request import Request
from .solids import Solids
from .solver_fields import Sampled
from .targets import OwnMesh, Target, target_for

_FEW = 0.1  # a mesh with a smaller share of points in the domain is likely in other units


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
        self._domain = request.places.fluid_points if request.places else first.points
        self._most_beyond = 0.0  # the largest share of a case's points beyond that domain
        self._has_other_units = False
        # Single precision would lose a small wave on a large mean, such as sound in air.
        self.offsets = np.array([large_mean(each) for each in first.fields.values()])

    def add(self, solution: Sampled, expected: int) -> None:
        """Add one case, unless it or the `expected` number of them is beyond the limits."""
        count = max(expected, len(self._values) + 1)
        size = math.prod(self.target.sizes.values())
        check_fields(count, size, len(self.names), self._workspace.is_on_disk)
        self._note_extent(solution.points)
        values = np.array(list(solution.fields.values())) - self.offsets[:, None]
        transferred = self.target.transferred(solution, values).astype(np.float32)
        self._values.append(self._workspace.keep(transferred))

    def _note_extent(self, points: Array) -> None:
        """Record how much of a mesh lies beyond the domain. Refuse to add one in other units."""
        beyond = _share_beyond(points, self._domain)
        self._most_beyond = max(self._most_beyond, beyond)
        # The domain may also be a window on the mesh, but then that has many points within it.
        if 1 - beyond < _FEW and (1 - beyond) * len(points) < _FEW * len(self._domain):
            self._has_other_units = True
            if isinstance(self.target, GivenPoints):
                raise MsdError(
                    "hardly any of its points lie among the set's. Give the same domain, in the "
                    "same units."
                )

    def notes(self) -> list[Note]:
        """Return what the user should know of the transfer, once it is finished."""
        notes = [*self.target.notes(), *self._solids.notes()]
        has_own_shapes = isinstance(self.target, OwnMesh) and self.target.is_moving
        if has_own_shapes or not self._most_beyond:
            return notes
        is_onto_set = isinstance(self.target, GivenPoints)
        domain = "the set's points" if is_onto_set else "the first case's mesh"
        beyond = (
            f"Left out what lies beyond {domain}: up to {self._most_beyond:.1%} of a case's points."
        )
        if self._has_other_units:
            return [*notes, doubtful(beyond, "Check that all files have one unit of length.")]
        return [*notes, left_out(beyond)]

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
    if first.shape[1] == 1:  # a set on a line, along which its files have their longest side
        points = points[:, [np.ptp(points, axis=0).argmax()]]
    if points.shape[1] != first.shape[1]:
        return 0.0
    margin = 0.02 * np.ptp(first, axis=0).max()
    is_beyond = (points < first.min(axis=0) - margin) | (points > first.max(axis=0) + margin)
    return float(is_beyond.any(axis=1).mean())
