"""Every public name explains itself, with an example that runs."""

import doctest
import inspect
from functools import cache

import pytest

import msd_core


def documented():
    things = [getattr(msd_core, name) for name in msd_core.__all__]
    classes = [each for each in things if inspect.isclass(each)]
    members = (member for each in classes for _, member in inspect.getmembers(each, callable))
    methods = [each for each in members if ">>>" in (each.__doc__ or "")]
    own = [each for each in methods if each.__module__.startswith("msd_core")]
    return {each.__qualname__: each for each in [*things, *own]} | {"show": None}


@pytest.fixture(scope="module")
def shared_data():
    """The examples all begin with the same data, which is read and gridded once."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("load_dataset", "to_grid"):
            patch.setattr(msd_core, name, cache(getattr(msd_core, name)))
        yield


@pytest.mark.slow
@pytest.mark.parametrize(("name", "thing"), documented().items(), ids=list(documented()))
def test_its_arguments_are_explained_and_its_example_runs(
    name, thing, shared_data, tmp_path, monkeypatch
):
    thing = thing or msd_core.plot.show
    text = inspect.cleandoc(thing.__doc__)
    if inspect.isroutine(thing):
        headings = [line.partition(" : ")[0].strip("*") for line in text.splitlines()]
        explained = {each for heading in headings for each in heading.split(", ")}
        assert set(inspect.signature(thing).parameters) - {"self"} <= explained
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert result.attempted and not result.failed
