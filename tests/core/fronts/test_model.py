"""Predictions, against closed forms and the solver's values."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.interpolate import RBFInterpolator
from sklearn.base import clone

import msd_core as msd
from msd_core import FrontModel, MsdError
from msd_core.numerics.folds import crossed_folds
from msd_core.study.fields import FieldSet, FieldStudy
from tests.moving_fronts import circle, circles, error, step, steps, study_of
from tests.samples import SAMPLES, needs_samples

pytestmark = pytest.mark.filterwarnings("error:The (model|cases)")


@pytest.mark.parametrize("time", [0.03, 0.2, 0.33, 0.45])
def test_a_step_translates(time):
    data = steps()
    found = FrontModel().fit(data).predict(time=time).p
    truth = step(data.x, time)
    assert error(found, truth) < 0.015 < 0.08 < error(data.p.interp(time=time), truth)


@pytest.mark.parametrize("time", [0.02, 0.1, 0.21])
def test_a_circle_grows(circle_model, time):
    found = circle_model.predict(time=time).p
    assert error(found, circle(found.x, found.y, time).T) < 0.05
    assert (found.isnull() == circles().p[0].isnull()).all()


def test_training_cases_are_reproduced_and_predictions_continuous(tube):
    model, train, _ = tube
    found = model.predict_many(train)
    np.testing.assert_allclose(found.density, train.density, atol=2e-5)
    assert not found.extrapolated.any()
    # Across cases and across the changes of anchor, a step 100 times shorter changes far less.
    for time in np.linspace(0.16, 0.24, 13):
        here, near = (model.predict(p_left=0.9, time=time + gap).density for gap in (-1e-6, 1e-6))
        assert abs(here - near).max() < 2e-3


def test_extrapolation_is_flagged(tube):
    found = tube[0].predict_many(p_left=[1, 1.5, 1], time=[0.2, 0.2, 0.01])
    assert found.extrapolated.values.tolist() == [False, True, True]
    assert np.isfinite(found.density).all()


def test_many_predictions_are_the_single_ones(tube):
    many = tube[0].predict_many(pd.DataFrame({"p_left": [0.7, 1.3], "note": "a"}), time=0.21)
    xr.testing.assert_identical(many.isel(case=1), tube[0].predict(p_left=1.3, time=0.21))


def scores_of(data):
    study = study_of(data)
    return (
        study.scores(name, msd.FrontSettings(), "test").field_means()
        for name in ("front", "spline")
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["step", "tube"])
def test_the_bundled_sets_meet_the_promise(name):
    ours, spline = scores_of(msd.load_fields(name))
    assert all(ours[field] <= 0.028 and spline[field] > 0.075 for field in ("density", "pressure"))


@pytest.mark.slow
@needs_samples
@pytest.mark.parametrize(
    ("name", "most"),
    [("quadrants", 0.014), ("bump", 0.036), ("riemann_low", 0.021), ("foam_step", 0.25)],
)
def test_other_peoples_sets_meet_the_promise(name, most):
    data = msd.load_fields(SAMPLES / f"{name}.nc")
    with warnings.catch_warnings(record=True, action="always") as said:
        model = FrontModel().fit(data.sel(case=data.split == "train"))
    assert msd.evaluate(model, data.sel(case=data.split == "test")).means()["rel_l2"] <= most
    assert ["too far apart" in str(each.message) for each in said] == (
        [True] if name == "foam_step" else []
    )


def test_scores_are_the_stated_measure_and_the_spline_is_scipys(tube):
    model, train, test = tube
    found, scores = model.predict_many(test), msd.evaluate(model, test)
    expected = list(map(error, found.pressure.values, test.pressure.values))
    np.testing.assert_allclose(scores.to_xarray().pressure_rel_l2, expected, rtol=1e-4)
    known, wanted = (np.c_[each.p_left, each.time] for each in (train, test))
    spline = RBFInterpolator(known / known.std(0), train.pressure)(wanted / known.std(0))
    ours = study_of(msd.load_fields("tube")).scores("spline", model.settings, "test")
    expected = list(map(error, spline, test.pressure.values))
    np.testing.assert_allclose(ours.by_field["pressure"], expected, rtol=1e-3)


def test_folds_leave_out_whole_runs_and_whole_times(tube):
    points = tube[0].parameters_
    folds = crossed_folds(tube[0].cases_.space)
    for kept, held in zip(folds.kept, folds.held_out, strict=True):
        assert held.any() and not any(np.isin(each[held], each[kept]).any() for each in points.T)


@pytest.mark.slow
def test_cross_validation_foresees_the_test_error(tube):
    model, _, test = tube
    data = msd.load_fields("tube")
    trial, error = msd.cross_validate(data), msd.evaluate(model, test).means()["rel_l2"]
    assert 0.6 * error < trial.estimate["rel_l2"] < 1.6 * error
    assert msd.cross_validate(data, model="spline").estimate["rel_l2"] > 2 * error
    spoiled = data.assign(density=data.density.where(data.split == "train", 7.0))
    assert msd.cross_validate(spoiled).held_out["rel_l2"] == trial.held_out["rel_l2"]


def test_bands_cover_the_solvers_values(tube):
    model, train, test = tube
    found = model.calibrate(train).predict_many(test)
    for level, least, most in ((0.9, 0.86, 0.97), (0.5, 0.4, 0.85)):
        inside = abs(found.pressure - test.pressure) <= model.band(found, level).pressure
        assert least < inside.mean() < most
    with pytest.raises(MsdError, match="same cases"):
        model.calibrate(test)


def test_the_split_and_the_frames_shorten_the_spectra(tube):
    model, train, _ = tube
    pods = {name: model.pod(name, "pressure") for name in model.ensembles_}
    ranks = {name: int((pod.energy_fraction.cumsum() < 0.99).sum()) for name, pod in pods.items()}
    assert 2 * ranks["mollified"] < ranks["standard"] and 2 * ranks["aligned"] < ranks["sharp"]
    whole = pods["standard"]
    singular = np.linalg.svd(train.pressure - train.pressure.mean("case"), compute_uv=False)
    np.testing.assert_allclose(whole.singular_values[:20], singular[:20], rtol=1e-4)
    left = whole.coefficients @ whole.modes + whole["mean"] - train.pressure
    assert np.linalg.norm(left) == pytest.approx(
        np.linalg.norm(singular[whole.sizes["mode"] :]), rel=1e-3
    )


def test_it_is_an_estimator(tube):
    twin = clone(FrontModel(sigma=0.03))
    assert twin.get_params() == {"sigma": 0.03, "s0": 0.01, "s1": 0.04, "kernel": "wendland"}
    assert twin.fit(tube[1]).sigma_ == 0.03 != tube[0].sigma_
    with pytest.raises(MsdError, match="not fitted"):
        twin.set_params(s0=0.02).predict(p_left=1, time=0.2)


def test_it_says_when_it_is_no_better_than_a_spline():
    data = steps()
    with pytest.warns(UserWarning, match="no better than a plain spline"):
        FrontModel().fit(data.assign(p=np.sin(3 * data.x + 0 * data.time) * np.exp(data.time)))


def test_it_says_when_the_settings_do_far_worse_than_the_defaults(tube):
    with pytest.warns(UserWarning, match="σ or the thresholds leave fronts in p̃.*the defaults"):
        FrontModel(sigma=1e-4).fit(tube[1])


def test_it_says_where_cases_are_too_far_apart():
    data = msd.load_fields("tube")
    train = data.sel(case=data.split == "train")
    sparse = train.sel(case=np.isin(train.time, np.unique(train.time)[::6]))
    with pytest.warns(UserWarning, match="too far apart in time.*Add a case at p_left"):
        model = FrontModel().fit(sparse)
    assert not np.isclose(model.next_cases(1)[0]["time"], sparse.time).any()


def test_a_spoiled_case_is_named(tube):
    train = tube[1].copy(deep=True)
    train.density[32] *= 1.5
    train.pressure[32] *= 1.5
    with pytest.warns(UserWarning, match="One case is suspect"):
        assert [each.index for each in FrontModel().fit(train).suspects_] == [32]


def test_a_fit_reports_progress_and_can_be_cancelled():
    model, seen = FrontModel().fit(steps()), []
    before = model.predict(time=0.1)

    def cancel(task, fraction):
        seen.append(task)
        if task == "Following the fronts" and fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.fit(steps(11, nodes=301), progress=cancel)
    assert len(set(seen)) > 1 and model.predict(time=0.1).identical(before)


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 6])
def test_scattered_cases_of_many_parameters(count):
    random, x = np.random.default_rng(0), np.linspace(0, 1, 200)
    points, pull = random.random((20 * count + 5, count)), np.linspace(1, 2, count)
    values = step(x, 0.45 * (points @ pull / pull.sum())[:, None], 1 + points[:, :1] / 2, 0.006)
    data = xr.Dataset(
        {"p": (("case", "x"), values)}
        | {f"a{k}": ("case", each) for k, each in enumerate(points.T)},
        {"x": x},
    )
    model = FrontModel().fit(data.isel(case=slice(5, None)))
    assert msd.evaluate(model, data.isel(case=slice(5))).means()["rel_l2"] < 0.03


def test_a_warning_names_the_setting_that_was_moved(tube):
    study = FieldStudy(FieldSet.of(tube[1], "tube"))
    assert study.warning("front", study.default_settings) == ""
    said = study.warning("front", study.default_settings.replace(sigma=1e-4, kernel="gaussian"))
    assert "poorly with σ = 0.0001." in said and "kernel" not in said
