"""What a prediction offers, and the conventions that the library shares with its neighbours."""

from dataclasses import astuple

import numpy as np
import pytest
from sklearn.base import clone

from msd_core import (
    MsdError,
    PaperModel,
    RefinedModel,
    cross_validate,
    decompose,
    evaluate,
    pressure_loads,
)
from msd_core.airfoil.models.catalogue import MODELS
from tests.synthetic import cloud, make_case, outline, shaped_case, shock_position

SHAPED = {"alpha": 1.3, "mach": 0.77, "thickness": 0.14}


@pytest.fixture(scope="module", params=MODELS)
def model(request, family):
    return MODELS[request.param]().fit(family.train)


def integrated(wall, alpha):
    """Lift, drag and moment by the trapezoidal rule."""
    places, cp = (
        np.r_[wall.x, wall.x[0]] + 1j * np.r_[wall.y, wall.y[0]],
        np.r_[wall.cp, wall.cp[0]],
    )
    force = 1j * np.trapezoid(cp, places) * np.exp(-1j * np.radians(alpha))
    return force.imag, force.real, -np.trapezoid(cp * (places - 0.25).conj(), places).real


def test_the_loads_are_those_of_the_wall_around_its_own_airfoil(model):
    prediction = model.predict(**SHAPED)
    wall, grid = prediction.wall, prediction.domain.grid
    np.testing.assert_allclose(np.c_[wall.x, wall.y], outline(thickness=0.14)[:-1], atol=3e-4)
    assert astuple(prediction.loads) == pytest.approx(integrated(wall, 1.3), abs=1e-4)
    assert astuple(prediction.loads) == pytest.approx(astuple(wall.loads(1.3)), abs=1e-9)
    area = prediction.domain.solid.sum() * grid.dx * grid.dy
    assert area == pytest.approx(0.0817 * 0.14 / 0.12, rel=0.08)
    on_grid = pressure_loads(prediction.cp, 1.3, prediction.domain)
    assert on_grid.lift == pytest.approx(prediction.loads.lift, rel=0.05)


def test_at_keeps_the_shape_of_its_points_and_is_nan_outside(model):
    prediction = model.predict(**SHAPED)
    cp = prediction.at([[-0.51], [1.5], [1.51], [np.nan]], [0.3, -1, 1.01])
    assert np.isfinite(cp).tolist() == [[0, 0, 0], [1, 1, 0], [0, 0, 0], [0, 0, 0]]
    assert np.isnan(prediction.at(9, 9)) and prediction.at([], []).shape == (0,)
    assert prediction.at(0.2, 0.3) == pytest.approx(
        shaped_case(**SHAPED, points=np.tile([0.2, 0.3], (3, 1))).cp[0], abs=0.06
    )
    with pytest.raises(MsdError, match="one shape"):
        prediction.at([1, 2], [1, 2, 3])


def test_at_is_true_at_the_nose_where_the_grid_is_not(small):
    prediction, nose = RefinedModel().fit(small.train).predict(1.3, 0.77), outline()[52:67]
    true = make_case(1.3, 0.77, nose).cp
    on_grid = prediction.domain.grid.sample(prediction.cp, *nose.T)
    assert np.abs(prediction.at(*nose.T) - true).max() < 0.01 < 0.1 < np.abs(on_grid - true).max()


def test_thickness_moves_the_shock(family):
    model, x = RefinedModel().fit(family.train), np.linspace(0.2, 0.8, 121)
    for thickness in (0.09, 0.15):
        prediction = model.predict(1.3, 0.77, thickness=thickness)
        exact = shock_position(1.3, 0.77, 0.2) + 3 * (thickness - 0.12)
        assert x[np.gradient(prediction.at(x, 0.2)).argmax()] == pytest.approx(exact, abs=0.025)
    true = shaped_case(1.3, 0.77, 0.15, cloud(20, thickness=0.15)[-118:])
    assert np.abs(prediction.wall.cp - true.cp).mean() < 0.02


