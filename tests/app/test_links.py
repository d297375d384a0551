from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msd_app.airfoil_state import AirfoilState
from msd_app.links import apply_query, to_query
from msd_core import MsdError, Settings
from msd_core.airfoil.parameters import check_names
from msd_core.airfoil.settings import SPECS


def test_a_link_reproduces_the_state_on_a_server_with_other_settings(bundled):
    served = Settings(sigma=0.2)
    state, again = AirfoilState(bundled, served), AirfoilState(bundled, served)
    state.set("alpha", 3.21)
    state.param.update(tab="Tune", step=4, cut=-0.3, settings=Settings(s0=0.7, s1=0.8))
    assert apply_query(again, dict(parse_qsl(to_query(state, served)))) == ""
    assert again.param.values() | {"name": ""} == state.param.values() | {"name": ""}


@pytest.mark.parametrize(
    "bad", ["sigma=-1", "mach=nan", "tab=Nope", "s0=0.9", "mode=1.5", "colour=red"]
)
def test_a_bad_value_is_named_and_the_rest_applies(bundled, bad):
    state, default = AirfoilState(bundled, Settings()), AirfoilState(bundled, Settings())
    default.set("alpha", 5.0)
    assert bad in apply_query(state, dict(parse_qsl(f"{bad}&alpha=5")))
    assert state.param.values() | {"name": ""} == default.param.values() | {"name": ""}


def test_no_parameter_of_the_data_can_take_the_name_of_a_links_own():
    for name in set(AirfoilState.param) - {"alpha", "mach"}:
        with pytest.raises(MsdError, match="is taken"):
            check_names([name])


@given(
    st.dictionaries(
        st.sampled_from([*AirfoilState.param, *SPECS]), st.text(max_size=6) | st.floats().map(str)
    )
)
def test_any_query_leaves_a_state_that_can_be_drawn(bundled, query):
    state = AirfoilState(bundled, Settings())
    apply_query(state, query)
    assert 0 <= state.case < 441
    assert (
        apply_query(AirfoilState(bundled, Settings()), dict(parse_qsl(to_query(state, Settings()))))
        == ""
    )


def test_a_link_names_the_papers_model_on_a_server_that_starts_with_another(bundled):
    state = AirfoilState(bundled, model="refined")
    assert "model=refined" in to_query(state, Settings())
    state.model = "paper"
    assert "model=paper" in to_query(state, Settings())
