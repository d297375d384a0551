"""Lift, drag and moment from the pressure along the wall. Friction is not included."""

from dataclasses import dataclass

import numpy as np

from ..data.domain import Domain
from ..support.arrays import Array

MOMENT_CENTRE = 0.25, 0.0


@dataclass(frozen=True)
class Loads:
    """Coefficients. The moment is about the quarter chord, and positive nose up."""

    lift: float
    drag: float
    moment: float


def pressure_loads(cp: Array, alpha: float, domain: Domain) -> Loads:
    """Integrate a Cp field around the airfoil, with the freestream at `alpha` degrees."""
    surface = domain.surface
    # The outline runs anticlockwise, so each point's outward normal times length is (dy, −dx).
    dx, dy = ((np.roll(values, -1) - np.roll(values, 1)) / 2 for values in (surface.x, surface.y))
    wall = surface.sample(cp)
    axial, normal = -wall * dy, wall * dx
    moment = (surface.y - MOMENT_CENTRE[1]) @ axial - (surface.x - MOMENT_CENTRE[0]) @ normal
    force = complex(axial.sum(), normal.sum()) * np.exp(-1j * np.radians(alpha))
    return Loads(float(force.imag), float(force.real), float(moment))
