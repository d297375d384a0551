import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from sklearn.compose import TransformedTargetRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import KNeighborsRegressor

from msd_core import MsdError, Settings
from msd_core.airfoil.models.context import fitter_for
from msd_core.airfoil.parameters import FLIGHT
from msd_core.numerics import gp
from msd_core.numerics.parameters import Parameter, Space
from msd_core.support.cache import Cache

RANDOM = np.random.default_rng(0)
INPUTS = RANDOM.uniform([0, 0.6], [9, 0.9], (90, 2))
QUERIES = RANDOM.uniform([1, 0.65], [8, 0.85], (10, 2))


def truth(inputs):
    alpha, mach = inputs.T
    waves = np.sin(alpha) * mach, np.cos(25 * mach) + alpha**2 / 40, np.sin(alpha / 2 + 15 * mach)
    return np.column_stack(waves) * [1, 1e4, 1e-3] + [0, 5e4, 0]


OUTPUTS = truth(INPUTS) + RANDOM.normal(size=(90, 3)) * [0.02, 1e3, 5e-5]
SHAPES = {"gp": RBF, "matern": lambda *args: Matern(*args, nu=1.5)}


def space_of(inputs):
    others = (Parameter(f"p{k}") for k in range(2, inputs.shape[1]))
    return Space((*FLIGHT, *others), inputs)


def fit_processes(inputs, outputs, correlation="gp"):
    return gp.fit_processes(space_of(inputs), outputs, correlation, Cache())


def fit_regression(inputs, outputs, settings):
    return fitter_for(space_of(inputs), settings, Cache())(outputs)


def predict(regression):
    return regression.predict(QUERIES)


def scikit_learn_twin(fitted, k):
    """scikit-learn's process at our hyperparameters, with only the amplitude left to fit."""
    shape = SHAPES[fitted.correlation](fitted.lengths[k], "fixed")
    kernel = ConstantKernel() * (shape + WhiteKernel(fitted.noises[k], "fixed"))
    return GaussianProcessRegressor(kernel, alpha=0, normalize_y=True).fit(INPUTS, OUTPUTS[:, k])


@pytest.mark.parametrize("correlation", SHAPES)
def test_predictions_equal_scikit_learns(correlation):
    fitted = fit_processes(INPUTS, OUTPUTS, correlation)
    expected = np.transpose([scikit_learn_twin(fitted, k).predict(QUERIES) for k in range(3)])
    np.testing.assert_allclose(predict(fitted), expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("correlation", SHAPES)
@pytest.mark.parametrize("k", range(3))
def test_likelihood_is_within_one_nat_of_scikit_learns_best(correlation, k):
    kernel = ConstantKernel() * SHAPES[correlation]([1, 1], (0.07, 14)) + WhiteKernel(0.01)
    optimized = GaussianProcessRegressor(
        kernel, normalize_y=True, n_restarts_optimizer=4, random_state=0
    ).fit(INPUTS / INPUTS.std(axis=0), OUTPUTS[:, k])
    ours = scikit_learn_twin(fit_processes(INPUTS, OUTPUTS, correlation), k)
    assert ours.log_marginal_likelihood() > optimized.log_marginal_likelihood() - 1


def test_outputs_do_not_influence_each_other():
    alone = predict(fit_processes(INPUTS, OUTPUTS[:, 1:2]))
    np.testing.assert_allclose(predict(fit_processes(INPUTS, OUTPUTS))[:, 1:2], alone, 1e-5)


def test_constant_outputs_are_stored():
    outputs = np.column_stack([np.zeros(90), np.full(90, 0.7), OUTPUTS[:, 0]])
    np.testing.assert_allclose(predict(fit_processes(INPUTS, outputs))[:, :2], [[0, 0.7]] * 10)


@pytest.mark.slow
def test_many_cases_are_all_used_though_searched_on_a_subset():
    inputs = np.random.default_rng(1).uniform([0, 0.6], [9, 0.9], (gp.SEARCH_CASES + 100, 2))
    fitted = fit_processes(inputs, truth(inputs))
    assert fitted.weights.all()
    assert (np.abs(predict(fitted) - truth(QUERIES)) < 1e-3 * truth(inputs).std(axis=0)).all()


def test_thin_plate_equals_scipys():
    scales = INPUTS.std(axis=0)
    fitted = fit_regression(INPUTS, OUTPUTS, Settings(regression="thin-plate"))
    expected = RBFInterpolator(INPUTS / scales, OUTPUTS)(QUERIES / scales)
    np.testing.assert_allclose(predict(fitted), expected, rtol=1e-6)


@pytest.mark.parametrize("regression", ["gp", "matern", "thin-plate"])
def test_one_varying_parameter_is_enough(regression):
    inputs = np.column_stack([np.full(15, 2.0), np.linspace(0.6, 0.9, 15)])
    fitted = fit_regression(inputs, np.sin(10 * inputs[:, 1:]), Settings(regression=regression))
    assert fitted.predict(np.array([[2, 0.777]])).item() == pytest.approx(np.sin(7.77), abs=2e-3)


def test_any_scikit_learn_regressor_can_be_used():
    fitted = fit_regression(INPUTS, OUTPUTS, Settings(regression=LinearRegression()))
    np.testing.assert_allclose(
        predict(fitted), LinearRegression().fit(INPUTS, OUTPUTS).predict(QUERIES)
    )


def test_a_failing_regressor_is_named():
    with pytest.raises(MsdError, match="KNeighborsRegressor"):
        fit_regression(INPUTS, OUTPUTS, Settings(regression=KNeighborsRegressor(-1)))


@pytest.mark.parametrize(
    "regressor",
    [
        KNeighborsRegressor(200),
        TransformedTargetRegressor(func=np.sign, inverse_func=np.log, check_inverse=False),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_regressor_that_fails_only_in_predict_is_named(regressor):
    fitted = fit_regression(INPUTS, OUTPUTS, Settings(regression=regressor))
    with pytest.raises(MsdError, match=r"(?s)Regressor.* failed to predict"):
        predict(fitted)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(("correlation", "axes"), [("gp", 3), ("matern", 3), ("gp", 5)])
def test_more_than_two_inputs_against_scikit_learn(correlation, axes):
    random = np.random.default_rng(axes)
    inputs, queries = np.split(random.random((180, axes)), [80])
    exact, unseen = (np.sin(6 * x[:, 0]) + x[:, 1] * x[:, 2] for x in (inputs, queries))
    outputs = exact + random.normal(0, 0.03, 80)
    fitted = fit_processes(inputs, outputs[:, None], correlation)
    shape = SHAPES[correlation](fitted.lengths[0], "fixed")
    twin, best = (
        GaussianProcessRegressor(kernel, alpha=0, normalize_y=True).fit(inputs, outputs)
        for kernel in (
            ConstantKernel() * (shape + WhiteKernel(fitted.noises[0], "fixed")),
            ConstantKernel() * SHAPES[correlation]([1] * axes, (0.02, 4)) + WhiteKernel(0.01),
        )
    )
    ours = fitted.predict(queries)[:, 0]
    np.testing.assert_allclose(ours, twin.predict(queries), atol=1e-6)
    assert np.std(ours - unseen) < 1.3 * np.std(best.predict(queries) - unseen)
