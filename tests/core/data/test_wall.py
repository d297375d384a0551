"""Finding the solver's wall values among its points."""

import numpy as np
import pytest

from msd_core import Dataset, Grid, RefinedModel, evaluate, to_grid
from tests.solver_files import AROUND, o_grid
from tests.synthetic import make_case, outline

GRID = Grid(40, 40)


def gridded(points, airfoil):
    return to_grid(Dataset([make_case(2, 0.8, points)], airfoil), GRID)[0]


@pytest.mark.parametrize("direction", [1, -1])
def test_wall_nodes_are_found_in_any_order(direction):
    nodes, airfoil = o_grid()[0], outline(40)
    wall = gridded(np.random.default_rng(0).permutation(nodes), airfoil[::direction]).wall
    np.testing.assert_allclose(np.column_stack([wall.x, wall.y]), airfoil[:-1], atol=1e-9)
    np.testing.assert_allclose(wall.cp, make_case(2, 0.8, airfoil[:-1]).cp, atol=1e-9)


def test_wall_cells_are_found_under_the_next_layers():
    airfoil = outline(40) @ [1, 1j]
    middles, steps = (airfoil[1:] + airfoil[:-1]) / 2, np.diff(airfoil)
    layers = middles - 1j * steps / np.abs(steps) * np.geomspace(1e-5, 3, 30)[:, None]
    points = np.column_stack([layers.real.ravel(), layers.imag.ravel()])
    snapshot = gridded(points, outline(40))
    cp = snapshot.case.cp[: AROUND - 1]
    np.testing.assert_array_equal(snapshot.wall.cp, cp)
    force = (1j * steps) @ cp * np.exp(-1j * np.radians(2))
    assert (snapshot.loads.drag, snapshot.loads.lift) == pytest.approx((force.real, force.imag))


def test_each_of_several_meshes_keeps_its_own_wall():
    meshes = [o_grid(around=around)[0] for around in (119, 159)]
    cases = [
        make_case(2, mach, meshes[k % 2], is_test=k in (4, 9))
        for k, mach in enumerate(np.linspace(0.7, 0.85, 14))
    ]
    snapshots = to_grid(Dataset(cases, outline(80)), Grid(80, 80))
    assert [len(snapshots[k].wall.cp) for k in (0, 1)] == [118, 158]
    np.testing.assert_array_equal(snapshots[0].wall.cp, cases[0].cp[:118])
    model = RefinedModel().fit(snapshots.train)
    assert len(model.predict(2, 0.8).wall.cp) == 158
    assert evaluate(model, snapshots.test).wall_cp_mae.max() < 0.01


@pytest.mark.parametrize(("study", "cells"), [("bundled", 208), ("naca", 224)])
def test_the_bundled_wall_cells_give_the_solvers_lift(request, study, cells):
    for snapshot in request.getfixturevalue(study).snapshots.items[::40]:
        np.testing.assert_array_equal(snapshot.wall.cp, snapshot.case.cp[:cells])
        assert snapshot.loads.lift == pytest.approx(snapshot.case.cl, abs=2e-3)


def test_without_points_near_the_wall_it_is_read_from_the_grid():
    points = Grid(30, 8, -1, 2, -1.4, 1.4).nodes()
    snapshot = gridded(points, outline())
    np.testing.assert_allclose(
        snapshot.wall.cp, snapshot.domain.surface.sample(snapshot.cp), atol=1e-6
    )
