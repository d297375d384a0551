"""The compiled interpolation, against SciPy's and against a textbook cubic."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from msd_core.fronts.registration.warping import add_moved, moved_linearly, with_margins

LATTICES = [(False, False), (False, True), (True, True), (False, False, False), (True, False, True)]


def random_move(wraps):
    """Return two fields, and a shift that often reaches beyond the lattice's edges."""
    random, shape = np.random.default_rng(0), (5, 7, 9)[-len(wraps) :]
    return random.random((2, *shape), "f4"), random.normal(0, 4, (len(shape), *shape)).astype("f4")


def places_of(shift, wraps):
    axes = zip(np.indices(shift.shape[1:]) + shift, shift.shape[1:], wraps, strict=True)
    return [each % n if is_periodic else each.clip(0, n - 1) for each, n, is_periodic in axes]


def catmull_rom(distance):
    d = abs(distance)
    return np.where(d < 1, 1.5 * d**3 - 2.5 * d**2 + 1, -0.5 * d**3 + 2.5 * d**2 - 4 * d + 2)


@pytest.mark.parametrize("wraps", LATTICES)
def test_a_linear_move_is_scipys(wraps):
    fields, shift = random_move(wraps)
    places = places_of(shift, wraps)
    wanted = [map_coordinates(each, places, order=1, mode="grid-wrap") for each in fields]
    np.testing.assert_allclose(moved_linearly(fields, shift, wraps), wanted, atol=1e-5)


@pytest.mark.parametrize("wraps", LATTICES)
def test_a_cubic_move_is_the_sum_over_its_stencil(wraps):
    fields, shift = random_move(wraps)
    places, wanted, found = places_of(shift, wraps), 0, np.zeros_like(fields)
    for offsets in np.ndindex((4,) * len(wraps)):
        nodes = [
            np.floor(each).astype(int) + k - 1 for each, k in zip(places, offsets, strict=True)
        ]
        modes = ["wrap" if each else "clip" for each in wraps]
        values = fields.reshape(2, -1)[:, np.ravel_multi_index(nodes, fields.shape[1:], modes)]
        wanted += catmull_rom(np.subtract(places, nodes)).prod(axis=0) * values
    add_moved(found, 0.5, with_margins(fields, wraps), shift, wraps)
    np.testing.assert_allclose(found, 0.5 * wanted, atol=1e-5)
