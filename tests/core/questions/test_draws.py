"""Weights, histograms, many draws and the model's own error in `propagate`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import msd_core as msd
from msd_core.cli.main import main
from msd_core.questions import collector

from .conftest import X

PLACE = stats.norm(0.5, 0.05)


@pytest.mark.parametrize("draws", [300, 1024])
def test_quantiles_are_those_of_all_the_draws(stepper, draws):
    levels = [0, 0.01, 0.5, 1]
    found = msd.propagate(stepper, {"place": PLACE, "height": 1.5}, draws=draws, quantiles=levels)
    every = stepper.predict_many(place=found.place.values, height=1.5).p
    np.testing.assert_allclose(
        found.p_quantile, np.quantile(every, levels, 0, method="hazen"), atol=1e-5
    )


def test_quantiles_that_cannot_be_right_say_so(stepper, monkeypatch):
    monkeypatch.setattr(collector, "_MAX_SHELVED", 1000)
    with pytest.warns(UserWarning, match="each quantile is a mean over blocks"):
        msd.propagate(stepper, {"place": PLACE, "height": 1.5}, draws=300)


@pytest.mark.parametrize("place", [0.5, PLACE])
@pytest.mark.parametrize("name", ["weight", "Probability"])
def test_rows_count_by_their_weights(stepper, name, place):
    rows = {"place": place, "height": [1, 1.5, 2], name: [7, 0, 1]}
    found = msd.propagate(stepper, rows if place is PLACE else pd.DataFrame(rows))
    assert [found.p_mean[-1], found.p_std[-1]] == pytest.approx([9 / 8, 7**0.5 / 8], abs=0.002)
    for wrong in ([1, -1, 1], [0, 0, 0], [1, 2]):
        with pytest.raises(msd.MsdError, match=f"{name}|weights"):
            msd.propagate(stepper, rows | {name: wrong})


@pytest.mark.parametrize("density", [False, True])
def test_a_histogram_is_a_distribution(stepper, density):
    heights = np.r_[np.linspace(1, 1.2, 30, endpoint=False), np.linspace(1.2, 2, 10)]
    counted = np.histogram(heights, [1, 1.2, 2], density=density)
    for given in (counted, stats.rv_histogram(counted, density=density)):
        found = msd.propagate(stepper, {"place": 0.5, "height": given})
        assert found.p_mean[-1] == pytest.approx(0.75 * 1.1 + 0.25 * 1.6, abs=0.003)


def test_a_list_beside_a_distribution_shares_the_draws(stepper):
    found = msd.propagate(stepper, {"place": PLACE, "height": [1, 2]})
    np.testing.assert_allclose(found.p_mean, 1.5 * PLACE.cdf(X), atol=0.03)


def test_the_models_error_widens_a_certain_condition_to_its_band(stepper, run):
    msd.save_model(stepper, "m.nc")
    model, at = msd.load_model("m.nc"), {"place": 0.43, "height": 1.7}
    found = msd.propagate(model, at | {"height": [1.7] * 200}, model_error=True)
    prediction = model.predict(**at)
    upper = (prediction.p + model.band(prediction).p).values
    np.testing.assert_allclose(found.p_quantile[-1], upper, atol=1e-3)
    assert (found.p_quantile[0] >= -1e-6).all() and abs(upper - prediction.p).max() > 0.002
    pd.DataFrame({"place": [0.4, 0.5], "weight": [3, 1]}).to_csv("draws.csv", index=False)
    said = run("propagate m.nc --cases draws.csv --set height=1 --model-error --out s.nc")
    assert "own error is included" in said and "256 draws" in said


def test_with_its_error_an_interval_holds_the_solvers_wall(bundled, rae2822):
    model, shares = bundled.calibrated(msd.Settings()), []
    for each in list(rae2822.test)[::20]:
        at = each.case.condition | {"alpha": stats.norm(each.case.alpha, 1e-4)}
        found = msd.propagate(model, at, draws=32, model_error=True)
        truth = each.wall.resampled(each.wall.cp, model.predict(**each.case.condition).wall)
        low, _, high = found.wall_cp_quantile.values
        shares.append(np.mean((low <= truth) & (truth <= high)))
    assert np.mean(shares) > 0.8 and found.lift.std() > 1e-4
    with pytest.raises(msd.MsdError, match="no error bars"):
        msd.propagate(bundled.model("standard", msd.Settings()), at, model_error=True)


@pytest.mark.parametrize(
    "line",
    [
        "propagate m.nc --normal place=0.5,0.1 --set height=1 --out s.csv",
        "propagate m.nc --normal place=0.5,0.1 --set height=1 --out s.csv",
        "predict m.nc --set place=0.5 --set height=1 --out s.DAT",
        "fit --data tube --out s.pkl",
        "decompose --data tube --set time=0.1 --set p_left=1 --out s.vts",
        "import cases.csv --fields p --out s.npz",
        "report --data tube --out s.pdf",
        "animate --data tube --out s.mp4",
        "tune --data tube --out s.nc",
    ],
)
def test_no_command_writes_under_another_formats_suffix(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(line.split()) and "names another format" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
