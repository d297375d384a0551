"""The lesson's export, as far as it needs no browser, and the exercises in the dashboard."""

import sys
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import pytest

from msd_app import lesson_zip
from msd_app.site import export
from msd_app.site.stops import stops_of
from msd_app.widgets.exercise_list import ExerciseList
from msd_core import Grid, load_dataset
from msd_core.study.airfoil import AirfoilStudy

# Stands for `msd lesson`: it copies its inputs to where the site would be.
COPYING = """
import os, shutil, sys
options = dict(zip(sys.argv[1::2], sys.argv[2::2]))
os.mkdir(out := options.pop("--out"))
print("Recording the lesson: 50%", file=sys.stderr)
for flag, path in options.items():
    shutil.copy(path, f"{out}/{flag[2:]}")
"""


def test_the_zip_is_made_from_the_data_and_settings_in_use(visit, small_dataset, monkeypatch):
    monkeypatch.setattr(lesson_zip, "COMMAND", [sys.executable, "-c", "exit('msd: No room.')"])
    user = visit("?tab=Data&sigma=0.05")
    user.click("Build the lesson")
    user.sees("The lesson could not be written. No room.")
    monkeypatch.setattr(lesson_zip, "COMMAND", [sys.executable, "-c", COPYING])
    user.click("Build the lesson")
    path = user.download("Download the lesson")
    assert path.name == "small_lesson_sigma=0.05.zip"
    with zipfile.ZipFile(path) as archive:
        assert b'"sigma": 0.05' in archive.read("lesson/settings")
        data = load_dataset(archive.extract("lesson/data", path.parent))
    assert len(data.cases) == len(small_dataset.cases)


@pytest.mark.parametrize("data", ["", "tube"])
def test_the_exercises_follow_the_last_step(visit, data):
    user = visit(f"?tab=Learn&step=11&data={data}")
    user.click("Next")
    with user.changes("playground-The method"):
        user.type("Spacing", 0.3)
    user.sees("The cases lie 6 σ apart")
    assert user.address["msd_spacing"] == "0.3"
    assert len(user.shown(ExerciseList)[0].exercises) >= 7
    user.shows_no_failure()


def test_the_name_of_the_data_stays_text_and_loses_its_path(small_dataset, tmp_path):
    named = replace(small_dataset, name="/home/me/<img src=x onerror=alert(1)>{{7*7}}.nc")
    export._write_html(tmp_path, AirfoilStudy(named, Grid(60, 60)), {})
    page = (tmp_path / "index.html").read_text("utf-8")
    assert "on &lt;img src=x onerror=alert(1)&gt;{{7*7}}.nc" in page and "/home" not in page


@pytest.mark.parametrize(
    ("scale", "start", "end", "step"),
    [("linear", 0.592, 0.928, 0.001), ("linear", 3e-9, 8e-9, 1e-11), ("log", 1e5, 1e7, 0.01)],
)
def test_stops_span_a_slider_and_hold_its_start_and_mark(scale, start, end, step):
    value, mark = start + (end - start) / 3, start + (end - start) / 7
    slider = SimpleNamespace(scale=scale, start=start, end=end, step=step, value=value)
    stops = stops_of(slider, 21, [mark])
    assert {value, mark} <= set(stops) and len(stops) >= 21
    assert (stops[0], stops[-1]) == pytest.approx((start, end), rel=1e-9, abs=0)
