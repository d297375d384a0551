import numpy as np
import pytest

from msd_core import Grid, MsdError
from msd_core.data.transfer import natural_neighbour
from tests import oracles

RANDOM = np.random.default_rng(0)
SCATTERED = np.vstack([RANDOM.uniform(0, 1, (150, 2)), [[0, 0], [0, 1], [1, 0], [1, 1]]])
LATTICE = Grid(11, 11, 0, 1, 0, 1).nodes()


@pytest.mark.parametrize("points", [SCATTERED, LATTICE], ids=["scattered", "cocircular"])
def test_reproduces_linear_fields_even_on_vertices_edges_and_the_hull(points):
    targets = np.vstack([Grid(41, 41, 0, 1, 0, 1).nodes(), points])
    weights = natural_neighbour(points, targets).matrix
    np.testing.assert_allclose(weights @ (points @ [2, -3] + 1), targets @ [2, -3] + 1, atol=1e-8)
    assert weights.data.min() > -1e-9


def test_matches_areas_of_voronoi_cells():
    targets = np.random.default_rng(1).uniform(0.1, 0.9, (15, 2))
    expected = [oracles.sibson(SCATTERED, target) for target in targets]
    np.testing.assert_allclose(
        natural_neighbour(SCATTERED, targets).matrix.toarray(), expected, atol=1e-9
    )


def test_is_linear_on_the_stretched_cfd_mesh(bundled):
    points, domain = bundled.dataset.cases[0].points, bundled.domain
    moved = bundled.snapshots[0].transfer.matrix @ points
    outside = ~domain.solid.ravel()
    np.testing.assert_allclose(moved[outside], domain.grid.nodes()[outside], atol=1e-9)


def test_takes_the_nearest_point_outside_the_hull():
    weights = natural_neighbour(SCATTERED, np.array([[5.0, 5.0], [-3.0, -3.0]])).matrix
    np.testing.assert_array_equal(weights @ SCATTERED, [[1, 1], [0, 0]])


def test_repeated_points_do_no_harm():
    points, targets = np.vstack([SCATTERED, SCATTERED]), np.array([[0.3, 0.4], [0.7, 0.2]])
    np.testing.assert_allclose(natural_neighbour(points, targets).matrix @ points, targets)


def test_collinear_points_are_refused():
    with pytest.raises(MsdError, match="one line"):
        natural_neighbour(np.outer(np.arange(5.0), [1, 1]), SCATTERED)
