import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from msd_app import idle
from msd_app.jobs import ACTIVITY, Job, Jobs
from msd_core import MsdError, Settings
from msd_core.support.progress import report

AT_ONCE = SimpleNamespace(call_soon_threadsafe=lambda call: call())


def test_a_stale_result_is_refused_to_a_click_that_overtakes_the_page():
    assert Job(value="new").current() == "new"
    with pytest.raises(MsdError, match="still being computed"):
        Job(value="old", running=True).current()
    with pytest.raises(MsdError, match="Too few cases"):
        Job(value="old", error="Too few cases.").current()


def test_a_failure_in_a_deferred_callback_is_passed_on():
    document, failures = SimpleNamespace(add_next_tick_callback=lambda call: call()), []
    Jobs(document, AT_ONCE, print, print, failures.append).on_page(lambda: 1 / 0)
    assert isinstance(failures[0], ZeroDivisionError)


def test_only_the_servers_own_thread_touches_a_document():
    threads = []
    document = SimpleNamespace(
        add_next_tick_callback=lambda call: threads.append(threading.current_thread())
    )

    async def serve():
        jobs = Jobs(document, asyncio.get_running_loop(), print, print, print)
        await asyncio.to_thread(jobs.on_page, print)
        return threading.current_thread()

    assert [asyncio.run(serve())] == threads


def test_work_stops_at_its_next_report_once_the_tabs_socket_has_closed():
    connection, steps = SimpleNamespace(connection_count=1), []
    document = SimpleNamespace(
        add_next_tick_callback=lambda call: None,
        session_context=SimpleNamespace(session=connection),
    )
    jobs = Jobs(document, AT_ONCE, print, print, print)
    jobs.note_connected()

    def work():
        for step in range(10):
            report("Working", step / 10)
            steps.append(step)
            connection.connection_count = int(step < 2)

    with ThreadPoolExecutor(1) as pool:
        jobs.request("work", None, work, pool=pool)
    assert steps == [0, 1, 2]


def test_idle_work_gives_way_to_any_activity_and_then_fills_in_coarse_to_fine(monkeypatch):
    monkeypatch.setattr(idle, "_QUIET", 0.05)
    started, arrived = [], threading.Semaphore(0)

    def trial(model, settings):
        started.append(settings)
        if len(started) == 1:
            ACTIVITY.touch()
        report("Fitting", 0.5)
        return SimpleNamespace(settings=settings)

    jobs = SimpleNamespace(is_abandoned=lambda: False, on_page=lambda call: call())
    study = SimpleNamespace(trial=trial, default_settings=Settings())
    curves = idle.Curves(study, jobs, arrived.release, {})
    for _ in range(15):
        curves.around("paper", Settings())
        assert arrived.acquire(timeout=30)
    found = curves.around("paper", Settings())
    curves.stop()
    assert started[0] == started[1]
    assert [each.settings.sigma for each in found["sigma"].trials] == [0.02, 0.063, 0.2]


def test_an_unexpected_exception_costs_one_point_of_a_curve_and_no_more(monkeypatch, caplog):
    monkeypatch.setattr(idle, "_QUIET", 0)
    arrived = threading.Semaphore(0)

    def trial(model, settings):
        if settings.sigma == 0.063:  # the first point
            raise KeyError("planted")
        return SimpleNamespace(settings=settings)

    jobs = SimpleNamespace(is_abandoned=lambda: False, on_page=lambda call: call())
    curves = idle.Curves(
        SimpleNamespace(trial=trial, default_settings=Settings()), jobs, arrived.release, {}
    )
    while any(each.missing for each in curves.around("paper", Settings()).values()):
        assert arrived.acquire(timeout=30)
    assert len(curves.around("paper", Settings())["sigma"].trials) == 8
    assert "planted" in caplog.text


def test_a_closed_tab_is_not_redrawn_again_and_again_for_its_missing_curves():
    redraws = []

    def redraw():
        redraws.append(curves.around("paper", Settings()))

    jobs = SimpleNamespace(is_abandoned=lambda: len(redraws) < 50, on_page=lambda call: call())
    curves = idle.Curves(SimpleNamespace(default_settings=Settings()), jobs, redraw, {})
    redraw()
    for _ in range(3):
        idle._POOL.submit(int).result()  # lets whatever is queued finish
    curves.stop()
    assert len(redraws) == 1
