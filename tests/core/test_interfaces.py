"""What shared code may rely on, of any study and of any model."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

import msd_core as msd
from msd_core.figures.choice import figures_of
from msd_core.study.opening import data_in_memory, open_study, study_type
from tests.moving_fronts import circles

MODELS = msd.StandardModel, msd.PaperModel, msd.RefinedModel, msd.FrontModel


@pytest.fixture(scope="module", params=["airfoil", "fields"])
def study(request, small_dataset):
    if request.param == "airfoil":
        return open_study(small_dataset, grid=msd.Grid(60, 60))
    return open_study(data_in_memory(circles(heights=(1, 1.5, 2))))


@pytest.mark.slow
def test_a_study_scores_each_of_its_models_by_each_of_its_metrics(study):
    settings, subset = study.default_settings, study.judged_subset
    scores = {name: study.scores(name, settings, subset) for name in study.compared_models}
    for each in scores.values():
        assert list(each.means()) == list(study.metrics)
        assert getattr(each, study.solver_metric).shape == (len(study.subset(subset)),)
    assert list(study.trial(study.own_models[0], settings).estimate) == list(study.metrics)
    for table in (study.error_table(scores), figures_of(study).solver_table(scores)):
        assert len(table) > len(scores) and len({len(row) for row in table}) == 1


def test_a_studys_data_opens_as_the_same_study_again(study, tmp_path):
    (path := tmp_path / "again.nc").write_bytes(study.data_bytes())
    assert study_type(str(path)) is type(study)
    again = open_study(str(path), grid=msd.Grid(60, 60))
    np.testing.assert_allclose(again.cases.space.points, study.cases.space.points)
    np.testing.assert_array_equal(again.cases.is_test, study.cases.is_test)


def test_every_model_streams_what_it_predicts(study):
    for name in study.saved_models:
        model = study.model(name, study.default_settings)
        space, (field, *_) = model.space_, model.field_names_
        points = space.at_shares(np.array([[0.3], [0.45], [0.6]]))
        points[-1, 0] = 2 * space.high[0]
        streamed = [each.to_xarray() for each in model.stream(points)]
        assert [bool(each["extrapolated"]) for each in streamed] == [False, False, True]
        for point, found in zip(points, streamed, strict=True):
            single = model.predict(**space.named(point))
            single = single if isinstance(single, xr.Dataset) else single.to_xarray()
            assert [float(found[each]) for each in space.names] == point.tolist()
            assert set(found[field].dims) <= set(found.coords)
            for part in (field, f"{field}_mollified", f"{field}_sharp"):
                np.testing.assert_allclose(found[part], single[part], atol=1e-4)


def test_a_stream_computes_only_what_is_asked_for(study):
    model = study.model(study.best_model, study.default_settings)
    points = model.space_.at_shares(np.linspace(0, 1, 1_000_000)[:, None])
    tracemalloc.start()
    first = next(model.stream(points))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < first.variables[model.field_names_[0]].values.nbytes * len(points) / 100


@pytest.mark.parametrize("kind", MODELS)
def test_fitted_attributes_exist_only_after_a_fit(kind, small):
    model = kind(sigma=0.1)
    names = [name for name in dir(kind) if name.endswith("_") and not name.startswith("_")]
    assert not [name for name in [*names, "error_bars_", "parts_"] if hasattr(model, name)]
    with pytest.raises(NotFittedError):
        check_is_fitted(model)
    with pytest.raises(NotFittedError, match="Call fit") as caught:
        model.predict(alpha=2, mach=0.8)
    assert isinstance(caught.value, msd.MsdError)
    check_is_fitted(model.fit(circles() if kind is msd.FrontModel else small.train))
    assert all(hasattr(model, name) for name in names)
    assert model.parameters_.shape[1] == model.n_features_in_ == len(model.feature_names_in_)
    with pytest.raises(NotFittedError):
        check_is_fitted(clone(model))


@pytest.mark.slow
def test_predicting_from_a_file_imports_no_scikit_learn(study, tmp_path):
    model = study.model(study.best_model, study.default_settings)
    msd.save_model(model, tmp_path / "m.nc")
    condition = model.space_.named(model.space_.at_shares(0.4))
    flags = ["predict", "m.nc", "--out=p.nc", *(f"--set={k}={v}" for k, v in condition.items())]
    program = (
        f"import sys; from msd_core.cli.main import main; assert main({flags}) == 0; "
        "assert 'sklearn' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
