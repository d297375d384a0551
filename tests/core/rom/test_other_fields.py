"""Fields that are no pressure, parameters that span decades, and tables of conditions."""

import warnings

import numpy as np
import pandas as pd
import pytest

import msd_core as msd
from msd_core import Grid, MsdError, PaperModel, RefinedModel, Settings, StandardModel, to_grid
from tests.synthetic import make_sweep

GRID = Grid(50, 50)
MODELS = StandardModel, PaperModel, RefinedModel


def speed(flow):
    return np.hypot(flow.u, flow.v)


@pytest.mark.parametrize(
    ("field", "name"),
    [
        ("u", "u"),
        (lambda flow: flow.local_mach, "local_mach"),
        (speed, "speed"),
        (lambda flow: 2 * flow.cp, "field"),
    ],
)
def test_a_custom_field_keeps_its_name_and_has_no_loads(small_dataset, tmp_path, field, name):
    snapshots = to_grid(small_dataset, GRID, field=field)
    assert (snapshots.field_name, snapshots.has_loads) == (name, False)
    np.testing.assert_allclose(snapshots[0].to_xarray().cp, snapshots[0].flow().cp)
    for kind in MODELS:
        msd.save_model(kind().fit(snapshots.train), tmp_path / "m.nc")
        model = msd.load_model(tmp_path / "m.nc")
        one, many = model.predict(2, 0.8), model.predict_many([1, 2], 0.8)
        for labelled in (one.to_xarray(), many.to_xarray()):
            assert name in labelled and not {"cp", "wall_cp", "lift"} & set(labelled)
        assert name in repr(one)
        for result in (one, many):
            with pytest.raises(MsdError, match=f"{name}, which is no pressure"):
                _ = result.loads
        with pytest.raises(MsdError, match="has no loads"):
            model.gradient(2, 0.8)


def test_a_field_that_is_the_pressure_has_its_loads(small_dataset):
    usual, named = (to_grid(small_dataset, GRID, field=each).train for each in (None, "cp"))
    lift = RefinedModel().fit(usual).predict(2, 0.8).loads.lift
    assert RefinedModel().fit(named).predict(2, 0.8).loads.lift == pytest.approx(lift, rel=1e-3)
    with pytest.raises(MsdError, match="no field 'w'"):
        to_grid(small_dataset, GRID, field="w")


@pytest.mark.parametrize("kind", MODELS)
def test_a_parameter_over_decades_is_as_good_as_its_logarithm(kind, tmp_path):
    exponents = np.linspace(5, 8, 16)
    raw = to_grid(make_sweep(10**exponents, lambda re: 0.1 * np.log10(re) - 0.65), GRID)
    logarithm = to_grid(make_sweep(exponents, lambda exponent: 0.1 * exponent - 0.65), GRID)
    assert "logarithmic scale: reynolds" in repr(raw) and "logarithmic" not in repr(logarithm)
    np.testing.assert_array_equal(raw.parameters[:, 2], 10**exponents)
    msd.save_model(kind().fit(raw.train), tmp_path / "m.nc")
    ours, theirs = msd.load_model(tmp_path / "m.nc"), kind().fit(logarithm.train)
    prediction = ours.predict(2, 0.79, reynolds=2e6)
    assert prediction.condition["reynolds"] == 2e6 and not prediction.extrapolated
    twin = {"alpha": 2, "mach": 0.79, "reynolds": np.log10(2e6)}
    np.testing.assert_allclose(prediction.cp, theirs.predict(**twin).cp, atol=1e-3)
    with warnings.catch_warnings(action="ignore"):
        slope = ours.gradient(**prediction.condition)["reynolds"].lift
        by_exponent = theirs.gradient(**twin)["reynolds"].lift
    assert slope == pytest.approx(by_exponent / (2e6 * np.log(10)), rel=0.02)
    with pytest.raises(MsdError, match="a positive number"):
        ours.predict(2, 0.79, reynolds=0)


@pytest.mark.parametrize("values", [np.linspace(0.01, 1, 16), np.geomspace(0.02, 1, 16)])
def test_a_linear_effect_keeps_a_linear_scale(values):
    assert "logarithmic" not in repr(to_grid(make_sweep(values, lambda v: 0.3 * v - 0.15), GRID))


def test_a_table_of_conditions_gets_predictions_and_bands(small):
    model = RefinedModel().fit(small.train).calibrate(small.train)
    table = pd.DataFrame({"name": ["a", "b"], "mach": [0.75, 0.81], "alpha": [1, 2]}, index=[7, 3])
    bands = model.band(model.predict_many(table), 0.8)
    assert len(bands) == 2 and bands.cp.shape == (2, 100, 100)
    for band, alpha, mach in zip(bands, table.alpha, table.mach, strict=True):
        alone = model.band(model.predict(alpha, mach), 0.8)
        assert band.lift == pytest.approx(alone.lift)
        assert band.shocks["upper"] == pytest.approx(alone.shocks["upper"])
        np.testing.assert_allclose(band.cp, alone.cp, rtol=1e-3)
    assert model.band(model.predict_many(table.to_records(), fields=False)).cp is None
    with pytest.raises(MsdError, match="mach is missing"):
        model.predict_many(table[["alpha"]])


@pytest.mark.parametrize("name", ["standard", "paper"])
def test_a_gradient_that_contradicts_the_cases_warns(bundled, name):
    model = bundled.model(name, Settings())
    with pytest.warns(UserWarning, match="contradicts the neighbouring cases.*RefinedModel"):
        model.gradient(0, 0.62)


def test_a_gradient_that_agrees_with_the_cases_does_not(small):
    with warnings.catch_warnings(action="error"):
        StandardModel(regression="thin-plate").fit(small.train).gradient(2.2, 0.8)
