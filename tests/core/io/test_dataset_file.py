import dataclasses
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from msd_core import Dataset, MsdError, load_dataset, save_dataset
from msd_core.airfoil.files.dataset_file import bundled_path
from tests.synthetic import cloud, make_case, outline, shaped_case

FIXTURES = Path(__file__).parents[2] / "fixtures"


def rewritten(source, target, change):
    with xr.open_dataset(source, engine="h5netcdf") as file:
        change(file.load()).to_netcdf(target, engine="h5netcdf")
    return target


def test_the_bundled_database_reads_as_xarray_reads_it(bundled):
    cases = bundled.dataset.cases
    assert (len(cases), sum(case.is_test for case in cases)) == (441, 100)
    with xr.open_dataset(bundled_path(), engine="h5netcdf") as file:
        np.testing.assert_allclose(cases[300].cp, file.cp[300], atol=1e-6)
        assert cases[300].cl == float(file.cl[300])


@pytest.mark.parametrize(("sides", "version"), [((12, 12), 1), ((12, 15), 2)])
def test_round_trip(tmp_path, sides, version):
    meshes = {side: cloud(side) for side in sides}
    cases = [make_case(k, 0.8, meshes[side], is_test=bool(k)) for k, side in enumerate(sides)]
    cases[0] = dataclasses.replace(cases[0], cl=0.3)
    save_dataset(Dataset(cases, outline(), notes=("first", "second")), tmp_path / "d.nc")
    again = load_dataset(tmp_path / "d.nc")
    assert again.notes == ("first", "second")
    for before, after in zip(cases, again.cases, strict=True):
        assert (before.alpha, before.is_test, before.cl) == (after.alpha, after.is_test, after.cl)
        np.testing.assert_array_equal(before.points, after.points)
        np.testing.assert_allclose(before.cp, after.cp, atol=1e-6)
    with xr.open_dataset(tmp_path / "d.nc", engine="h5netcdf") as file:
        assert file.msd_format_version == version


@pytest.mark.parametrize("version", [1, 2])
def test_stored_versions_still_open(version):
    dataset = load_dataset(FIXTURES / f"dataset-v{version}.nc")
    assert [case.is_test for case in dataset.cases] == [False, True]
    for case in dataset.cases:
        np.testing.assert_allclose(
            case.cp, make_case(case.alpha, case.mach, case.points).cp, atol=1e-6
        )


def test_non_finite_cases_are_dropped_and_listed(small_file, tmp_path):
    def spoil(file):
        file["u"][2, 5] = np.nan
        return file

    dataset = load_dataset(rewritten(small_file, tmp_path / "d.nc", spoil))
    assert len(dataset.cases) == 42
    assert dataset.notes == ("Dropped α = 0.00°, M∞ = 0.760: it has non-finite values.",)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.drop_vars("u"), "'u' is missing"),
        (lambda file: file.assign_attrs(msd_format_version=99), "newer than this release"),
        (lambda file: file.drop_attrs(), "not a dataset file"),
        (lambda file: file.isel(case=[0, 0, 1]), "appears twice"),
        (lambda file: file.isel(case=[-1]), "no training case"),
        (lambda file: file.assign(split=file.alpha), "Mark each case"),
        (lambda file: file.assign(mach=-file.mach), "positive Mach number"),
        (lambda file: file.assign(cp=file.x), "dimensions"),
        (lambda file: file.assign(airfoil_y=file.airfoil_y * 0), "encloses nothing"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(small_file, tmp_path, change, message):
    with pytest.raises(MsdError, match=f"bad.nc.*{message}"):
        load_dataset(rewritten(small_file, tmp_path / "bad.nc", change))


@pytest.mark.parametrize("length", [0, 4, 5000, -2000])
def test_a_truncated_file_is_named(small_file, tmp_path, length):
    (tmp_path / "cut.nc").write_bytes(small_file.read_bytes()[:length])
    with pytest.raises(MsdError, match=r"cut\.nc.*truncated"):
        load_dataset(tmp_path / "cut.nc")


def test_version_3_still_opens():
    dataset = load_dataset(FIXTURES / "dataset-v3.nc")
    assert [case.parameters for case in dataset.cases] == [{"thickness": t} for t in (0.1, 0.14)]
    assert dataset.space.parameters[2].label == "thickness (chord)"
    for case, count in zip(dataset.cases, (20, 25), strict=True):
        np.testing.assert_allclose(case.airfoil, outline(count, case.parameters["thickness"]))
        exact = shaped_case(**case.condition, points=case.points)
        np.testing.assert_allclose(case.cp, exact.cp, atol=1e-6)


@pytest.mark.parametrize("has_shapes", [False, True])
def test_parameters_make_a_round_trip(tmp_path, has_shapes):
    cases = [shaped_case(1, 0.8, thickness, cloud(12)) for thickness in (0.1, 0.14)]
    dataset = Dataset(
        [c if has_shapes else dataclasses.replace(c, airfoil=None) for c in cases], outline()
    )
    save_dataset(dataset, tmp_path / "d.nc")
    again = load_dataset(tmp_path / "d.nc")
    for before, after in zip(dataset.cases, again.cases, strict=True):
        assert before.condition == after.condition
        np.testing.assert_array_equal(dataset.outline_of(before), again.outline_of(after))
    with xr.open_dataset(tmp_path / "d.nc", engine="h5netcdf") as file:
        assert (file.msd_format_version, file.parameters) == (3, "alpha mach thickness")
        assert ("mesh" in file.airfoil_y.dims) == has_shapes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.drop_vars("thickness"), "'thickness' is missing"),
        (lambda file: file.assign_attrs(parameters="alpha mach cp"), "is taken"),
        (lambda file: file.assign_attrs(parameters="alpha mach"), "no parameter explains"),
        (lambda file: file.assign(mesh_index=file.mesh_index - 1), "mesh_index"),
        (lambda file: file.assign(mesh_index=file.mesh_index + 1), "mesh_index"),
    ],
)
def test_a_bad_file_of_shapes_is_named_with_its_cause(tmp_path, change, message):
    with pytest.raises(MsdError, match=f"bad.nc.*{message}"):
        load_dataset(rewritten(FIXTURES / "dataset-v3.nc", tmp_path / "bad.nc", change))
