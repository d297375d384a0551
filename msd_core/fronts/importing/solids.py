"""Which nodes of an import's grid are solid, where the solver's files leave that open."""

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, assumed, doubtful
from ...support.remedies import Option, Remedy
from .. import SOLID_RULES

_OVERRIDE = Remedy("If there is no solid", Option.SOLID, ("none",))


class Solids:
    """Takes gaps among the points for solids, unless the user's `rule` is "none"."""

    def __init__(self, rule: str | None) -> None:
        if rule not in (None, *SOLID_RULES):
            raise MsdError(f"solid is {str(rule)[:30]!r}. Choose {' or '.join(SOLID_RULES)}.")
        self._is_stated, self.are_possible = rule is not None, rule != "none"
        self._remote = self._missing = 0.0  # the largest shares of the nodes in any one case

    def where_remote(self, is_remote: Array) -> Array:
        """Return the mask of solid nodes, given those that lie far from every point."""
        self._remote = max(self._remote, float(is_remote.mean()))
        return is_remote & self.are_possible

    def allow_missing(self, present: Array, count: int) -> bool:
        """Return whether a grid of `count` nodes may stay as it is, with only those `present`."""
        missing = 1 - len(np.unique(present)) / count
        self._missing = max(self._missing, missing)
        return self.are_possible or not missing

    def notes(self) -> list[Note]:
        """Return the assumption that was made, if any."""
        if self._is_stated or not (self._remote or self._missing):
            return []
        if not self._remote:
            text = (
                f"The files lack up to {self._missing:.1%} of their grid, which is taken as solid."
            )
            return [assumed(text, _OVERRIDE)]
        text = f"Up to {self._remote:.1%} of the nodes lie far from every point, and became solid."
        return [doubtful(text, _OVERRIDE, Remedy("To confirm it", Option.SOLID, ("gaps",)))]
