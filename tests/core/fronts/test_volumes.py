"""Fields in three dimensions."""

import meshio
import numpy as np
import pytest
import xarray as xr
from scipy.spatial import Delaunay

import msd_core as msd
from msd_core.support.limits import check_fields
from tests import moving_shapes as shapes
from tests.moving_shapes import fitted, unseen, unseen_error
from tests.samples import SAMPLES, needs_samples

BLAST = shapes.blast()


@pytest.fixture(scope="module")
def model():
    return fitted(BLAST)


@pytest.mark.slow
def test_a_sphere_grows_where_a_blend_would_double_it(model):
    truth = shapes.sphere(BLAST.x, BLAST.y, BLAST.z, 0.375)
    blend, found = BLAST.p[1:3].mean("case"), model.predict(time=0.375).p
    assert found.dims == ("z", "y", "x") and model.lattice_ == "lines"
    assert abs(found - truth).mean() < abs(blend - truth).mean() / 5


def test_a_plane_front_is_split_as_on_a_line():
    x = (np.arange(60) + 0.5) / 60
    line = shapes.cases(
        lambda time: np.tanh((x - time) / 0.02), ["x"], {"x": x}, 0, time=[0.4, 0.5, 0.6]
    )
    volume = line.assign(p=line.p.expand_dims(z=x[:8], y=x[:9]))
    first, second = (
        msd.FrontModel(sigma=0.1).fit(each).split(1).p_sharp for each in (line, volume)
    )
    assert abs(second - first).max() < 0.01 * abs(first).max()


@pytest.mark.slow
def test_bands_folds_files_and_slices(model, tmp_path):
    data = shapes.blast((12, 14, 16), times=9)
    small, test = fitted(data), unseen(data)
    found = small.predict_many(time=test.time)
    assert (abs(found.p - test.p) <= small.band(found).p).mean() > 0.8
    assert 0.3 < msd.cross_validate(data).estimate["rel_l2"] / unseen_error(small, data) < 3
    msd.save_model(model, tmp_path / "m.nc")
    prediction = msd.load_model(tmp_path / "m.nc").predict(time=0.4)
    assert prediction.equals(model.predict(time=0.4))
    image = msd.plot.show(prediction, axis="y", position=0.3).traverse(lambda each: each, "Image")[
        0
    ]
    np.testing.assert_allclose(image.dimension_values(2, flat=False), prediction.p[:, 7], atol=1e-5)
    with pytest.raises(msd.MsdError, match="an axis out of z, y, x"):
        msd.plot.show(prediction, axis="w")


@pytest.mark.slow
def test_tetrahedra_are_gridded_and_take_the_prediction_back(run, tmp_path):
    points = np.random.default_rng(0).random((12_000, 3)) * [1, 0.75, 0.6]
    cells = [("tetra", Delaunay(points).simplices)]

    def mesh_of(case):
        return meshio.Mesh(points, cells, {"p": shapes.sphere(*points.T, case.time.item(), 0.08)})

    run("import", shapes.write_cases(tmp_path, BLAST, mesh_of), "--fields p --out a.nc")
    assert msd.load_fields("a.nc").p.dims == ("case", "z", "y", "x")
    run("fit --data a.nc --out m.nc")
    run("predict m.nc --set time=0.4 --mesh 0.vtu --out p.vtu")
    errors = abs(meshio.read("p.vtu").point_data["p"] - shapes.sphere(*points.T, 0.4, 0.08))
    assert np.isnan(errors).mean() < 0.01 and np.nanmean(errors) < 0.03


def test_forty_cases_of_128_cubed_are_admitted_and_more_is_refused_unread(tmp_path):
    import h5netcdf

    check_fields(40, 128**3, 2)
    with h5netcdf.File(tmp_path / "huge.nc", "w") as file:
        file.dimensions = {"time": 40, "z": 256, "y": 256, "x": 256}
        file.create_variable("p", tuple(file.dimensions), "f4", chunks=(1, 32, 32, 32))
    with pytest.raises(msd.MsdError, match="limit"):
        msd.load_fields(tmp_path / "huge.nc")


def test_four_dimensions_of_space_are_refused():
    data = xr.Dataset(
        {"p": (("case", "w", "z", "y", "x"), np.ones((3, 4, 4, 4, 4))), "time": ("case", [1, 2, 3])}
    )
    with pytest.raises(msd.MsdError, match="at most three dimensions"):
        msd.FrontModel().fit(data.assign_coords(w=[0.0, 0.1, 0.2, 0.3]), parameters="time")


# To be quick, these two take the runs nearest to one test case. The benchmark measures all.
@pytest.mark.slow
def test_the_bundled_bubble():
    assert error_near_a_test_case(msd.load_fields("bubble")) < 0.02


@pytest.mark.slow
@needs_samples
def test_the_block_round_the_wing():
    assert error_near_a_test_case(msd.load_fields(SAMPLES / "wing_volume.nc")) < 0.033


def error_near_a_test_case(data):
    test, near = unseen(data).isel(case=[0]), shapes.training(data)
    for name in ("mach", "time" if "time" in data else "alpha"):
        levels = np.unique(near[name])
        near = near.sel(case=near[name].isin(levels[abs(levels - test[name].item()).argsort()[:3]]))
    return unseen_error(fitted(near), test)
