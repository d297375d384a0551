"""The project as a newcomer meets it: README, launcher and wheel."""

import os
import re
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import launch
import msd_core
from msd_core import public
from tests.browser.harness import free_port, running

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def blocks(page, language="python"):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)


@pytest.mark.slow
def test_the_readme_examples_run(tmp_path, monkeypatch, capsys):
    from_an_array, on_an_airfoil = blocks("README.md")
    assert max(len(each.splitlines()) for each in (from_an_array, on_an_airfoil)) <= 10
    monkeypatch.chdir(tmp_path)
    exec(from_an_array, names := {})
    assert names["model"].diagnosis_ == ""
    exec(on_an_airfoil, {})
    assert "rel_l2" in capsys.readouterr().out


def test_the_worked_example_prints_what_the_manual_says(capsys):
    (example,), (output,) = (blocks("docs/fronts-method.md", each) for each in ("python", "text"))
    exec(example, {})
    assert capsys.readouterr().out == output


def test_the_airfoils_worked_example_prints_what_the_manual_says(bundled, monkeypatch, capsys):
    monkeypatch.setattr("msd_core.to_grid", lambda _: bundled.snapshots)
    (example,), (output,) = (blocks("docs/method.md", each) for each in ("python", "text"))
    exec(example, {})
    assert capsys.readouterr().out == output


def test_the_optimization_in_the_docs_lowers_drag_at_the_same_lift(naca, monkeypatch, capsys):
    (example,) = (each for each in blocks("docs/parameters.md") if "scipy" in each)
    check = """
before, after = loads(start), optimum.loads
assert found.success and not optimum.extrapolated and abs(after.lift - before.lift) < 1e-4
assert 0 < model.band(optimum).drag < before.drag - after.drag
"""
    monkeypatch.setattr("msd_core.load_dataset", {"naca-family": naca.dataset}.get)
    monkeypatch.setattr("msd_core.to_grid", {naca.dataset: naca.snapshots}.get)
    exec(example + check, {})
    assert "±" in capsys.readouterr().out


@pytest.mark.slow
def test_the_notebook_runs_and_explore_serves_from_it(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code)
    explore = f"""import asyncio, urllib.request
server = msd.explore(dataset, best.settings, port={(port := free_port())}, open_browser=False)
page = await asyncio.to_thread(urllib.request.urlopen, "http://localhost:{port}/app")
assert b"data:text/javascript" in page.read()
server.stop()
hv.extension("bokeh")"""
    notebook.cells.append(nbformat.v4.new_code_cell(explore))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in code:
        shown = {kind for output in cell.outputs for kind in output.get("data", ())}
        assert ("text/html" in shown) == ("show(" in cell.source or "hv." in cell.source)
        assert [output.text for output in cell.outputs if output.get("name") == "stderr"] == []


def test_the_library_and_the_command_import_no_plotting():
    loaded = python(
        "-c", "import sys, msd_core.cli.main, msd_core.public; print(*sys.modules)"
    ).split()
    assert not {"panel", "bokeh", "holoviews", "datashader", "msd_app"} & set(loaded)


def test_a_name_loads_only_what_it_needs():
    loaded = python("-c", "import sys, msd_core; msd_core.MsdError; print(*sys.modules)").split()
    assert "msd_core.support.errors" in loaded
    assert not {"numba", "scipy", "msd_core.airfoil", "msd_core.fronts"} & set(loaded)


def test_editors_see_the_same_names_as_python():
    for_editors = {name: each for name, each in vars(public).items() if name[0] != "_"}
    assert for_editors == {name: getattr(msd_core, name) for name in msd_core.__all__}


@pytest.mark.slow
def test_importing_the_server_leaves_the_process_as_it_is():
    watch = "import gc, msd_core.support.threads as t; t._call_glibc = print"
    assert python("-c", f"{watch}; import msd_app.server; print(gc.get_freeze_count())") == "0\n"


def test_the_launcher_explains_itself_before_installing(tmp_path):
    shutil.copy(ROOT / "launch.py", tmp_path)
    assert "--no-browser" in python("launch.py", "--help", cwd=tmp_path)
    assert not (tmp_path / ".venv").exists()


def test_the_launcher_shows_what_pip_says_only_if_it_fails(capsys):
    talk = "print('Collecting a\\nDownloading a.whl\\nInstalling collected packages: a')"
    launch.run_with_progress([sys.executable, "-c", talk])
    assert capsys.readouterr().out.split("\n")[1:3] == [
        "Fetching the libraries ",
        "Installing them ",
    ]
    with pytest.raises(SystemExit, match=r"Downloading a\.whl"):
        launch.run_with_progress([sys.executable, "-c", f"{talk}; exit(1)"])


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *(ROOT / "docs").glob("*.md")], ids=lambda p: p.name
)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_a_wheel_serves_plots_and_reports_outside_the_checkout(small_file, tmp_path):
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
    for compiled in (ROOT / "msd_core").rglob("*.nb[ic]"):  # or Numba takes a minute to redo them
        shutil.copy(compiled, site / compiled.relative_to(ROOT))
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from msd_core.airfoil.files import dataset_file as f; print(f.bundled_path())"
    assert Path(python("-c", where, **options).strip()).is_relative_to(site)
    draw = (
        "import holoviews, msd_core as m; holoviews.save(m.plot.show(m.load_dataset()), 'f.html')"
    )
    python("-c", draw, **options)
    python("-m", "msd_core", "report", "--data", str(small_file), "--out", "r.html", **options)
    assert "441 cases" in (tmp_path / "f.html").read_text("utf-8")
    assert "The worst case" in (tmp_path / "r.html").read_text("utf-8")
    port = free_port()
    with (
        running(
            ["msd_core", "serve", "--no-browser", "--port", str(port)], port, **options
        ) as server,
        urllib.request.urlopen(server.url) as page,
    ):
        assert b"<title>mollified-sharp</title>" in page.read()


@pytest.mark.slow
def test_the_manual_goes_from_an_array_to_a_saved_model(tmp_path, monkeypatch):
    (example,) = blocks("docs/fronts.md")
    monkeypatch.chdir(tmp_path)
    exec(example, names := {})
    assert names["best"].estimate["rel_l2"] < 0.05 and names["model"].diagnosis_ == ""
    assert names["prediction"].density.units == "kg/m³"


@pytest.mark.slow
def test_the_manual_predicts_the_loads_of_a_wing():
    (example,) = blocks("docs/wings.md")
    exec(example, names := {})
    assert 0.28 < names["prediction"].lift < 0.34 and len(names["figure"]) == 3


@pytest.mark.filterwarnings("ignore:Readings that nothing explains")
def test_the_examples_on_uncertainty_print_what_the_manual_says(bundled, monkeypatch, capsys):
    monkeypatch.setattr("msd_core.to_grid", lambda _: bundled.snapshots)
    exec("".join(blocks("docs/uncertainty.md")), {})
    assert capsys.readouterr().out == "".join(blocks("docs/uncertainty.md", "text"))
