"""Surfaces in space: wings, their loads, and what cannot be unrolled."""

import meshio
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.spatial.transform import Rotation

import msd_core as msd
from tests import moving_shapes as shapes
from tests.moving_shapes import fitted, unseen, unseen_error
from tests.samples import SAMPLES, needs_samples

WING, AT = shapes.wing(around=97), {"alpha": 3.0, "mach": 0.83}
TRIANGLES = shapes.as_ugrid(WING, is_triangles=True)
LOADS = ["lift", "drag", "moment", "span_load"]


@pytest.fixture(scope="module")
def m6():
    return fitted(data := msd.load_fields("wing")), data


def moved(data, matrix):
    points = np.tensordot(matrix, [data.x, data.y, data.z], 1)
    return data.assign_coords(
        {n: (data.x.dims, each) for n, each in zip("xyz", points, strict=True)}
    )


@pytest.mark.slow
def test_the_bundled_wing_and_its_loads(m6):
    model, data = m6
    test = unseen(data)
    errors = abs(model.predict_many(test[["alpha", "mach"]])[LOADS] - model.loads(test)).mean()
    assert model.lattice_ == "index" and unseen_error(model, data) < 0.016
    assert errors.lift < 0.0006 and errors.drag < 1e-4
    solver = model.loads(data)
    assert abs(solver.lift - data.cl).max() < 1e-3 and abs(solver.drag - data.cd).mean() < 2e-4
    np.testing.assert_allclose(solver.span_load.mean("station"), solver.lift, atol=0.003)


@pytest.mark.slow
@needs_samples
def test_the_wing_as_triangles():
    data = msd.load_fields(SAMPLES / "wing_triangles.nc")
    model = fitted(data)
    assert model.lattice_ == "wing" and unseen_error(model, data) < 0.027
    askew = moved(data, 1000 * Rotation.from_euler("xyz", [33, -71, 140], degrees=True).as_matrix())
    assert unseen_error(turned := fitted(askew), askew) < 0.027
    assert turned.predict(**AT).drag.item() == pytest.approx(
        model.predict(**AT).drag.item(), abs=1e-4
    )


@pytest.mark.slow
def test_the_loads_of_an_even_suction_on_a_rectangular_wing():
    data = shapes.wing(taper=1, sweep=0, around=257)
    suction = xr.where(data.z > 1e-9, -0.5, 0.0) + 0.3  # a constant pressure has no load
    found = fitted(data).loads(xr.Dataset({"cp": suction, "alpha": 10.0, "mach": 0.8}))
    cos, sin = np.cos(np.radians(10)), np.sin(np.radians(10))
    assert [found.lift, found.drag, found.moment] == pytest.approx(
        [0.5 * cos, 0.5 * sin, -0.5 * 0.25], abs=0.003
    )
    np.testing.assert_allclose(found.span_load, 0.5 * cos, atol=0.003)


@pytest.mark.slow
@pytest.mark.parametrize(
    "matrix",
    [
        1000 * np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]]),
        np.diag([-1, 1, -1]),
        0.01 * Rotation.from_rotvec([0.5, -0.9, 0.4]).as_matrix(),
    ],
    ids=["millimetres on other axes", "backwards and upside down", "askew"],
)
def test_triangles_in_any_units_and_orientation(matrix):
    upright, model = fitted(TRIANGLES), fitted(data := moved(TRIANGLES, matrix))
    assert model.lattice_ == "wing"
    assert unseen_error(model, data) < 1.3 * unseen_error(upright, TRIANGLES) < 0.04
    _, y, _, share = shapes.wing_surface(around=97)
    exact = xr.Dataset({"cp": (WING.x.dims, shapes.wing_cp(share, y, **AT))} | AT)
    found, wanted = model.predict(**AT), fitted(WING).loads(exact)
    for name in LOADS:
        np.testing.assert_allclose(found[name], wanted[name], atol=0.003)


def loads_of_the_last_case(data):
    data = shapes.training(data).isel(case=[0, 5, 8, 11])
    return fitted(data.drop_attrs(deep=False)).loads(data.isel(case=-1))[LOADS[:3]].to_array()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(too far apart|no better)")
