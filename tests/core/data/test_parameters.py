import numpy as np
import pytest
import shapely
import xarray as xr

from msd_core import Dataset, MsdError, RefinedModel, decompose, evaluate
from msd_core.airfoil.files.dataset_file import dataset_to_bytes
from msd_core.airfoil.files.field_file import loads_row, prediction_fields, stacked_fields
from msd_core.airfoil.parameters import FLIGHT, check_names
from msd_core.airfoil.settings import SPECS
from msd_core.numerics.parameters import Parameter, Space
from tests.synthetic import cloud, make_case, outline


def test_the_hull_is_the_one_that_geos_draws():
    random = np.random.default_rng(0)
    unit = np.vstack([[[0, 0], [1, 1]], random.dirichlet([2, 2, 2], 30)[:, :2]])
    space, queries = Space(FLIGHT, [0, 0.6] + unit * [9, 0.3]), random.random((300, 2))
    gaps = np.sort(np.linalg.norm(unit[:, None] - unit, axis=2), axis=1)[:, 1]
    distances = shapely.distance(shapely.MultiPoint(unit).convex_hull, shapely.points(queries))
    flagged = [space.is_outside(each) for each in [0, 0.6] + queries * [9, 0.3]]
    assert flagged == (distances > np.median(gaps) / 2).tolist() and 50 < sum(flagged) < 250


def test_only_cases_far_closer_than_the_rest_are_merged():
    machs = np.r_[0.5, 0.6, 0.7, np.linspace(0.71, 0.72, 6), 0.8]
    uneven, crowded = (
        Space(FLIGHT, np.column_stack([0 * each, each])) for each in (machs, np.r_[machs, 0.600002])
    )
    assert not uneven.merge_note() and "2 training cases" in crowded.merge_note()
    np.testing.assert_allclose(np.sort(crowded.merged.column("mach")), machs, atol=1.1e-6)


@pytest.mark.parametrize("name", [*SPECS, "alpha", "tab", "cp_mine", "lambda", "2nd", "a b", "é"])
def test_a_name_that_could_collide_is_refused(name):
    with pytest.raises(MsdError, match=r"is taken|cannot name"):
        make_case(0, 0.8, cloud(12), parameters={name: 1.0})


def test_no_parameter_can_be_named_like_anything_in_our_files(family_dataset, family):
    model = RefinedModel().fit(family.train).calibrate(family.train)
    prediction = model.predict(**family[0].case.condition)
    fields = prediction_fields(model, prediction, prediction, family[0])
    results = [
        *(family[0], family.test, decompose(family[0], family.train), evaluate(model, family.test)),
        *(model.predict_many(1, 0.8, thickness=0.1), stacked_fields(model, [fields])),
    ]
    files = [each.to_xarray() for each in results]
    files.append(xr.load_dataset(dataset_to_bytes(family_dataset), engine="h5netcdf"))
    names = {name for file in files for name in (*file.variables, *file.dims)}
    names |= {"cl", "cd", *loads_row(model, prediction)}
    assert {"cp_band", "drag_band", "mesh_index", "solver_l2"} <= names
    for name in names - {"thickness"}:
        with pytest.raises(MsdError, match="is taken"):
            check_names([name])


def test_shapes_need_a_parameter_and_all_cases_the_same_ones():
    points = cloud(12)
    plain, thick = make_case(0, 0.8, points), make_case(1, 0.8, points, airfoil=outline(40, 0.15))
    with pytest.raises(MsdError, match="no parameter explains"):
        Dataset([plain, thick], outline())
    with pytest.raises(MsdError, match="other parameters"):
        Dataset([plain, make_case(1, 0.8, points, parameters={"flap": 1.0})], outline())


def test_conditions_far_from_zero_are_told_apart_in_words_and_when_added():
    space = Space((Parameter("time"),), 1.7e9 + np.arange(5.0)[:, None])
    assert space.describe(np.array([1.7e9 + 2.5])) == "time = 1700000002.5"
    assert space.describe_ranges(space.low, space.high) == ["time from 1700000000 to 1700000004"]
    space.check_new(np.array([1.7e9 + 2.5]))
    with pytest.raises(MsdError, match="1700000003 already"):
        space.check_new(np.array([1.7e9 + 3]))


def test_a_condition_in_single_precision_is_the_same_condition():
    space = Space((Parameter("mach"),), np.float32([[0.81], [0.84]]).astype(float))
    with pytest.raises(MsdError, match="already"):
        space.check_new(np.array([0.81]))


@pytest.mark.parametrize("values", [[0.2, 0.5], [1, 2]])
def test_a_masked_value_is_no_condition(values):
    space = Space((Parameter("time"),), np.arange(3.0)[:, None])
    assert space.conditions({"time": np.ma.masked_array(values)}).ravel().tolist() == values
    with pytest.raises(MsdError, match="nan is not a condition"):
        space.conditions({"time": np.ma.masked_array(values, [False, True])})
    with pytest.raises(MsdError, match="nan is not a condition"):
        space.condition({"time": np.ma.masked})
