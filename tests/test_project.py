"""The project as a newcomer meets it: README, launcher and wheel."""

import os
import re
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

from tests.browser.harness import free_port, running

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_readme_example_runs(tmp_path):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    assert len(example.splitlines()) <= 10
    assert "rel_l2" in python("-c", example, cwd=tmp_path)


def test_the_library_and_the_command_import_no_plotting():
    loaded = python("-c", "import sys, msd_core.cli.main; print(*sys.modules)").split()
    assert not {"panel", "bokeh", "holoviews", "datashader", "msd_app"} & set(loaded)


def test_the_launcher_explains_itself_before_installing(tmp_path):
    shutil.copy(ROOT / "launch.py", tmp_path)
    assert "--no-browser" in python("launch.py", "--help", cwd=tmp_path)
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *(ROOT / "docs").glob("*.md")], ids=lambda p: p.name
)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_a_wheel_serves_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    junk = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "tests")
    shutil.copytree(ROOT, source, ignore=junk)
    offline = "--no-deps", "--no-build-isolation", "--no-index"
    python("-m", "pip", "install", *offline, "--target", str(site), str(source))
    for folder, package in (("app", "msd_app"), ("msd_core", "msd_core")):
        files = [path for path in (source / folder).rglob("*.*") if path.is_file()]
        assert [
            p for p in files if not (site / package / p.relative_to(source / folder)).exists()
        ] == []
    assert not (site / "app").exists() and not (site / "assets").exists()
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from msd_core.io.dataset_file import bundled_path; print(bundled_path())"
    assert Path(python("-c", where, **options).strip()).is_relative_to(site)
    port = free_port()
    with (
        running(
            ["msd_core", "serve", "--no-browser", "--port", str(port)], port, **options
        ) as server,
        urllib.request.urlopen(server.url) as page,
    ):
        assert b"<title>mollified-sharp</title>" in page.read()
