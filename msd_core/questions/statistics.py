"""The statistics of many draws of one array, in memory that does not grow with their number."""

import tempfile
import threading
from collections import defaultdict

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError

GROUPS = 4  # of draws, whose means differ by the sampling error
_TILE = 4096  # the most values that are sorted together, so that they stay in the processor's cache
_TILE_DRAWS = 2**21  # the most draws of all the values of a tile together


class Shelf:
    """A temporary file that holds blocks of draws, tile by tile. Any thread may use it."""

    def __init__(self) -> None:
        self._file, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115
        self._blocks = defaultdict[object, list[tuple[int, tuple[int, ...]]]](list)

    def put(self, key: object, values: Array) -> None:
        """Store a block (value, draw) of float32."""
        with self._lock:
            self._blocks[key].append((self._file.seek(0, 2), values.shape))
            try:
                self._file.write(values.data)
            except OSError as error:
                raise MsdError("The temporary folder is full. Ask for fewer draws.") from error

    def take(self, key: object) -> Array:
        """Return all the blocks with this key, joined as (value, draw)."""
        blocks = []
        with self._lock:
            for start, shape in self._blocks.pop(key):
                blocks.append(np.empty(shape, np.float32))
                self._file.seek(start)
                self._file.readinto(blocks[-1].data)
        return np.hstack(blocks)

    def close(self) -> None:
        self._file.close()


class Statistics:
    """Takes the draws of an array in blocks, and keeps only their sums.

    Quantiles are exact if there is one block, or a `shelf` for all. Otherwise each is the mean of
    that quantile in every block, so every block must be a fair sample.
    """

    def __init__(
        self, first: Array, block_size: int, count: int, levels: Array, shelf: Shelf | None
    ) -> None:
        # Sums of the differences from one draw lose no digits to a large mean.
        self._origin, self._shape, self._levels = np.nan_to_num(first).ravel(), first.shape, levels
        self._block = np.empty((block_size, first.size), dtype=np.float32)
        self._sums, self._squares = np.zeros((GROUPS, first.size)), np.zeros(first.size)
        self._quantiles, self._shelf = np.zeros((len(levels), first.size)), shelf
        size = min(_TILE, max(_TILE_DRAWS // count, 1)) if shelf else _TILE
        # The parts of the array that `add_block` and `finish` take one at a time, from any thread.
        self.tiles = [slice(start, start + size) for start in range(0, first.size, size)]

    def put(self, row: int, values: Array) -> None:
        """Store one draw in a row of the current block."""
        np.subtract(values.ravel(), self._origin, out=self._block[row], casting="same_kind")

    def add_block(self, groups: Array, tile: slice) -> None:
        """Add one tile of the current block to the sums. `groups` has the group of each row."""
        values = np.ascontiguousarray(self._block[: len(groups), tile].T)  # (value, draw)
        self._sums[:, tile] += (values @ (groups[:, None] == np.arange(GROUPS)).astype("f4")).T
        self._squares[tile] += np.vecdot(values, values)
        if self._shelf:
            self._shelf.put((id(self), tile.start), values)
        else:
            self._add_quantiles(values, tile)

    def finish(self, tile: slice) -> None:
        """Find one tile's quantiles, if its draws are on the shelf."""
        if self._shelf:
            self._add_quantiles(self._shelf.take((id(self), tile.start)), tile)

    def _add_quantiles(self, values: Array, tile: slice) -> None:
        values.sort()
        count = values.shape[1]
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
