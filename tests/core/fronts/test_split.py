"""The split is exact, has no preferred direction, and knows no units."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from msd_core import FrontModel, Settings, mollify_step
from msd_core.fronts.settings import FrontSettings
from tests.moving_fronts import circles, study_of

few = settings(max_examples=8)


def rough(seed):
    """Random blocks beside the circles, so that nothing is symmetric."""
    data, random = circles(4, shape=(20, 26)), np.random.default_rng(seed)
    return data.assign(p=data.p + np.kron(random.normal(size=(4, 4, 2)), np.ones((5, 13))))


def split(data, case=1, **changes):
    return study_of(data).decompose(case, FrontSettings(**changes))


@few
@given(
    st.integers(0, 99),
    st.floats(0.01, 2),
    st.floats(0, 0.5),
    st.sampled_from(["wendland", "gaussian"]),
)
def test_the_parts_add_up(seed, sigma, s0, kernel):
    parts = split(data := rough(seed), sigma=sigma, s0=s0, s1=s0 + 0.1, kernel=kernel)
    np.testing.assert_allclose(parts.p_mollified + parts.p_sharp, data.p[1], atol=1e-6)
    assert 0 <= parts.p_indicator.min() < parts.p_indicator.max() <= 1


def test_any_case_is_split_to_rounding(circle_model):
    case = circles(12).isel(case=5)
    parts = circle_model.split(case)
    np.testing.assert_allclose(parts.p_mollified + parts.p_sharp, case.p, rtol=0, atol=1e-15)
    assert parts.time == case.time and abs(parts.p_sharp).max() > 0.3


@few
@given(st.integers(0, 99), st.sampled_from("xy"))
def test_a_mirrored_input_gives_the_mirrored_split(seed, axis):
    data = rough(seed)
    mirrored = data.assign_coords({axis: -data[axis]}).sortby(axis)
    found, expected = split(mirrored).p_sharp, split(data).p_sharp
    np.testing.assert_allclose(found.isel({axis: slice(None, None, -1)}), expected, atol=2e-5)


@few
@given(st.integers(0, 99))
def test_a_transposed_input_gives_the_transposed_split(seed):
    data = rough(seed)
    swapped = data.rename(x="y", y="x").transpose("case", "y", "x")
    np.testing.assert_allclose(split(swapped).p_sharp.T, split(data).p_sharp, atol=2e-5)


@few
@given(st.integers(0, 99), st.integers(-9, 9), st.integers(-9, 9), st.sampled_from([1, -1]))
def test_a_rescaled_input_gives_the_rescaled_split(seed, of_field, of_length, sign):
    data, factor, unit = rough(seed), sign * 10.0**of_field, 10.0**of_length
    other = data.assign(p=factor * (data.p + 1000), time=data.time * 3600)
    other = other.assign_coords(x=(data.x + 5) * unit, y=data.y * unit)
    np.testing.assert_allclose(split(other).p_sharp / factor, split(data).p_sharp, atol=2e-5)


@pytest.mark.parametrize("kernel", ["wendland", "gaussian"])
def test_in_one_dimension_it_is_the_papers_split(kernel):
    x, places = (np.arange(1000) + 0.5) / 1000, np.linspace(0.4, 0.6, 11)
    data = xr.Dataset(
        {"p": (("time", "x"), 3 + 2.0 * (x > places[:, None]))}, {"time": places, "x": x}
    )
    parts = FrontModel(sigma=0.04, kernel=kernel).fit(data).split(data.isel(time=5))
    paper = mollify_step(x, 0.5, 2, 3, Settings(sigma=0.04, kernel=kernel))
    np.testing.assert_allclose(parts.p_mollified, paper.mollified, atol=1e-3)
    np.testing.assert_allclose(parts.p_sharp, paper.sharp, atol=1e-3)
