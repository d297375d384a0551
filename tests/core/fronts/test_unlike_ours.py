"""The front model on long, noisy, uneven and bounded data."""

import numpy as np
import pytest
import xarray as xr
from sklearn.utils.validation import check_is_fitted

import msd_core as msd
from msd_core import FrontModel
from msd_core.fronts.data.reading import cases_of
from msd_core.fronts.evaluation.bands import is_at_front
from tests.moving_fronts import circle, error, step, steps

X = np.linspace(0, 1, 100)


def series(time, values, x=X):
    return xr.Dataset({"p": (("time", "x"), values)}, {"time": time, "x": x})


def lines(steps):
    return np.r_[0, np.cumsum(steps)] / np.sum(steps)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The model is no better")
def test_a_long_noisy_series_comes_back_and_its_noise_is_not_amplified():
    time, rng = np.linspace(0, 0.5, 700), np.random.default_rng(0)
    values = step(X, time[:, None], width=0.03) + rng.normal(0, 0.02, (700, 100))
    model, between = FrontModel().fit(series(time, values)), rng.uniform(0, 0.5, 30)
    np.testing.assert_allclose(model.predict_many(time=time[::35]).p, values[::35], atol=1e-5)
    found = model.predict_many(time=between).p
    assert float(np.std(found - step(X, between[:, None], width=0.03))) < 0.02
    assert model.suspects_ == ()


@pytest.mark.parametrize(
    ("x", "labels"),
    [
        (X, X.round(3)),
        (lines(np.linspace(1, 1.1, 99)), None),
        (lines(np.geomspace(1, 3, 99)), None),
        (lines(np.repeat([2, 1, 2], 33))[::-1], None),
    ],
)
def test_an_uneven_line_costs_little_and_keeps_the_width_of_sigma(x, labels):
    def fitted(x, labels):
        time = np.linspace(0, 0.5, 9)
        data = series(time, step(x, time[:, None], width=0.012), x if labels is None else labels)
        model, times = FrontModel(sigma=0.08).fit(data), np.linspace(0.1, 0.4, 8)
        found = model.predict_many(time=times)
        smooth = np.interp(X, np.sort(x), found.p_mollified.values[3, x.argsort()])
        return error(found.p, step(x, times[:, None], width=0.012)), smooth

    (even, usual), (uneven, smooth) = fitted(X, None), fitted(x, labels)
    assert uneven < 3 * even and np.abs(smooth - usual).max() < 0.01


def test_a_stretched_grid_is_modelled_on_its_own_lines_also_once_saved(tmp_path):
    def fitted(x):
        time = np.linspace(0, 0.24, 7)
        values = circle(x, x[:, None], time[:, None, None], width=0.015)
        data = xr.Dataset({"p": (("time", "y", "x"), values)}, {"time": time, "x": x, "y": x})
        model = FrontModel().fit(data)
        return model, error(model.predict(time=0.1).p, circle(x, x[:, None], 0.1, width=0.015))

    (_, even), (model, uneven) = (
        fitted(np.linspace(0, 1, 64)),
        fitted(lines(1.004 ** np.arange(63))),
    )
    assert uneven < 1.5 * even
    msd.save_model(model, tmp_path / "m.nc")
    assert msd.load_model(tmp_path / "m.nc").predict(time=0.1).equals(model.predict(time=0.1))


def drops(time):
    """The volume fraction of a falling drop, whose rim is a cell and a half thick."""
    x = (np.arange(48) + 0.5) / 48
    outside = np.hypot(x - 0.5, x[:, None] - 0.7 + 0.4 * time[:, None, None]) - 0.15
    water = ("time", "y", "x"), np.clip(0.5 - 32 * outside, 0, 1)
    density = water[0], 1.2 + 1000 * water[1]
    return xr.Dataset({"water": water, "density": density}, {"time": time, "x": x, "y": x})


def test_an_interface_keeps_its_bounds_its_band_and_an_honest_estimate():
    data, test = drops(np.linspace(0, 1, 15)), drops(np.random.default_rng(0).random(12))
    model = FrontModel().fit(data).calibrate()
    found = model.predict_many(test)
    assert found.water.min() >= 0 and found.water.max() <= 1 and found.density.min() > 0
    np.testing.assert_allclose(found.water_mollified + found.water_sharp, found.water, atol=1e-12)
    is_held = abs(found.water.values - test.water.values) <= model.band(found).water.values
    assert is_held[(test.water.values > 0) & (test.water.values < 1)].mean() > 0.75
    trial = msd.cross_validate(data)
    assert trial.is_lower_bound and "at least" in repr(trial)
    assert 0.6 < msd.evaluate(model, test).rel_l2.mean() / trial.estimate["rel_l2"] < 1.6


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tube", "step"])
def test_the_band_holds_at_the_fronts_of_the_bundled_sets(name):
    data = msd.load_fields(name)
    train, test = (data.isel(case=data.split == each) for each in ("train", "test"))
    model = FrontModel().fit(train).calibrate()
    cases, found = model.cases_, model.predict_many(test)
    truth, guess, width = (
        np.stack([cases.places.read(each[field]) for field in cases.names], axis=1)
        for each in (test, found, model.band(found))
    )
    at_fronts = np.array([is_at_front(model.parts_, each) for each in cases.standardized(truth)])
    assert 0.8 < (abs(guess - truth) <= width)[at_fronts].mean() < 0.97


def test_a_constant_field_has_no_relative_error_and_lowers_no_mean():
    data, test = steps(), steps(6)
    alone = msd.evaluate(FrontModel().fit(data), test)
    both = msd.evaluate(
        FrontModel().fit(data.assign(w=0 * data.p + 0.1)), test.assign(w=0 * test.p + 0.1)
    )
    assert both.means() == pytest.approx(alone.means(), rel=0.01)
    assert np.isnan(both.field_means()["w"])


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_shared_start_a_phase_and_an_exact_fit_draw_no_warning():
    runs = steps(12, np.linspace(1, 2, 4))
    runs["p"] = runs.p.where(runs.time > 0, 0) + 0.3 * np.sin(6 * runs.x) * runs.time * runs.height
    assert cases_of(runs).suspects == ()
    time = np.arange(41) / 32
    swinging = step(X, 0.25 + 0.2 * np.sin(2 * np.pi * (time[:, None] % 1)), width=0.03)
    FrontModel().fit(series(time, swinging + 0.2 * np.sin(5 * X + 2 * np.pi * (time[:, None] % 1))))
    FrontModel().fit(series(time, np.sin(3 * X) * (1 + time[:, None])))


def test_a_spoiled_case_is_still_found_in_a_long_series():
    time = np.linspace(0, 0.5, 450)
    values = step(X, time[:, None], width=0.03) + 0.3 * np.sin(7 * X + 9 * time[:, None])
    values[333] *= 0.9
    assert [each.index for each in cases_of(series(time, values)).suspects] == [333]


def test_it_follows_scikit_learns_conventions():
    model = FrontModel()
    assert not hasattr(model, "sigma_")
    model.sigma = 0.05
    check_is_fitted(model.fit(steps()))
    assert model.sigma == model.sigma_ == 0.05
