import meshio
import numpy as np
import pytest

from msd_core import RefinedModel, load_model, save_model
from msd_core.cli.main import main
from tests.solver_files import conservative, flow, o_grid, table, vtk_mesh, write

NODES, QUADS = o_grid()


@pytest.fixture(scope="module")
def model_file(small, tmp_path_factory):
    save_model(RefinedModel().fit(small.train), path := tmp_path_factory.mktemp("mesh") / "m.nc")
    return path


def predicted_on(mesh, model_file):
    out = mesh.with_name("p.vtu")
    assert main(f"predict {model_file} --alpha 2 --mach 0.8 --mesh {mesh} --out {out}".split()) == 0
    return meshio.read(out)


def moved(chord, pitch, nose):
    places = chord * (NODES @ [1, 1j]) * np.exp(-1j * np.radians(pitch)) + nose
    return np.column_stack([places.real, places.imag])


def check(found, model_file, points):
    expected = load_model(model_file).predict(2, 0.8).at(*points.T)
    assert 100 < np.isnan(expected).sum() < len(points) - 100
    assert (np.isnan(found) != np.isnan(expected)).sum() <= 2
    assert np.nanmax(np.abs(found - expected)) < 0.01


PLACES = {
    "level": (1, 0, 0),
    "scaled": (0.3, 0, 2 - 1j),
    "pitched": (1, 2, 0.01j),
    "all": (610, 5, 9),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("layers", "span"), [(1, 2), (2, 2), (2, 1)])
def test_cp_lands_on_the_files_own_points_and_cells(model_file, tmp_path, place, layers, span):
    given = vtk_mesh(moved(*PLACES[place]), QUADS, layers=layers, span=span)
    meshio.Mesh(given.points, given.cells, {"mine": given.points[:, 0]}).write(tmp_path / "in.vtu")
    written = predicted_on(tmp_path / "in.vtu", model_file)
    np.testing.assert_array_equal(written.points, given.points)
    assert written.cells[0].type == given.cells[0].type
    np.testing.assert_array_equal(written.cells[0].data, given.cells[0].data)
    check(written.point_data["cp"], model_file, np.tile(NODES, (layers, 1)))
    check(written.cell_data["cp"][0], model_file, NODES[QUADS].mean(axis=1))


@pytest.mark.parametrize("place", PLACES)
def test_a_file_without_cells_gives_its_points(model_file, tmp_path, place):
    solution = conservative(flow(NODES)) | dict(zip("xy", moved(*PLACES[place]).T, strict=True))
    written = predicted_on(write(tmp_path / "in.csv", table(solution)), model_file)
    check(written.point_data["cp"], model_file, NODES)
