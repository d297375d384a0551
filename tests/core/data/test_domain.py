import numpy as np
import pytest
from scipy.spatial import KDTree

from msd_core import Grid, MsdError, to_grid
from msd_core.airfoil.body.domain import Domain
from msd_core.support.limits import check_size
from tests.synthetic import outline

DOMAIN = Domain(Grid(), outline())


def test_solid_nodes_cover_the_area_of_the_airfoil():
    area = DOMAIN.solid.sum() * DOMAIN.grid.dx * DOMAIN.grid.dy
    assert area == pytest.approx(0.0817, rel=0.02)  # of a NACA 0012


def test_fill_copies_the_nearest_exterior_node():
    grid, solid = DOMAIN.grid, DOMAIN.solid.ravel()
    source = DOMAIN.fill(np.arange(grid.size).reshape(grid.shape)).ravel()
    nodes = grid.nodes()
    nearest, _ = KDTree(nodes[~solid]).query(nodes)
    np.testing.assert_allclose(np.linalg.norm(nodes[source] - nodes, axis=1), nearest, atol=1e-12)
    assert not solid[source].any()


def test_gridded_cases_come_filled(bundled):
    values = bundled.snapshots[200].values
    np.testing.assert_array_equal(bundled.domain.fill(values.copy()), values)


def test_surface_points_are_even_in_arc_length_whichever_way_the_outline_runs():
    for airfoil in (outline(), outline()[::-1]):
        surface = Domain(Grid(), airfoil).surface
        steps = np.hypot(np.diff(surface.x), np.diff(surface.y))
        assert len(surface.x) == 400
        assert steps.std() < 0.01 * steps.mean()
        np.testing.assert_array_equal(surface.is_upper, surface.y > 0)


def test_only_the_papers_sampling_mixes_the_sides_of_a_thin_trailing_edge():
    side = np.sign(DOMAIN.grid.nodes()[:, 1]).reshape(DOMAIN.grid.shape)
    aft, expected = DOMAIN.surface.x > 0.5, np.where(DOMAIN.surface.is_upper, 1, -1)
    np.testing.assert_allclose(DOMAIN.surface.sample(side)[aft], expected[aft])
    assert np.abs(DOMAIN.metric_surface.sample(side) - expected)[aft].max() > 0.5


def test_pressure_is_kinematic(small):
    snapshot = small[3]
    expected = snapshot.flow().cp * 0.5 * (340 * snapshot.case.mach) ** 2
    np.testing.assert_allclose(snapshot.values, expected, rtol=1e-6)


def test_nearest_case_weighs_each_parameter_by_its_range(bundled):
    found = bundled.snapshots.train.nearest(2.1, 0.862)
    assert bundled.snapshots.train.parameters[found].tolist() == pytest.approx([2, 0.86])


def test_another_field_can_be_modelled(small_dataset):
    snapshots = to_grid(small_dataset, Grid(40, 40), field=lambda flow: flow.local_mach)
    np.testing.assert_allclose(snapshots[0].values, snapshots[0].flow().local_mach, rtol=1e-6)
    assert snapshots.key != to_grid(small_dataset, Grid(40, 40)).key


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Grid(3, 250), "nodes on each side"),
        (lambda: Grid(x_min=2), "window is empty"),
        (lambda: check_size(20_000, 250, 250), "limit of 10,000"),
        (lambda: check_size(5_000, 2000, 2000), "coarser grid"),
    ],
)
def test_impossible_sizes_are_refused(attempt, message):
    with pytest.raises(MsdError, match=message):
        attempt()
