"""Pressure along the wall, and its lift, drag and moment. Friction is not included."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...support.arrays import Array
from .domain import Domain, Surface
from .outline import arc_lengths, at_vertex, progress

MOMENT_CENTRE = 0.25, 0.0
LOADS = ("lift", "drag", "moment")


@dataclass(frozen=True)
class Loads:
    """Coefficients of the pressure's force and moment. Friction is not included.

    Attributes
    ----------
    lift, drag : float
        The force across the freestream, and the force along it.
    moment : float
        The moment about the quarter chord, positive nose up.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> round(snapshots[snapshots.nearest(2, 0.72)].loads.moment, 2)
    -0.1
    """

    lift: float
    drag: float
    moment: float


@dataclass(frozen=True, eq=False, repr=False)
class Wall:
    """Cp from the trailing edge over the upper surface and the nose, and back along the lower.

    Attributes
    ----------
    x, y : ndarray, shape (point,)
        The position of each point, in chords.
    cp : ndarray, shape (point,)
        The pressure coefficient.
    is_upper : ndarray of bool, shape (point,)
        Which surface each point is on.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> wall = snapshots[0].wall
    >>> wall.cp[wall.is_upper].shape
    (128,)
    """

    x: Array
    y: Array
    cp: Array
    spans: Array  # (point, 2): the segment of the outline that each value acts on, as (dx, dy)
    progress: Array  # 0 at the trailing edge, 1 at the nose, 2 at the trailing edge again

    def __repr__(self) -> str:
        return f"<Wall of {len(self.x)} points, Cp from {self.cp.min():.3f} to {self.cp.max():.3f}>"

    @property
    def is_upper(self) -> Array:
        return self.progress <= 1

    @cached_property
    def lengths(self) -> Array:
        return np.hypot(*self.spans.T)

    def load_weights(self, alpha: float) -> Array:
        """Return the matrix (load, point) that turns wall Cp into the LOADS at `alpha` degrees."""
        # The outline runs anticlockwise, so the outward normal times the length is (dy, −dx).
        axial, normal = -self.spans[:, 1], self.spans[:, 0]
        moment = (self.y - MOMENT_CENTRE[1]) * axial - (self.x - MOMENT_CENTRE[0]) * normal
        force = (axial + 1j * normal) * np.exp(-1j * np.radians(alpha))
        return np.array([force.imag, force.real, moment])

    def loads(self, alpha: float) -> Loads:
        return Loads(*(self.load_weights(alpha) @ self.cp).tolist())

    def resampled(self, values: Array, onto: "Wall") -> Array:
        """Interpolate `values` from these points to those of another wall of the same airfoil."""
        return np.interp(onto.progress, self.progress, values)

    def error(self, reference: "Wall") -> float:
        """Return the mean absolute Cp error at the reference's points, weighted by arc length."""
        gaps = np.abs(self.resampled(self.cp, reference) - reference.cp)
        return float(np.average(gaps, weights=reference.lengths))


@dataclass(frozen=True, eq=False)
class Stations:
    """The positions of wall values along an outline.

    They are fractional vertex numbers, so they carry over to another shape.
    """

    centres: Array
    starts: Array  # where each station's segment begins; it ends where the next one begins

    @classmethod
    def even(cls, domain: Domain) -> "Stations":
        """Return evenly spaced stations, at the points of `domain.surface`."""
        arc, count = arc_lengths(domain.outline), len(domain.surface.x)
        marks = np.interp(np.arange(2 * count) * arc[-1] / (2 * count), arc, np.arange(len(arc)))
        return cls(marks[1::2], marks[::2])

    def wall(self, outline: Array, cp: Array) -> Wall:
        """Return the wall that has these stations on `outline`, and the values `cp`."""
        (x, y), corners = at_vertex(outline, self.centres).T, at_vertex(outline, self.starts)
        spans = np.roll(corners, -1, axis=0) - corners
        return Wall(x, y, cp, spans, at_vertex(progress(outline), self.centres))

    def sampling(self, domain: Domain) -> Surface:
        """Return the sampling that interpolates a gridded field to these stations."""
        x, y = at_vertex(domain.outline, self.centres).T
        return domain.sampling(x, y, self.centres <= domain.outline[:, 0].argmin())


def surface_wall(cp: Array, domain: Domain) -> Wall:
    """Return a gridded Cp as a wall, sampled along `domain.surface`."""
    surface = domain.surface
    points = np.column_stack([surface.x, surface.y])
    spans = (np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0)) / 2
    along = at_vertex(progress(domain.outline), Stations.even(domain).centres)
    return Wall(surface.x, surface.y, surface.sample(cp), spans, along)


def pressure_loads(cp: Array, alpha: float, domain: Domain) -> Loads:
    """Integrate a gridded pressure around the airfoil. A grid is too coarse for an accurate drag.

    Parameters
    ----------
    cp : ndarray, shape (y, x)
        The pressure coefficient.
    alpha : float
        The direction of the freestream, in degrees.
    domain : Domain
        The grid and the airfoil of that field.

    Returns
    -------
    Loads

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> snapshot = snapshots[snapshots.nearest(2, 0.72)]
    >>> round(msd.pressure_loads(snapshot.cp, 2, snapshot.domain).lift, 1)
    0.7
    """
    return surface_wall(cp, domain).loads(alpha)
