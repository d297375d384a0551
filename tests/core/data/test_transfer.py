import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.spatial import Delaunay

from msd_core import Grid, MsdError
from msd_core.meshes.delaunay import FRAME, triangulate
from msd_core.meshes.sibson import natural_neighbour
from tests import oracles
from tests.meshes import MESHES

RANDOM = np.random.default_rng(0)
SCATTERED = np.vstack([RANDOM.uniform(0, 1, (150, 2)), [[0, 0], [0, 1], [1, 0], [1, 1]]])
LATTICE = Grid(11, 11, 0, 1, 0, 1).nodes()


def as_matrix(transfer, points):
    shape = len(transfer.row_starts) - 1, len(points)
    return csr_array((transfer.weights, transfer.sources, transfer.row_starts), shape)


def sibson(points, targets):
    return as_matrix(natural_neighbour(points, targets), points)


@pytest.mark.parametrize("points", [SCATTERED, LATTICE], ids=["scattered", "cocircular"])
def test_reproduces_linear_fields_even_on_vertices_edges_and_the_hull(points):
    targets = np.vstack([Grid(41, 41, 0, 1, 0, 1).nodes(), points])
    weights = sibson(points, targets)
    np.testing.assert_allclose(weights @ (points @ [2, -3] + 1), targets @ [2, -3] + 1, atol=1e-8)
    assert weights.data.min() > -1e-9


def test_matches_areas_of_voronoi_cells():
    targets = np.random.default_rng(1).uniform(0.1, 0.9, (15, 2))
    expected = [oracles.sibson(SCATTERED, target) for target in targets]
    np.testing.assert_allclose(sibson(SCATTERED, targets).toarray(), expected, atol=1e-9)


def test_is_linear_on_the_stretched_cfd_mesh(bundled):
    points, domain = bundled.dataset.cases[0].points, bundled.domain
    moved = as_matrix(bundled.snapshots[0].transfer, points) @ points
    outside = ~domain.solid.ravel()
    np.testing.assert_allclose(moved[outside], domain.grid.nodes()[outside], atol=1e-9)


def test_takes_the_nearest_point_outside_the_hull():
    weights = sibson(SCATTERED, np.array([[5.0, 5.0], [-3.0, -3.0]]))
    np.testing.assert_array_equal(weights @ SCATTERED, [[1, 1], [0, 0]])


def test_repeated_points_do_no_harm():
    points, targets = np.vstack([SCATTERED, SCATTERED]), np.array([[0.3, 0.4], [0.7, 0.2]])
    np.testing.assert_allclose(sibson(points, targets) @ points, targets)


def test_collinear_points_are_refused():
    with pytest.raises(MsdError, match="one line"):
        natural_neighbour(np.outer(np.arange(5.0), [1, 1]), SCATTERED)


WINDOW = Grid(61, 60).nodes()


@given(
    kind=st.sampled_from(list(MESHES)),
    around=st.integers(40, 300),
    count=st.integers(20, 120),
    first=st.sampled_from([1e-7, 1e-6, 1e-4]),
    far=st.sampled_from([20, 150, 1000]),
    precision=st.sampled_from([np.float32, float]),
    turn=st.sampled_from([0, 0.04]),
)
def test_stretched_meshes(kind, around, count, first, far, precision, turn):
    rotation = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    points, moved = (
        (MESHES[kind](around, count, first, reach) @ rotation).astype(precision)
        for reach in (far, 11)
    )
    weights = sibson(points, WINDOW)
    np.testing.assert_allclose(weights.sum(axis=1), 1, atol=1e-12)
    assert weights.data.min() > -1e-9
    np.testing.assert_allclose(weights @ points.astype(float), WINDOW, atol=1e-9)
    field = np.sin(40 * points.astype(float) @ [1, 2])
    again = sibson(moved, WINDOW) @ np.sin(40 * moved.astype(float) @ [1, 2])
    np.testing.assert_allclose(weights @ field, again, atol=1e-7)


@pytest.mark.parametrize("kind", MESHES)
def test_no_point_of_a_wall_layer_is_lost(kind):
    points = np.unique(MESHES[kind](120, 80, 1e-7, 1000).round(9), axis=0)
    near = np.flatnonzero(np.abs(points).max(axis=1) < 2)
    values = RANDOM.normal(size=len(points))
    np.testing.assert_array_equal(sibson(points, points[near]) @ values, values[near])


ALONG = np.linspace(-3, 3, 20_000)
AWKWARD = {
    "one circle": 3 * np.column_stack([np.cos(ALONG * np.pi / 3), np.sin(ALONG * np.pi / 3)]),
    "two lines": np.column_stack([np.tile(ALONG, 2), np.repeat([-2, 2], len(ALONG))]),
    "one place and a box": np.vstack([np.full((20_000, 2), 0.3), 9 * LATTICE - 4]),
    "a stray point": np.vstack([9 * SCATTERED - 4, [[1e30, -1e25]]]),
    "a cluster": np.vstack([9 * LATTICE - 4, RANDOM.normal(0, 1e-10, (20_000, 2))]),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_any_points_give_a_bounded_number_of_sound_weights(name):
    weights = sibson(AWKWARD[name], WINDOW)
    assert weights.nnz < 65 * len(WINDOW) and weights.data.min() > -1e-9
    np.testing.assert_allclose(weights @ AWKWARD[name], WINDOW, atol=1e-8)


def test_the_triangles_are_scipys():
    points = RANDOM.integers(0, 2**40, (500, 2))
    ours = triangulate(points)[0].origins.reshape(-1, 3) - FRAME
    inner = {frozenset(each) for each in ours.tolist() if min(each) >= 0}
    theirs = {frozenset(each) for each in Delaunay(points).simplices.tolist()}
    assert inner <= theirs and len(theirs - inner) < 3  # the frame may claim a sliver of the hull
