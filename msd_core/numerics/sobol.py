"""Quasi-random points."""

from ..support.arrays import Array


def sobol(count: int, dimensions: int, seed: int) -> Array:
    """Return quasi-random points (point, dimension) inside the unit cube.

    They fill it more evenly than random ones, and so does every run of 2ⁿ of them.
    """
    from scipy.stats import qmc  # slow to import

    found = qmc.Sobol(dimensions, seed=seed).random_base2((count - 1).bit_length())
    return found[:count].clip(1e-9, 1 - 1e-9)
