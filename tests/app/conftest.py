import logging

import pytest

from msd_app import jobs, preparation, studies
from msd_core.support.cache import Cache
from tests.quick import make_quick

from .visitor import Visitor


@pytest.fixture(scope="session")
def quick_studies():
    """What a server keeps for all its visitors, apart from that of the tests on whole data."""
    own = {"_ready": {}, "_checked": {}, "_cache": Cache(0, take_turns=True)}
    return {(studies, name): each for name, each in own.items()} | {
        (preparation, "_preparations"): {}
    }


@pytest.fixture
def switches(tmp_path_factory):
    """The folder of the planted faults and delays; see `tests.quick`."""
    return tmp_path_factory.mktemp("switches")


@pytest.fixture
def visit(small_file, quick_studies, switches, tmp_path_factory, monkeypatch, caplog):
    """Opens pages on the generated cases, and fails the test on any error that was not planted."""
    make_quick(monkeypatch.setattr, switches)
    for (owner, name), kept in quick_studies.items():
        monkeypatch.setattr(owner, name, kept)
    visitors = []

    def open_page(query="", data=str(small_file)):
        visitors.append(Visitor(data, query, tmp_path_factory.mktemp("downloads")))
        return visitors[-1]

    yield open_page
    for each in visitors:
        each.close()
    for pool in (jobs.FITS, jobs.SCORING, jobs.SWEEPS, jobs.EXPORTS):
        pool.submit(int).result()  # so that no job outlives the patches
    errors = (each for each in caplog.get_records("call") if each.levelno >= logging.ERROR)
    assert [each for each in errors if "planted" not in str(each.exc_info)] == []


@pytest.fixture
def visit_part(visit):
    """On a part of RAE2822, for what needs real shocks."""
    return lambda query: visit(f"{query}&data=rae2822")
