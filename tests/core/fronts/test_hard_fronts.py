"""Runs that share a clock, defaults that check themselves, and never worse than a spline."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from sklearn.base import clone

import msd_core as msd
from msd_core.fronts.data.reading import cases_of
from msd_core.fronts.evaluation.scores import cross_validate
from msd_core.fronts.models.defaults import defaults_of
from msd_core.study.fields import FieldSet, FieldStudy
from msd_core.study.opening import open_study
from msd_core.tuning.search import suggest
from tests.moving_fronts import error
from tests.samples import SAMPLES, needs_samples

pytestmark = pytest.mark.filterwarnings("ignore:.*(too far apart|no better)")
X = np.linspace(0, 1, 200)


def fit(data, **settings):
    return msd.FrontModel(**settings).fit(data, progress=False)


def series(values, times, x=X, **about):
    return xr.Dataset({"p": (("time", "x"), values)}, {"time": times, "x": ("x", x, about)})


def bouncing(speed, time, height=1.0):
    """A shock that runs from x = 0.1 to the wall at 1, and then back on top of itself."""
    reached = 0.1 + speed * time
    return height * (2 + np.tanh((reached - X) / 0.01) + np.tanh((reached - 2 + X) / 0.01))


def runs(speeds, heights=(1.0,), is_ragged=False):
    rows = [
        (speed, height, time)
        for k, speed in enumerate(speeds)
        for height in heights
        for time in np.linspace(
            0.03 * k * is_ragged, 1 + 0.1 * (k % 2) * is_ragged, 16 + k * is_ragged
        )
    ]
    values = [bouncing(speed, time, height) for speed, height, time in rows]
    columns = {
        n: ("case", v) for n, v in zip(("speed", "height", "time"), np.transpose(rows), strict=True)
    }
    return xr.Dataset({"p": (("case", "x"), values)} | columns, {"x": X})


@pytest.fixture(scope="module")
def clocked():
    return fit(runs([1, 1.25, 1.5, 1.75]))


@pytest.mark.parametrize(
    "options",
    [{}, {"is_ragged": True}, {"heights": (1, 2)}],
    ids=["even", "ragged", "two parameters"],
)
def test_a_clock_follows_a_reflection_that_comes_sooner_in_faster_runs(options):
    model = fit(data := runs([1, 1.25, 1.5, 1.75], **options))
    assert "share a clock" in repr(model)
    plain = fit(replace(cases_of(data), clock=None, key=f"plain {options}"))
    height = np.mean(options.get("heights", 1))
    times = np.linspace(0.55, 0.8, 9)  # while one neighbour has reflected, and the other has not

    def worst(each):
        found = each.predict_many(speed=1.37, height=height, time=times).p.values
        return max(
            error(p, bouncing(1.37, t, height))
            for p, t in zip(found, times, strict=True)
            if abs(t - 0.657) > 0.04
        )

    assert worst(model) < 0.5 * worst(plain)
    assert msd.evaluate(model, data).rel_l2.max() < 1e-3


def test_the_clock_reads_the_distance_that_the_shock_has_come(clocked):
    points = np.array([[1.1, 1, 0.7], [1.4, 1, 0.55], [1.54, 1, 0.5]])
    readings = clocked.parts_.registration.placed(points)[:, 2]
    assert np.ptp(readings) < 0.03 * readings.mean()


@pytest.mark.parametrize("time", [0.0, 0.5, 0.97, 1.0])
def test_predictions_stay_continuous_between_runs(clocked, time):
    found = clocked.predict_many(speed=np.linspace(1, 1.75, 601), time=time).p.values
    assert np.abs(np.diff(found, axis=0)).mean(axis=1).max() < 0.01  # the shock alone gives 0.0025


@pytest.mark.slow
def test_files_bands_gradients_and_folds_follow_the_clock(clocked, tmp_path):
    msd.save_model(clocked.calibrate(), tmp_path / "model.nc")
    loaded, at = msd.load_model(tmp_path / "model.nc"), {"speed": 1.37, "time": 0.4}
    assert (found := loaded.predict(**at)).identical(clocked.predict(**at)) and repr(
        loaded
    ) == repr(clocked)
    assert (abs(found.p - bouncing(**at)) <= loaded.band(found).p).mean() > 0.8
    slopes = loaded.gradient(**at)
    assert [slopes[n].p.mean() for n in at] == pytest.approx([2 * 0.4, 2 * 1.37], rel=0.15)
    plain = replace(clocked.cases_, clock=None, key="no clock")
    ours, theirs = (
        cross_validate(each, msd.FrontSettings(), "front").held_out["rel_l2"]
        for each in (clocked.cases_, plain)
    )
    assert ours < theirs


def test_runs_that_need_no_clock_get_none():
    data = runs([0.6] * 4).assign(speed=("case", np.repeat([1.0, 2, 3, 4], 16)))
    assert "clock" not in repr(fit(data.assign(p=data.p * data.speed)))


def spike(offset, tail=0.03):
    return 1 + np.exp(-np.abs(offset) / tail) * (1 - np.tanh(offset / 0.0005)) / 2


@pytest.fixture(scope="module")
def tails():
    x, times = np.linspace(0, 1, 2400), np.arange(13.0)
    return series(spike(x - 0.15 - 0.05 * times[:, None]), times, x)


def test_a_tail_moves_with_its_shock_and_the_choice_is_told_and_saved(tails, tmp_path):
    model, truth = clone(msd.FrontModel()).fit(tails), spike(tails.x.values - 0.475)
    assert error(model.predict(time=6.5).p.values, truth) < 0.03
    assert model.parts_.survey.travel == pytest.approx(0.05, rel=0.1)
    assert "lower thresholds did clearly better" in repr(model)
    msd.save_model(model, tmp_path / "model.nc")
    assert (
        msd.load_model(tmp_path / "model.nc").predict(time=6.5).identical(model.predict(time=6.5))
    )
    usual = FieldStudy(FieldSet.of(tails, "tails")).default_settings
    assert (usual.s0, usual.s1) == model.parts_.thresholds


@pytest.mark.parametrize("given", [{"s0": 0.01}, {"s1": 0.04}, {"sigma": 0.02}])
def test_a_given_setting_is_never_changed_even_if_it_is_the_default(tails, given):
    ((name, value),) = given.items()
    assert getattr(fit(tails, **given).parts_.settings, name) == value


@pytest.mark.slow
def test_tuning_moves_sigma_and_the_thresholds_together(tails):
    study, start = (
        FieldStudy(FieldSet.of(tails, "tails")),
        msd.FrontSettings(sigma=0.04, s0=0.01, s1=0.04),
    )
    trials = list(suggest(start, lambda many: (study.trial("front", each) for each in many), 8))
    best = min(trials, key=lambda each: each.held_out["rel_l2"])
    assert best.settings.s1 < 0.01 and best.held_out["rel_l2"] < 0.5 * trials[0].held_out["rel_l2"]


@pytest.mark.parametrize(("count", "speed"), [(2, 0.1), (3, -0.1), (5, 0.06)])
def test_like_waves_on_a_ring_are_not_swapped(count, speed):
    x, times = np.arange(600) / 600, np.arange(12.0)

    def waves(time):
        heights = 1 + 0.02 * np.cos(2.5 * time + 2 * np.pi * np.arange(count) / count)
        gaps = (x - np.arange(count)[:, None] / count - speed * time + 0.5) % 1 - 0.5
        return heights @ np.exp(-((gaps / 0.015) ** 2))

    model = fit(series(list(map(waves, times)), times, x, period=1))
    assert max(error(model.predict(time=t).p.values, waves(t)) for t in times[:-1] + 0.5) < 0.1


def test_resolved_fronts_that_hardly_move_get_a_spline(tmp_path):
    x, times = np.linspace(-1, 1, 40), np.linspace(0, 1, 12)

    def grain(time):
        return np.tanh((np.sqrt(0.36 - 0.2 * time) - np.hypot(x, x[:, None])) / 0.08)

    data = xr.Dataset(
        {"p": (("time", "y", "x"), list(map(grain, times)))}, {"time": times, "y": x, "x": x}
    )
    with pytest.warns(UserWarning, match="predictions use the spline"):
        msd.save_model(msd.FrontModel().fit(data), tmp_path / "model.nc")
    found = msd.load_model(tmp_path / "model.nc").predict(time=0.5)
    assert error(found.p.values, grain(0.5)) < 2e-4 and abs(found.p_sharp).max() > 0.1


@pytest.mark.parametrize("unit", [1, 1e-9, 1e3])
@pytest.mark.parametrize("last", [4000, 40_000])
def test_early_times_are_distinct_and_do_not_spoil_the_next_gap(unit, last):
    def state(time):
        return np.tanh((0.2 + 0.6 * time / last - X) / 0.03) + np.exp(-time / 2) * np.sin(9 * X)

    times = np.r_[0:6, np.linspace(0, last, 21)[1:]]
    model = fit(data := series(list(map(state, times)), unit * times))
    assert len(model.parameters_) == len(times) and msd.evaluate(model, data).rel_l2.max() < 1e-3
    assert error(model.predict(time=unit * last / 40).p.values, state(last / 40)) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tube", "step", "wing"])
def test_the_check_keeps_the_usual_defaults_on_the_bundled_sets(name):
    study = open_study(name)
    checked = defaults_of(study.training.merged)
    assert checked.survey.completed(msd.FrontSettings()) == study.as_used(msd.FrontSettings())
    assert checked.moves_fronts and not study.registration().clock


@pytest.mark.slow
@needs_samples
@pytest.mark.parametrize(
    ("name", "field", "limit"),
    [
        ("blast_runs", "density", 0.05),
        ("tube_runs", "density", 0.038),
        ("rotating_detonation", "rho", 0.13),
        ("shrinking_grain", "CON", 0.0056),
    ],
)
def test_hard_sets(name, field, limit):
    data = msd.load_fields(SAMPLES / f"{name}.nc")
    (along,) = data.time.dims
    data = data.isel({along: data.time.values >= 1000}) if field == "CON" else data
    is_test = data.split.values == "test" if "split" in data else np.arange(data.time.size) % 2 == 1
    scores = msd.evaluate(fit(data.isel({along: ~is_test})), data.isel({along: is_test}))
    assert scores.field_means()[field] < limit