@pytest.mark.parametrize("fields", [True, False])
def test_many_predictions_equal_single_ones(model, fields):
    alphas, thicknesses = np.linspace(0, 3.3, 7), np.linspace(0.09, 0.15, 7)
    many = model.predict_many(alphas, 0.77, thickness=thicknesses, fields=fields)
    assert (many.cp is not None) == fields == ("cp" in many.to_xarray())
    for k, (alpha, thickness) in enumerate(zip(alphas, thicknesses, strict=True)):
        one = model.predict(alpha, 0.77, thickness=thickness)
        for name in ("x", "y", "cp"):
            np.testing.assert_allclose(
                getattr(many.wall, name)[k], getattr(one.wall, name), atol=1e-4
            )
        assert np.array(astuple(many.loads))[:, k] == pytest.approx(astuple(one.loads), abs=1e-5)
        assert not fields or np.abs(many.cp[k] - one.cp).max() < 1e-4
    assert many.extrapolated[[3, 6]].tolist() == [False, True]


def test_the_gradient_predicts_a_small_change_of_the_loads(model):
    gradient = model.gradient(**SHAPED)
    assert list(gradient) == list(SHAPED)
    for name, step in {"alpha": 0.01, "mach": 3e-4, "thickness": 2e-4}.items():
        ahead, behind = (
            np.array(astuple(model.predict(**SHAPED | {name: SHAPED[name] + each}).loads))
            for each in (step, -step)
        )
        slopes = (ahead - behind) / (2 * step)
        assert astuple(gradient[name]) == pytest.approx(slopes, abs=0.02 * np.abs(slopes).max())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda model: model.predict(1, 0.8), "thickness is missing. Give alpha, mach, thickness"),
        (lambda model: model.predict(1, 0.8, flap=1), "no parameter 'flap'.*mach, thickness"),
        (lambda model: model.predict(np.ones(2), 0.8, thickness=0.1), "call predict_many"),
        (lambda model: model.predict(1, 0.8, thickness=-0.1), "without thickness"),
        (lambda model: model.predict_many([1, 2], [0.8] * 3, thickness=0.1), "as many as"),
        (lambda model: model.predict_many([1, np.nan], 0.8, thickness=0.1), "not a flight"),
    ],
)
def test_a_bad_condition_is_explained(model, attempt, message):
    with pytest.raises(MsdError, match=message):
        attempt(model)


def test_scikit_learn_can_clone_and_reconfigure_a_model(small):
    fitted = PaperModel(sigma=0.1).fit(small.train)
    copy = clone(fitted)
    assert copy.get_params() == fitted.get_params() and copy.get_params()["sigma"] == 0.1
    assert repr(copy) == "PaperModel(sigma=0.1)"
    assert fitted.set_params(sigma=0.1).predict(1, 0.8)
    with pytest.raises(MsdError, match="not fitted"):
        fitted.set_params(sigma=0.05).predict(1, 0.8)
    assert fitted.settings.sigma == 0.05


def test_results_are_labelled_and_their_reprs_are_short(family_dataset, family):
    model = RefinedModel().fit(family.train).calibrate(family.train)
    snapshot, prediction, scores = family[9], model.predict(**SHAPED), evaluate(model, family.test)
    many, parts = model.predict_many([1, 2], 0.8, thickness=0.1), decompose(snapshot, family.train)
    for result in (snapshot, parts, prediction, many, family.test, scores):
        labelled = result.to_xarray()
        assert "thickness" in labelled
        assert all(
            {"units", "long_name"} <= set(each.attrs) for each in labelled.variables.values()
        )
    for result in (snapshot, parts, prediction, many):
        np.testing.assert_array_equal(result.to_xarray().cp.transpose(..., "y", "x"), result.cp)
    assert scores.to_xarray().jump_error.dims == ("case", "sector")
    things = [family_dataset, family, snapshot, snapshot.case, snapshot.flow(), snapshot.wall]
    things += [parts, *parts.frames.values(), model, prediction, *prediction.frames.values()]
    things += [many, many.wall, scores, model.band(prediction), prediction.domain]
    things += [cross_validate(family, model="refined")]
    assert [type(each) for each in things if len(repr(each)) > 400] == []
