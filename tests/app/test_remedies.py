"""Every remedy that a message can name exists in Python, in the command and on the page."""

import inspect
import re
from functools import reduce

import numpy as np
import panel as pn
import pytest

import msd_core as msd
from msd_app.failures import on_page
from msd_app.widgets.upload import Upload
from msd_core.cli.main import build_parser
from msd_core.support.remedies import Option, Remedy, in_command, in_python
from tests.moving_fronts import steps

# What each command needs besides the flag under test.
COMMANDS = {"import": "--out o.nc", "fetch": "", "tune": "", "fit": "--out o.nc"}


def remedy_for(option):
    if value := {Option.UP: "z-", Option.SOLID: "none"}.get(option):
        return Remedy("So", option, (value,))
    is_pair = option in (Option.PERIOD, Option.MAPPING, Option.UNITS)
    return Remedy("So", option, ("x",), "1") if is_pair else Remedy("So", option)


def check_command(words):
    command, flag, value = re.fullmatch(r"(?:run `msd (\w+)` with|add) (\S+) (\S+)", words).groups()
    table = ["t.csv"] if command == "import" and flag != "--catalani" else []
    line = [command or "fit", *table, *COMMANDS[command or "fit"].split()]
    given = build_parser().parse_args([*line, flag, "12" if value == "N" else value])
    assert getattr(given, flag[2:].replace("-", "_")) in (12, value, [value])


@pytest.mark.parametrize("option", Option)
def test_the_command_has_each_flag(option):
    check_command(in_command(remedy_for(option)))


@pytest.mark.slow
@pytest.mark.parametrize("option", Option)
def test_python_has_each_argument(option):
    words = in_python(remedy_for(option))
    if words.startswith("run "):
        check_command(words)
    elif words.startswith("set "):
        exec(words.removeprefix("set ").partition(" (or")[0], {"data": (data := steps())})
        places = msd.FrontModel().fit(data).cases_.places
        assert places.up or places.axes[0].attributes[option.name.lower()] in (1, "1")
    else:
        argument, functions = re.fullmatch(r"pass (\w+)=.* to (.+)", words).groups()
        for name in functions.split(" or "):
            assert argument in inspect.signature(reduce(getattr, name.split("."), msd)).parameters


@pytest.mark.slow
def test_the_page_has_each_control(visit, tmp_path):
    data = steps(heights=(1, 2, 3))
    labels = np.array(["train", "train", "spare"])
    arrays = {"p": data.p.values, "height": data.height, "time": data.time, "x": data.x}
    np.savez(tmp_path / "runs.npz", **arrays, split=labels)
    user = visit("?data=tube&tab=Data")
    user.upload("Upload CFD files", tmp_path / "runs.npz")
    user.sees("What is what")
    user.settle()
    controls = user.shown(pn.widgets.Widget | Upload)
    names = [name for each in controls for name in (each.label, *getattr(each, "labels", ()))]
    for option in Option:
        words = on_page(remedy_for(option))
        if not (quoted := re.findall("“(.*?)”", words)):
            check_command(words)
        for each in quoted:
            assert any(name == each or name.startswith((f"{each} ", f"{each},")) for name in names)
