"""The writing of the site's files."""

import json
import shutil
from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import version
from pathlib import Path, PurePath
from typing import Any

import jinja2
from bokeh.core.json_encoder import serialize_json
from bokeh.embed import json_item
from bokeh.util.paths import static_path
from panel.io.resources import DIST_DIR

from msd_core import MsdError, Settings
from msd_core.study.airfoil import AirfoilStudy
from msd_core.study.opening import DataSource
from msd_core.support.files import PathLike
from msd_core.support.folders import atomic_folder
from msd_core.support.progress import within
from msd_core.support.threads import serial_blas
from msd_core.teaching import playground

from ..airfoil_session import AirfoilSession
from ..state import BaseState
from ..studies import load_study
from ..views.learn import PAGES, STEPS, LearnView
from ..views.learn.exercises import MidwayChart, exercises_on
from ..widgets import style
from .explore import Explore
from .pool import Pool
from .recorder import Recorder
from .stage import staged_session

_HERE = Path(__file__).parent
_BOKEH_SCRIPTS = [f"bokeh{part}.min.js" for part in ("", "-widgets", "-tables", "-mathjax")]


def export_site(data: DataSource, settings: Settings, folder: PathLike) -> list[str]:
    """Write the lesson on an airfoil's data into `folder`, and return remarks on its pages.

    `settings` are for the page to explore. The steps keep the paper's, as in the dashboard.
    """
    study = load_study(data)
    assert isinstance(study, AirfoilStudy)
    pages: dict[str, Callable[[Pool], dict[str, Recorder]]] = {
        f"step-{number}": partial(_step, study, number) for number in range(len(PAGES))
    }
    pages["explore"] = partial(_explore, study, settings)
    contents: dict[str, Any] = {}
    remarks = []
    overall = within(lambda: ("Recording the lesson", len(contents) / len(pages)))
    with atomic_folder(folder, "lesson") as site, serial_blas(), overall:
        for name, prepare in pages.items():
            recorders = prepare(pool := Pool())
            if problem := recorders["usual"].problem:
                remarks.append(f"{name.replace('-', ' ').capitalize()}: {problem}")
            contents[name] = _write_page(site / "pages", name, recorders, pool)
        _write_scripts(site / "static" / "js")
        _write_html(site, study, contents)
    return remarks


def _step(study: AirfoilStudy, number: int, pool: Pool) -> dict[str, Recorder]:
    """Prepare one page of the Learn tab, as usual and for a projector."""
    recorders = {}
    for mode, projector in (("usual", "off"), ("projected", "on")):
        session = staged_session(study, step=number, msd_projector=projector)
        view = LearnView(session)
        if not (page := view.open_page()):
            raise MsdError(f"The bundled data of step {number} is damaged. Install it again.")
        recorders[mode] = Recorder(view, page, pool)
    return recorders


def _explore(study: AirfoilStudy, settings: Settings, pool: Pool) -> dict[str, Recorder]:
    session = staged_session(study)
    assert isinstance(session, AirfoilSession)
    page = Explore(session, settings)
    return {"usual": Recorder(page, page, pool)}


def _write_page(
    folder: Path, name: str, recorders: dict[str, Recorder], pool: Pool
) -> dict[str, Any]:
    """Record a page, write its files, and return what the player needs to find things in them.

    The files are scripts, since a page that is opened from the disk may load nothing else.
    """
    pool.end_part()  # the first file is enough to show the page
    modes = {mode: [each.opening, each.record()] for mode, each in recorders.items()}
    folder.mkdir(exist_ok=True)
    sizes = []
    for number, items in enumerate(pool.parts()):
        call = f'mollifiedSharpPart("{name}-{number}", {json.dumps(items, separators=(",", ":"))})'
        (folder / f"{name}-{number}.js").write_text(call, "ascii")
        sizes.append(len(items))
    return {"modes": modes, "parts": sizes}


def _write_scripts(folder: Path) -> None:
    """Copy Bokeh's and Panel's scripts to where the live page has them, and add our own."""
    folder.mkdir(parents=True)
    shims = next(Path(DIST_DIR, "bundled").rglob("es-module-shims.min.js"))
    bokeh = (static_path() / "js" / name for name in _BOKEH_SCRIPTS)
    for script in (*bokeh, Path(DIST_DIR, "panel.min.js"), shims):
        shutil.copyfile(script, folder / script.name)
    shutil.copyfile(_HERE.parent / "plots" / "patches.js", folder / "patches.js")
    shared = map(style.read, ("enlarge.js", "keyboard.js", "touch.js"))
    own = ((_HERE / name).read_text("utf-8") for name in ("pool.js", "player.js", "site.js"))
    (folder / "site.js").write_text(_in_a_block([*shared, *own]), "utf-8")


def _in_a_block(scripts: Iterable[str]) -> str:
    return '"use strict";\n{\n' + "\n".join(scripts) + "}\n"


def _write_html(site: Path, study: AirfoilStudy, contents: dict[str, Any]) -> None:
    """Fill the templates. They escape every value, so users' names stay text."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined
    )
    spacing, sigma = (BaseState.param[name].default for name in ("msd_spacing", "msd_width"))
    (chart := MidwayChart()).show(playground.predict_midway(spacing, sigma))
    chart.figure.update(toolbar_location=None, elements=[])
    values = {
        "data": PurePath(study.dataset.name).name,
        "version": version("mollified-sharp"),
        "colours": {name: each for name, each in style.PAGE.items() if name.startswith("--")},
        "contents": {"pages": contents, "steps": len(PAGES)},
        "steps": STEPS,
        "exercises": exercises_on(study),
        "figure": serialize_json(json_item(chart.figure, "figure")),
        "spacing": spacing,
        "sigma": sigma,
    }
    for name in ("index.html", "handout.html"):
        (site / name).write_text(templates.get_template(name).render(values), "utf-8")
    (site / ".nojekyll").touch()  # GitHub Pages then serves the files as they are
