import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msd_core import (
    MsdError,
    PaperModel,
    Settings,
    StandardModel,
    decompose,
    evaluate,
    load_model,
    save_model,
)
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.airfoil.settings import SPECS


def test_errors_on_the_bundled_test_cases(bundled):
    standard, paper = (
        bundled.scores(name, Settings(), "test").means() for name in ("standard", "paper")
    )
    assert standard["rel_l2"] <= 0.09
    assert paper["rel_l2"] <= 0.045
    assert paper["rel_l2"] <= (1 - 0.312) * standard["rel_l2"]
    assert paper["cp_mae"] < standard["cp_mae"]


def test_mollification_lowers_the_rank(bundled):
    plain = bundled.model("standard", Settings()).pods()["standard"]
    pods = bundled.model("paper", Settings()).pods()
    assert list(pods) == ["mollified", "I", "II", "III", "IV"]
    assert pods["mollified"].rank < plain.rank / 2


def test_a_prediction_is_the_sum_of_its_parts(bundled):
    prediction = bundled.model("paper", Settings()).predict(6.2, 0.885)
    assert list(prediction.corrections) == list(prediction.frames) == ["I", "II", "III", "IV"]
    total = prediction.mollified + sum(prediction.corrections.values())
    np.testing.assert_allclose(prediction.values, total, atol=0.02)
    np.testing.assert_array_equal(bundled.domain.fill(total.copy()), total)
    np.testing.assert_allclose(prediction.cp * 0.5 * (340 * 0.885) ** 2, total, atol=0.02)


def test_presence_switches_the_corrections(bundled):
    calm = bundled.model("paper", Settings()).predict(0.2, 0.63)
    assert not calm.corrections
    assert all(0 <= value < 0.5 for value in calm.presence.values())


def test_the_predicted_frame_matches_that_of_an_unseen_case(small):
    model = PaperModel().fit(small.train)
    for snapshot in small.test:
        predicted = model.predict(snapshot.case.alpha, snapshot.case.mach).frames["I"]
        actual = decompose(snapshot, small.train).frames["I"]
        assert predicted.centre == pytest.approx(actual.centre, abs=0.02)


@pytest.mark.parametrize("name", MODELS)
def test_queries_outside_the_training_range_are_flagged(small, name):
    model = MODELS[name]().fit(small.train)
    queries = [(0, 0.7), (4, 0.88), (4.1, 0.8), (2, 0.69), (-80, 9)]
    predictions = [model.predict(*query) for query in queries]
    assert [each.extrapolated for each in predictions] == [False, False, True, True, True]
    assert all(np.isfinite(each.values).all() for each in predictions)


def test_without_a_shock_the_papers_model_is_the_standard_one(small):
    paper, standard = PaperModel(tau_s=1).fit(small.train), StandardModel().fit(small.train)
    np.testing.assert_allclose(paper.predict(1, 0.8).cp, standard.predict(1, 0.8).cp, atol=1e-6)


def test_a_sector_with_too_few_snapshots_has_no_model(small):
    model = PaperModel(min_snapshots=len(small.train) + 1).fit(small.train)
    prediction = model.predict(1, 0.8)
    assert prediction.presence["I"] == 1
    assert not prediction.corrections


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    "changes",
    [
        {"sigma": 1e-4},
        {"sigma": 0.5},
        {"energy": 1},
        {"energy": 0.01},
        {"s0": 0},
        {"s0": 1, "s1": 1, "tau_i": 0},
        {"tau_s": 1},
        {"front": "indicator"},
    ],
    ids=str,
)
def test_extreme_settings_still_predict(small, name, changes):
    assert evaluate(MODELS[name](**changes).fit(small.train), small.test).rel_l2.mean() < 0.6


def test_misuse_is_explained(small):
    with pytest.raises(MsdError, match="Call fit"):
        PaperModel().predict(1, 0.8)
    with pytest.raises(MsdError, match="at least 3 training cases"):
        PaperModel().fit(small.select([0, 1]))
    with pytest.raises(MsdError, match="not a flight condition"):
        StandardModel().fit(small.train).predict(np.nan, 0.8)
    with pytest.raises(MsdError, match="no setting 'sigm'"):
        PaperModel(sigm=1)


@st.composite
def any_settings(draw):
    names = draw(st.lists(st.sampled_from(list(SPECS)), max_size=4, unique=True))
    values = {}
    for name in names:
        spec, is_whole = SPECS[name], isinstance(getattr(Settings(), name), int)
        numbers = st.integers(spec.bounds[0], 60) if is_whole else st.floats(*spec.bounds)
        values[name] = draw(st.sampled_from(spec.choices) if spec.choices else numbers)
    return values


@pytest.mark.slow
@given(name=st.sampled_from(list(MODELS)), changes=any_settings())
def test_any_settings_give_finite_errors_or_a_clear_refusal(small, name, changes):
    try:
        model = MODELS[name](**changes)
    except MsdError as error:
        assert "Lower" in str(error)
    else:
        assert np.isfinite(evaluate(model.fit(small.train), small.test).rel_l2).all()


def test_the_public_pod_is_the_svd_of_the_snapshots(small):
    fields = np.array([each.values.ravel() for each in small.train], dtype=float)
    singular = np.linalg.svd(fields - fields.mean(axis=0), compute_uv=False)
    pod = StandardModel(energy=1).fit(small.train).pod()
    np.testing.assert_allclose(pod.singular_values[:10], singular[:10], rtol=1e-4)
    rebuilt = (pod["mean"] + pod.coefficients @ pod.modes).transpose("case", "y", "x")
    np.testing.assert_allclose(rebuilt.values.reshape(fields.shape), fields, atol=1)
    np.testing.assert_array_equal(pod.mach, small.train.parameters[:, 1])


def test_a_sectors_pod_names_its_own_cases_and_survives_a_file(bundled, tmp_path):
    save_model(bundled.model("paper", Settings()), tmp_path / "m.nc")
    pod = load_model(tmp_path / "m.nc").pod("II")
    has_shock = bundled.survey(Settings()).presence[:, 1]
    np.testing.assert_array_equal(pod.mach, bundled.training.parameters[has_shock, 1])
    assert pod.modes.dims == ("mode", "along", "across")
    sizes = np.linalg.norm(pod.coefficients, axis=0)
    np.testing.assert_allclose(sizes, pod.singular_values[: len(sizes)], rtol=1e-4)
