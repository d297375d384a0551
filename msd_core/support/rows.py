"""Arrays of one shape, one for each case or pair of cases, which need not all be in memory.

The algorithms take rows by index, by iteration or as a selection. A NumPy array does all of that
too, and is what they get for data in memory.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Array
from .disk_cache import fingerprint
from .errors import MsdError
from .limits import MAX_FIELD_VALUES

Box = tuple[slice, ...]  # a part of a lattice: a range along each axis


@dataclass(frozen=True)
class Layout:
    """The shape and the type of one row."""

    shape: tuple[int, ...]
    dtype: str = "float32"
    lattice: tuple[int, ...] = ()  # if the row is (field, *lattice), flat or not, and read in boxes


class Rows(ABC):
    """Rows that are read when they are asked for."""

    layout: Layout

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def read(self, index: int) -> Array:
        """Return one row. The caller must not change it."""

    @abstractmethod
    def key(self, index: int) -> str:
        """Return a text that stands for the content of one row."""

    def read_box(self, index: int, box: Box) -> Array:
        """Return the part (field, *box) of one row."""
        return self.read(index).reshape(-1, *self.layout.lattice)[:, *box]

    def select(self, indices: Array) -> "Rows":
        return Computed(
            len(indices),
            self.layout,
            lambda k: self.read(int(indices[k])),
            lambda k: self.key(int(indices[k])),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), *self.layout.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(self.layout.dtype)

    def __iter__(self) -> Iterator[Array]:
        return map(self.read, range(len(self)))

    def __getitem__(self, which: Any) -> Any:
        if isinstance(which, int | np.integer):
            return self.read(range(len(self))[which])
        if isinstance(which, tuple):
            return np.asarray(self)[which]
        return self.select(np.arange(len(self))[which])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Read all rows. What has no way round this is refused for large data."""
        if self.size > MAX_FIELD_VALUES:
            raise MsdError(
                f"This needs all cases in memory, and their {self.size:,} values are beyond the "
                f"limit of {MAX_FIELD_VALUES:,}. Do it on fewer cases, or on a region."
            )
        whole = np.empty(self.shape, dtype or self.dtype)
        for index, row in enumerate(self):
            whole[index] = row
        return whole


class Computed(Rows):
    """Rows that are computed anew whenever they are read, usually from other rows."""

    def __init__(
        self, count: int, layout: Layout, compute: Callable[[int], Array], key: Callable[[int], str]
    ) -> None:
        self._count, self.layout, self._compute, self._key = count, layout, compute, key

    def __len__(self) -> int:
        return self._count

    def read(self, index: int) -> Array:
        return self._compute(index)

    def key(self, index: int) -> str:
        return self._key(index)


def key_of(rows: Any, index: int) -> str:
    """Return a text that stands for the content of one row, of `Rows` or of an array."""
    return rows.key(index) if isinstance(rows, Rows) else fingerprint(rows[index])