def test_the_loads_depend_neither_on_how_the_wing_lies_nor_on_a_second_half(m6):
    half = m6[1][["cp", "alpha", "mach", "split"]].isel(case=[*range(0, 48, 4)])
    wanted = loads_of_the_last_case(half)
    for angles in ([8, 0, 0], [0, 0, 10], [33, -71, 140]):
        matrix = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
        np.testing.assert_allclose(loads_of_the_last_case(moved(half, matrix)), wanted, atol=1e-4)
    # This root lies in the symmetry plane, so the two halves share it.
    mirrored = moved(WING, np.diag([1, -1, 1])).isel(span=slice(None, 0, -1))
    both = xr.concat([mirrored, WING], "span", data_vars="minimal")
    np.testing.assert_allclose(
        loads_of_the_last_case(both), loads_of_the_last_case(WING), atol=3e-4
    )


def test_a_wing_that_lies_askew_without_a_flat_root_gets_a_warning():
    rounded = WING.assign_coords(y=WING.y + 0.3 * (WING.x - 0.5) ** 2)
    with pytest.warns(UserWarning, match="direction of its span is a guess"):
        fitted(moved(rounded, Rotation.from_rotvec([0.5, -0.9, 0.4]).as_matrix()))


def joined(first, second):
    """Two UGRID surfaces as one Dataset."""
    faces = np.vstack([first.faces, second.faces + first.sizes["point"]])
    parts = [each[["cp"]] for each in (first, second)]
    points = xr.concat(parts, "point")
    return points.merge(first.drop_dims(["point", "face"])).assign(faces=(first.faces.dims, faces))


def test_a_whole_aircraft_is_refused_with_the_way_to_select_a_part():
    tail = TRIANGLES.assign_coords(x=3 + 0.4 * TRIANGLES.x, y=0.4 * TRIANGLES.y)
    swelling = np.where(TRIANGLES.y < 0.3, 1, 0)
    with_body = TRIANGLES.assign_coords(
        x=TRIANGLES.x + swelling * 4 * (TRIANGLES.x - 0.5), z=TRIANGLES.z * (1 + 7 * swelling)
    )
    for data, why in ((joined(TRIANGLES, tail), "2 separate pieces"), (with_body, "meets a body")):
        with pytest.raises(msd.MsdError, match=f"{why}.*Export one wing or blade alone"):
            fitted(data)
    with pytest.raises(msd.MsdError, match="lie on a surface in space, but have no faces"):
        fitted(TRIANGLES.drop_vars(["faces", "mesh"]))


def test_loads_need_cp_and_alpha():
    model = fitted(WING.rename(cp="heat"))
    assert "lift" not in model.predict(**AT)
    with pytest.raises(msd.MsdError, match="a field called cp"):
        model.loads(WING.rename(cp="heat"))


def surface_flow(case):
    corners = case.faces.values
    points = np.c_[case.x, case.y, case.z]
    return meshio.Mesh(points, [("triangle", corners)], {"Pressure_Coefficient": case.cp.values})


@pytest.mark.slow
def test_from_a_solvers_surface_files_to_paraview_loads_and_a_report(run, tmp_path):
    run(
        "import",
        shapes.write_cases(tmp_path, TRIANGLES, surface_flow),
        "--fields Pressure_Coefficient --out w.nc",
    )
    run("fit --data w.nc --out m.nc")
    case = TRIANGLES.isel(case=-1)
    condition = f"--alpha {case.alpha.item()} --mach {case.mach.item()}"
    run(f"predict m.nc {condition} --mesh 15.vtu --out p.vtu")
    found = meshio.read("p.vtu").point_data["Pressure_Coefficient"]
    assert np.abs(found - case.cp.values).mean() < 0.005
    run(f"predict m.nc {condition} --out loads.csv")
    lift = fitted(WING).loads(WING.isel(case=-1)).lift
    assert pd.read_csv("loads.csv").lift[0] == pytest.approx(lift.item(), abs=0.003)
    run("report --data w.nc --out r.html")
    assert "unrolled by its sections" in (tmp_path / "r.html").read_text("utf-8")


def test_each_side_is_drawn_in_plan(m6):
    model, _ = m6
    prediction = model.predict(**AT)
    for side, rows in (("upper", slice(96, None)), ("lower", slice(96))):
        image = msd.plot.show(prediction, side=side).traverse(lambda each: each, "Image")[0]
        point = prediction.isel(span=10, around=rows).isel(around=45)
        assert image[point.x.item(), point.y.item()] == pytest.approx(point.cp.item(), abs=0.02)
        assert np.isnan(image[0.1, 1.0])
