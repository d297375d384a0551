from types import SimpleNamespace

import pytest

from msd_app.jobs import Job, Jobs
from msd_core import MsdError


def test_a_stale_result_is_refused_to_a_click_that_overtakes_the_page():
    assert Job(value="new").current() == "new"
    with pytest.raises(MsdError, match="still being computed"):
        Job(value="old", running=True).current()
    with pytest.raises(MsdError, match="Too few cases"):
        Job(value="old", error="Too few cases.").current()


def test_a_failure_in_a_deferred_callback_is_passed_on():
    document, failures = SimpleNamespace(add_next_tick_callback=lambda call: call()), []
    Jobs(document, print, print, failures.append).on_page(lambda: 1 / 0)
    assert isinstance(failures[0], ZeroDivisionError)
