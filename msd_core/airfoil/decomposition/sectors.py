"""The four fixed sectors: I and II over and under the airfoil, III and IV behind it."""

from dataclasses import dataclass

import numpy as np

from ...meshes.grid import Grid
from ..settings import Settings

SECTORS = ("I", "II", "III", "IV")


@dataclass(frozen=True)
class Sector:
    """A rectangle of the plane, and the block of grid nodes in it."""

    name: str
    side: int  # +1 above the centerline, -1 below
    on_airfoil: bool
    x_range: tuple[float, float]
    centerline: float
    row_range: tuple[int, int]
    column_range: tuple[int, int]

    @property
    def rows(self) -> slice:
        return slice(*self.row_range)

    @property
    def columns(self) -> slice:
        return slice(*self.column_range)

    def reach(self, grid: Grid) -> tuple[int, int]:
        """Return the range of rows that the sector's weight and correction may cover.

        Sectors I and II keep to their own rows, because the airfoil separates them.
        """
        return self.row_range if self.on_airfoil else (0, grid.ny)

    def contains(self, x: float, y: float) -> bool:
        return self.x_range[0] <= x <= self.x_range[1] and self.side * (y - self.centerline) >= 0


def sectors_of(grid: Grid, settings: Settings) -> dict[str, Sector]:
    centerline, sector_start, wake_start = (
        settings.centerline,
        settings.sector_start,
        settings.wake_start,
    )
    middle = int(np.searchsorted(grid.y, centerline))
    start = int(np.searchsorted(grid.x, sector_start))
    wake = int(np.searchsorted(grid.x, wake_start, side="right"))
    bands = (
        (True, (sector_start, wake_start), (start, wake)),
        (False, (wake_start, np.inf), (wake, grid.nx)),
    )
    names = iter(SECTORS)
    sectors = [
        Sector(
            name=next(names),
            side=side,
            on_airfoil=on_airfoil,
            x_range=x_range,
            centerline=centerline,
            row_range=rows,
            column_range=columns,
        )
        for on_airfoil, x_range, columns in bands
        for side, rows in ((1, (middle, grid.ny)), (-1, (0, middle)))
    ]
    return {sector.name: sector for sector in sectors}
