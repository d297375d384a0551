"""Trials in processes and on a cluster, and what happens when those go away."""

import json
import os
import pickle
import signal
import subprocess
import sys
from contextlib import closing
from functools import partial

import numpy as np
import psutil
import pytest
from dask import config
from distributed import Client, LocalCluster

from msd_core import MsdError, Settings, Trial, cross_validate
from msd_core.airfoil.evaluation.cross_validation import TuningTask
from msd_core.cli.main import main
from msd_core.tuning import cluster, processes, runners
from msd_core.tuning.resume import CachedTrials
from msd_core.tuning.workers import run_trial
from tests.browser.harness import free_port

CANDIDATES = [Settings(sigma=sigma) for sigma in (0.05, 0.1, 0.15)]


@pytest.fixture(autouse=True)
def new_cache(tmp_path, monkeypatch):
    def switch(name):
        monkeypatch.setenv("MSD_CACHE_DIR", str(tmp_path / name))

    switch("cache")
    return switch


@pytest.fixture
def sweep(small_file):
    values = ["0.05", "0.1", "0.15"]
    return [
        "tune",
        f"--data={small_file}",
        "--grid=50",
        "--json",
        "--sweep=sigma",
        "--values",
        *values,
    ]


@pytest.fixture
def undisturbed(sweep, capsys, new_cache):
    assert main(sweep) == 0
    new_cache("empty")
    output = capsys.readouterr().out
    assert len({trial["estimate"]["rel_l2"] for trial in json.loads(output)["trials"]}) == 3
    return output


@pytest.fixture
def dask():
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    # Closing a cluster would wait 30 s for a scheduler that a test has closed.
    with (
        config.set({"distributed.comm.timeouts.connect": "2s"}),
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as instance,
    ):
        yield instance


def blank(settings):
    return Trial("paper", settings, {}, {"rel_l2": settings.sigma}, {}, np.empty(0))


def test_trials_are_kept_as_they_finish_and_come_out_in_order(small):
    asked = []

    def backwards(candidates):
        asked.append(candidates)
        yield blank(candidates[-1])
        if len(asked) == 1:
            raise KeyboardInterrupt
        yield from map(blank, candidates[-2::-1])

    def run(training=small, model="paper"):
        kept = CachedTrials(TuningTask(training, model).key, backwards, print)
        return [trial.settings for trial in kept.run(CANDIDATES * 2)]

    with pytest.raises(KeyboardInterrupt):
        run()
    assert run() == run(model="refined") == run(small.select(range(9))) == CANDIDATES * 2
    assert asked == [CANDIDATES, CANDIDATES[:2], CANDIDATES, CANDIDATES]


def test_an_unusable_cache_is_mentioned_once(small, tmp_path):
    (tmp_path / "cache").write_text("not a folder")
    kept = CachedTrials("cases", lambda each: map(blank, each), (said := []).append)
    assert len(list(kept.run(CANDIDATES))) == 3
    assert len(said) == 1 and "MSD_CACHE_DIR" in said[0]


@pytest.mark.slow
def test_a_dead_process_is_replaced_and_the_results_are_the_same(
    sweep, undisturbed, capsys, monkeypatch, tmp_path
):
    real, token = processes.run_trial, tmp_path / "token"
    token.touch()

    def dies_once(task, settings):
        if settings.sigma == 0.05 and token.exists():
            token.unlink()
            os._exit(1)
        return real(task, settings)

    monkeypatch.setattr(processes, "run_trial", dies_once)
    assert main([*sweep, "--jobs=2"]) == 0
    output = capsys.readouterr()
    assert output.out == undisturbed and "A worker process died" in output.err


def test_a_trial_that_always_kills_its_process_is_named(monkeypatch):
    def deadly(trials, settings):
        return os._exit(1) if settings.sigma == 0.1 else trials[settings]

    monkeypatch.setattr(processes, "run_trial", deadly)
    finished, trials = [], {each: blank(each) for each in CANDIDATES}
    with (
        closing(processes.Processes(trials, 1, print)) as pool,
        pytest.raises(MsdError, match=r"sigma = 0\.1, .* keeps killing"),
    ):
        finished.extend(trial.settings for trial in pool.run(CANDIDATES))
    assert finished == CANDIDATES[:1]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["Ctrl+C", "kill"])
def test_a_stopped_run_leaves_no_worker_and_is_resumed(sweep, undisturbed, capsys, how):
    many = [*sweep, *map(str, np.linspace(0.02, 0.04, 200))]
    command = [sys.executable, "-m", "msd_core", *many, "--jobs=2"]
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # background jobs inherit deafness
    options = {"stderr": subprocess.PIPE, "start_new_session": True, "preexec_fn": hear}
    with subprocess.Popen(command, **options) as run:
        assert any(line.startswith(b"Trial 1 ") for line in run.stderr)
        assert psutil.Process(run.pid).children()
        if how == "kill":
            run.kill()
        else:
            os.killpg(run.pid, signal.SIGINT)
        _, rest = run.communicate(timeout=120)  # ends once every worker has closed the pipe
    assert b"Traceback" not in rest
    assert how == "kill" or (run.returncode == 130 and b"same command" in rest)
    assert main(sweep) == 0
    output = capsys.readouterr()
    assert output.out == undisturbed and "Reusing" in output.err


def test_a_dask_cluster_gives_the_same_sweep(sweep, undisturbed, dask, capsys):
    assert main([*sweep, "--scheduler", dask.scheduler_address]) == 0
    assert capsys.readouterr().out == undisturbed
    assert dask.workers[0].state.executed_count == 4  # with the current settings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lost", "message"), [("worker", "no worker left"), ("scheduler", "no longer answers")]
)
def test_the_work_of_a_lost_cluster_goes_on_here(small, dask, monkeypatch, lost, message):
    monkeypatch.setattr(cluster, "run_trial", lambda task, settings: blank(settings))
    monkeypatch.setattr(processes.Processes, "run", lambda self, each: map(blank, each))
    monkeypatch.setattr(cluster, "TIMEOUT", 3)
    said = []
    with runners.resuming_runner(
        TuningTask(small, "paper"), 1, dask.scheduler_address, said.append
    ) as run:
        trials = list(run(CANDIDATES[:1]))
        monkeypatch.setattr(cluster, "TIMEOUT", 0.5)
        dask.sync((dask.workers[0] if lost == "worker" else dask.scheduler).close)
        trials += run(CANDIDATES[1:])
    assert [trial.settings for trial in trials] == CANDIDATES
    assert message in said[-1] and "this computer" in said[-1]


def test_a_scheduler_or_worker_without_the_package_is_named(sweep, dask, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_NEEDED", "not_installed_there")
    for who in ("scheduler", "worker tcp://"):
        assert main([*sweep, "--scheduler", dask.scheduler_address]) == 1
        error = capsys.readouterr().err
        assert f"The Dask {who}" in error and "not_installed_there" in error and "pip" in error
        monkeypatch.setattr(Client, "run_on_scheduler", lambda *_: "")


def test_an_absent_scheduler_is_explained(sweep, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT", 0.2)
    assert main([*sweep, "--scheduler", f"tcp://127.0.0.1:{free_port()}"]) == 1
    assert "No Dask scheduler answers" in capsys.readouterr().err


def test_a_worker_grids_shapes_as_we_do(family):
    task = pickle.loads(pickle.dumps(TuningTask(family, "refined")))
    expected = cross_validate(family, model="refined").estimate
    assert run_trial(task, Settings()).estimate == pytest.approx(expected)
