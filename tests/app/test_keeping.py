"""Nothing that the user has set is lost or changed without a word."""

from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msd_app.airfoil_session import AirfoilSession
from msd_app.airfoil_state import AirfoilState
from msd_app.attempt import Attempt
from msd_app.host import Host
from msd_app.links import apply_query, follow_link, move_to_place, to_query
from msd_app.memory import Memory
from msd_app.state import TABS
from msd_app.uploads import Uploads
from msd_app.widgets.controls import condition_slider, slider
from msd_core import Settings

from .test_lesson import JobsAtOnce


def query_of(state):
    return dict(parse_qsl(to_query(state, state.served_settings)))


def reopened(state):
    again = AirfoilState(state.study)
    assert apply_query(again, query_of(state)) == ""
    return again


@pytest.fixture
def session(bundled):
    host = Host(JobsAtOnce(), lambda: found.update_controls(), *[None] * 5)
    found = AirfoilSession(AirfoilState(bundled), Settings(), host)
    found.state.param.watch(found.note_change, list(found.state.param))
    return found


@given(tab=st.sampled_from(TABS), bench=st.sampled_from(["width", "compare"]))
def test_history_changes_the_view_and_nothing_else(bundled, tab, bench):
    earlier, now = AirfoilState(bundled), AirfoilState(bundled)
    earlier.set_all({"tab": tab, "bench": bench, "step": 3, "sigma": 0.2, "mach": 0.7})
    now.set_all({"tab": "Tune", "sigma": 0.05, "alpha": 3.0, "model": "refined", "wipe": 0.5})
    now.pin()
    wanted = now.param.values() | {"tab": tab, "bench": bench, "step": 3}
    move_to_place(now, query_of(earlier))
    assert now.param.values() == wanted


def test_a_link_sets_everything(bundled):
    state = AirfoilState(bundled)
    state.set_all({"sigma": 0.05, "model": "refined"})
    follow_link(state, {"tab": "Modes", "s0": "0.1"})
    assert (state.tab, state.model, state.settings) == ("Modes", "paper", Settings(s0=0.1))


def test_the_pin_and_a_tables_order_are_in_the_link(bundled):
    state = AirfoilState(bundled)
    state.set_all({"tab": "Tune", "sigma": 0.05, "kernel": "gaussian", "model": "refined"})
    state.pin()
    state.set("sigma", 0.11)
    state.sort("cases", -3)
    state.sort("trials", 2)
    again = reopened(state)
    assert again.pinned == ("refined", Settings(sigma=0.05, kernel="gaussian"))
    assert (again.sort_of("cases"), again.sort_of("trials"), again.sort_of("cost")) == (-3, 2, 0)


@pytest.mark.parametrize("pin", ["sigma:-1", "model:best", "colour:red", "s0:0.9", "sigma"])
def test_a_damaged_pin_is_refused(bundled, pin):
    state = AirfoilState(bundled)
    assert f"msd_pin={pin}" in apply_query(state, {"msd_pin": pin})
    assert state.pinned == ("paper", Settings())


@pytest.mark.parametrize(
    ("moved", "far", "other", "own"), [("s0", 0.8, "s1", 0.5), ("s1", 0.02, "s0", 0.0625)]
)
def test_a_pushed_threshold_says_so_and_returns(session, moved, far, other, own):
    pushing, pushed = slider(session, moved), slider(session, other)
    start = pushing.value
    pushing._handle_msg({"typed": far})
    session.state.set("sigma", 0.05)
    assert pushed.value == far and f"from {own}" in pushed.remark and not pushing.remark
    pushing._handle_msg(start)
    assert session.state.settings == Settings(sigma=0.05) and not pushed.remark


def test_a_pushed_threshold_stays_once_the_user_has_set_it(session):
    for name, value in (("s0", 0.8), ("s1", 0.9), ("s0", 0.1)):
        session.state.set(name, value)
    assert session.state.settings == Settings(s0=0.1, s1=0.9)


@pytest.mark.parametrize(("name", "typed", "used"), [("cut", 7, 1), ("rank", 2.6, 3), ("s1", 2, 1)])
def test_a_typed_value_that_is_not_used_gets_a_remark(session, name, typed, used):
    widget = slider(session, name)
    widget._handle_msg({"typed": typed})
    session.update_controls()
    assert widget.remark == f"{typed} is not allowed here, so {used} is used."
    widget._handle_msg({"typed": used})
    assert widget.remark == ""


def test_a_typed_value_beyond_a_sliders_end_is_used_as_it_is(session):
    widget = condition_slider(session, "mach")
    widget._handle_msg({"typed": 1.2})
    assert (session.state.mach, widget.remark) == (1.2, "")
    session.state.msd_spreads = "0.2,0.05"
    assert session.spreads() == {"alpha": 0.2, "mach": 0.05}


def test_no_page_gives_an_upload_the_key_of_an_earlier_one(small_dataset):
    assert len({Uploads().add(small_dataset, ["a.nc"]) for _ in range(50)}) == 50


def test_a_removed_upload_comes_back_under_its_key(small_dataset):
    uploads = Uploads()
    uploads.remove(key := uploads.add(small_dataset, ["a.nc"]))
    assert not uploads.get(key)
    uploads.undo_removal()
    assert uploads.get(key).dataset is small_dataset and not uploads.removed


@pytest.mark.parametrize("attempt", [Attempt(1), Attempt(0, True), Attempt(None, True, True)])
def test_an_answer_survives_a_link_and_a_reload(bundled, attempt):
    state, memory, later = AirfoilState(bundled), Memory(), Memory()
    state.step, state.attempts = 7, memory.attempts
    state.attempts |= {2: attempt, 7: attempt}
    assert reopened(state).attempts == {7: attempt}  # a link gives no other answer away
    later.take_stored(memory.to_store(state, ""))
    assert later.attempts == {2: attempt, 7: attempt}


def test_a_link_holds_the_shape_of_the_step_that_brings_its_own_airfoils(bundled):
    state = AirfoilState(bundled)
    state.step, state.step_values = 8, {8: {"thickness": 0.12}}
    assert reopened(state).step_values == {8: {"thickness": 0.12}}
    assert "thickness" in apply_query(AirfoilState(bundled), {"step": "7", "thickness": "0.12"})
