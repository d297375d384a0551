"""The statistics of many draws of one array, in memory that does not grow with their number."""

import numpy as np

from ..support.arrays import Array

GROUPS = 4  # of draws, whose means differ by the sampling error
_TILE = 4096  # values that are sorted together, so that they stay in the processor's cache


class Statistics:
    """Takes the draws of an array in blocks, and keeps only their sums.

    A quantile is the mean of that quantile in each block, so every block must be a fair sample.
    """

    def __init__(self, first: Array, block_size: int, levels: Array) -> None:
        # Sums of the differences from one draw lose no digits to a large mean.
        self._origin, self._shape, self._levels = np.nan_to_num(first).ravel(), first.shape, levels
        self._block = np.empty((block_size, first.size), dtype=np.float32)
        self._sums, self._squares = np.zeros((GROUPS, first.size)), np.zeros(first.size)
        self._quantiles = np.zeros((len(levels), first.size))

    def put(self, row: int, values: Array) -> None:
        """Store one draw in a row of the current block."""
        np.subtract(values.ravel(), self._origin, out=self._block[row], casting="same_kind")

    @property
    def tiles(self) -> list[slice]:
        """The parts of the array that `add_block` takes one at a time, from any thread."""
        return [slice(start, start + _TILE) for start in range(0, len(self._origin), _TILE)]

    def add_block(self, groups: Array, tile: slice) -> None:
        """Add one tile of the current block to the sums. `groups` has the group of each row."""
        count = len(groups)
        values = np.ascontiguousarray(self._block[:count, tile].T)  # (value, draw)
        self._sums[:, tile] += (values @ (groups[:, None] == np.arange(GROUPS)).astype("f4")).T
        self._squares[tile] += np.vecdot(values, values)
        values.sort()
        # Draw k of n stands for the level (k + 1/2) / n. That rule has no bias for even draws.
        ranks = (self._levels * count - 0.5).clip(0, count - 1)
        below, share = ranks.astype(int), ranks % 1
        lower, upper = values[:, below], values[:, np.minimum(below + 1, count - 1)]
        self._quantiles[:, tile] += count * (lower + share * (upper - lower)).T

    def results(self, counts: Array) -> dict[str, Array]:
        """Return "mean", "std", "quantile" and "mean_error", given each group's count of draws."""
        total, is_used = counts.sum(), counts > 0
        mean = self._sums.sum(axis=0) / total
        scatter = counts[is_used] @ np.square(self._sums[is_used] / counts[is_used, None] - mean)
        found = {
            "mean": self._origin + mean,
            "std": np.sqrt(np.maximum(self._squares / total - mean**2, 0)),
            "quantile": np.where(np.isnan(mean), np.nan, self._origin + self._quantiles / total),
            "mean_error": np.sqrt(scatter / total / max(is_used.sum() - 1, 1)),
        }
        return {name: each.reshape(*each.shape[:-1], *self._shape) for name, each in found.items()}
