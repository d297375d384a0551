"""The one-dimensional problem of section 2.1: a step whose position is made random."""

from dataclasses import dataclass

import numpy as np

from ...numerics.kernels import location_distribution
from ...support.arrays import Array
from ..settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class MollifiedStep:
    """A step as values = mollified + sharp, with the distribution of its position."""

    values: Array
    density: Array
    cumulative: Array
    mollified: Array

    def __repr__(self) -> str:
        return f"<MollifiedStep at {np.size(self.values)} points>"

    @property
    def sharp(self) -> Array:
        return self.values - self.mollified


def mollify_step(
    x: Array,
    position: float,
    jump: float = 1.0,
    upstream: float = 0.0,
    settings: Settings | None = None,
) -> MollifiedStep:
    """Average a step over a random position, which is the paper's problem in one dimension.

    Parameters
    ----------
    x : ndarray
        The points at which to evaluate the step.
    position : float
        The position of the step. It and σ are in the units of `x`.
    jump, upstream : float
        The height of the step, and the value ahead of it.
    settings : Settings, optional
        Only `sigma` and `kernel` are used.

    Returns
    -------
    object
        `values`, `mollified` = upstream + jump · `cumulative`, `sharp`, and the position's
        `density`, each of the shape of `x`.

    Examples
    --------
    >>> import numpy as np
    >>> import msd_core as msd
    >>> msd.mollify_step(np.array([0, 0.5, 1]), 0.5, jump=2).mollified.round(3)
    array([0., 1., 2.])
    """
    offsets, density, cumulative = location_distribution(settings or Settings())
    reached = np.interp(x - position, offsets, cumulative)
    return MollifiedStep(
        values=upstream + jump * (x >= position),
        density=np.interp(x - position, offsets, density, left=0, right=0),
        cumulative=reached,
        mollified=upstream + jump * reached,
    )
