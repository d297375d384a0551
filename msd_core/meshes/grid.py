"""The uniform Cartesian grid. Fields on it are indexed [y, x]."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Array, read_only
from ..support.errors import MsdError
from . import PAPER_SIDE, PAPER_WINDOW

MIN_SIDE, MAX_SIDE = 8, 2000


@dataclass(frozen=True)
class Grid:
    """A uniform Cartesian grid. `Grid()` is the paper's. Fields on it are indexed [y, x].

    Parameters
    ----------
    nx, ny : int
        Nodes along x and y, from 8 to 2000.
    x_min, x_max, y_min, y_max : float
        The window, in the data's unit of length: chords, for an airfoil.

    Attributes
    ----------
    x, y : ndarray, shapes (nx,) and (ny,)
        The nodes.
    dx, dy : float
        Their spacing.
    shape : tuple
        (ny, nx).

    Raises
    ------
    MsdError
        If a node count is out of range, or the window is empty.

    Examples
    --------
    >>> import msd_core as msd
    >>> grid = msd.Grid(201, 101)
    >>> grid.shape, grid.dx
    ((101, 201), 0.01)
    """

    nx: int = PAPER_SIDE
    ny: int = PAPER_SIDE
    x_min: float = PAPER_WINDOW[0]
    x_max: float = PAPER_WINDOW[1]
    y_min: float = PAPER_WINDOW[2]
    y_max: float = PAPER_WINDOW[3]

    def __post_init__(self) -> None:
        for side in self.shape:
            if not isinstance(side, int | np.integer) or not MIN_SIDE <= side <= MAX_SIDE:
                raise MsdError(
                    f"A grid needs {MIN_SIDE} to {MAX_SIDE} nodes on each side, not {side!r}."
                )
        if not (0 < self.dx < math.inf and 0 < self.dy < math.inf):
            raise MsdError("The grid's window is empty. Give x_min < x_max and y_min < y_max.")

    def __str__(self) -> str:
        return f"a grid of {self.nx} × {self.ny}"

    @property
    def shape(self) -> tuple[int, int]:
        return self.ny, self.nx

    @property
    def size(self) -> int:
        return self.ny * self.nx

    @property
    def dx(self) -> float:
        return (self.x_max - self.x_min) / (self.nx - 1)

    @property
    def dy(self) -> float:
        return (self.y_max - self.y_min) / (self.ny - 1)

    @cached_property
    def x(self) -> Array:
        return read_only(np.linspace(self.x_min, self.x_max, self.nx))

    @cached_property
    def y(self) -> Array:
        return read_only(np.linspace(self.y_min, self.y_max, self.ny))

    def nodes(self) -> Array:
        """Return the (x, y) of every node as (node, 2), in the order of a flattened field."""
        return np.stack(np.meshgrid(self.x, self.y), axis=-1).reshape(-1, 2)

    def holds(self, x: Array, y: Array, margin: float = 1e-12) -> Array:
        """Return a mask of the points that lie within `margin` of the window."""
        across = (x >= self.x_min - margin) & (x <= self.x_max + margin)
        return across & (y >= self.y_min - margin) & (y <= self.y_max + margin)

    def nearest_row(self, y: float) -> int:
        return int(np.abs(self.y - y).argmin())

    def bilinear(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return flat indices and weights, both (point, 4), that interpolate a field at (x, y)."""
        across = np.clip((x - self.x_min) / self.dx, 0, self.nx - 1)
        up = np.clip((y - self.y_min) / self.dy, 0, self.ny - 1)
        column = np.minimum(across.astype(int), self.nx - 2)
        row = np.minimum(up.astype(int), self.ny - 2)
        a, b = across - column, up - row
        corners = (row * self.nx + column)[:, None] + [0, 1, self.nx, self.nx + 1]
        return corners, np.column_stack([(1 - a) * (1 - b), a * (1 - b), (1 - a) * b, a * b])

    def sample(self, field: Array, x: Array, y: Array) -> Array:
        """Interpolate a field bilinearly at (x, y). Points outside get the value at the edge."""
        corners, weights = self.bilinear(x, y)
        return (field.take(corners) * weights).sum(axis=1)
