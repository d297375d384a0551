"""Curved meshes, and meshes and solids whose shape differs from case to case."""

import meshio
import numpy as np
import pytest

import msd_core as msd
from tests import moving_shapes as shapes
from tests.moving_shapes import fitted, unseen, unseen_error

BOW, AT = shapes.bow_shock(), {"mach": 2.4, "angle": 13.0}


@pytest.fixture(scope="module")
def own_meshes():
    return fitted(data := shapes.ramp_on_its_own_meshes()), data


@pytest.fixture(scope="module")
def fixed_grid():
    return fitted(data := shapes.ramp_on_a_fixed_grid()), data


@pytest.mark.slow
def test_a_clustered_block_does_as_well_as_its_indices_in_any_order():
    by_index = unseen_error(fitted(plain := BOW.drop_vars(["x", "y"])), plain)
    for data in (BOW, shapes.as_ugrid(BOW)):
        model = fitted(data)
        assert model.lattice_ == "index" and "the indices of the mesh" in repr(model)
        assert unseen_error(model, data) < 2 * by_index


@pytest.mark.filterwarnings("ignore:.*(too far apart|no better)")
def test_one_argument_overrides_the_lattice():
    even = fitted(BOW, lattice="even")
    assert even.lattice_ == "even"
    assert unseen_error(even, BOW) > 3 * unseen_error(fitted(BOW), BOW)
    with pytest.raises(msd.MsdError, match=r"needs a surface in space.*can have index or even"):
        fitted(BOW, lattice="wing")


def test_sigma_stays_a_length_on_a_curved_block():
    model, larger = fitted(BOW), BOW.assign_coords(x=1000 * BOW.x, y=1000 * BOW.y)
    other = msd.FrontModel(sigma=1000 * model.sigma_).fit(shapes.training(larger))
    assert fitted(larger).sigma_ == pytest.approx(1000 * model.sigma_, rel=1e-3)
    np.testing.assert_allclose(other.split(3).p_sharp, model.split(3).p_sharp, atol=1e-3)


def test_a_prediction_has_its_own_mesh(own_meshes):
    model, data = own_meshes
    found = model.predict(**AT)
    assert unseen_error(model, data) < 0.014
    np.testing.assert_allclose(found.y[0], shapes.ramp_height(found.x[0], AT["angle"]), atol=2e-4)
    assert model.predict_many(mach=2.4, angle=[9, 15]).y.dims == ("case", "j", "i")


@pytest.mark.slow
def test_a_prediction_has_its_own_solid(fixed_grid):
    model, data = fixed_grid
    found = model.predict(**AT)
    above_wall = found.y - shapes.ramp_height(found.x, AT["angle"])
    is_wrong = found.p.notnull() != (above_wall >= 0)
    assert unseen_error(model, data) < 0.014
    assert abs(above_wall.where(is_wrong, 0)).max() < data.y[1] and found.p.isnull().sum() > 500
    assert (model.band(found).p.isnull() == found.p.isnull()).all()


@pytest.mark.parametrize("kind", ["own_meshes", "fixed_grid"])
def test_shapes_survive_a_split_a_file_and_a_figure(kind, request, tmp_path):
    model, data = request.getfixturevalue(kind)
    parts = model.split(case := unseen(data).isel(case=0))
    np.testing.assert_allclose(parts.p_mollified + parts.p_sharp, case.p, atol=1e-12)
    np.testing.assert_array_equal(parts.y, case.y)
    msd.save_model(model, tmp_path / "model.nc")
    assert msd.load_model(tmp_path / "model.nc").predict(**AT).equals(model.predict(**AT))
    image = msd.plot.show(model.predict(**AT)).traverse(lambda each: each, "Image")[0]
    assert np.isnan(image[1.4, 0.2]) and image[1.4, 0.35] == pytest.approx(1.936, abs=0.02)


@pytest.mark.slow
def test_an_import_keeps_each_cases_wall_and_writes_on_a_new_one(run, tmp_path):
    data = shapes.ramp_on_its_own_meshes(61, 31)
    run(
        "import", shapes.write_cases(tmp_path, data, shapes.block_as_cells), "--fields p --out a.nc"
    )
    imported = msd.load_fields("a.nc")
    assert imported.y.dims[0] == "case" and not imported.p.isnull().any()
    assert unseen_error(fitted(imported), imported) < 0.03
    case = data.isel(case=-1)
    run("fit --data a.nc --out m.nc")
    run(
        f"predict m.nc --mach {case.mach.item()} --set angle={case.angle.item()}",
        "--mesh 30.vtu --out p.vtu",
    )
    found, solver = (meshio.read(name).point_data["p"] for name in ("p.vtu", "30.vtu"))
    assert np.abs(found - solver).mean() < 0.005


def test_a_clustered_block_of_unordered_cells_is_imported_as_it_is(tmp_path):
    imported = msd.import_fields(shapes.write_cases(tmp_path, BOW, shapes.block_as_cells), "p")
    assert "Kept the solver's own structured block" in imported.notes
    assert unseen_error(fitted(imported), imported) < 1.3 * unseen_error(fitted(BOW), BOW)
