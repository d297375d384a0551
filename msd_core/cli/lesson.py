"""Write the lesson as a web site of plain files, which needs no Python and no server."""

import argparse
from importlib import import_module
from pathlib import Path

from ..support.errors import MsdError
from ..support.folders import check_replaceable
from .terminal import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", required=True, metavar="FOLDER", help="a new folder, or an earlier export"
    )
    parser.add_argument(
        "--data", metavar="FILE", help="an airfoil's dataset, or naca-family (default: rae2822)"
    )
    parser.add_argument(
        "--settings",
        metavar="FILE",
        help="for the page to explore; the steps keep the paper's, as in the dashboard",
    )


def run(options: argparse.Namespace) -> None:
    from ..airfoil.settings import Settings
    from ..saved.settings_file import read_settings
    from ..study.opening import study_type
    from ..support.input_file import InputFile

    check_replaceable(options.out, "lesson")
    if study_type(options.data).settings_type is not Settings:
        raise MsdError(
            f"The lesson is taught on an airfoil, and {options.data} has none. "
            "Leave --data out, or give an airfoil's dataset from msd import."
        )
    settings = Settings()
    if options.settings:
        settings = read_settings(InputFile.of(options.settings), Settings).settings
    # Imported by name, and only now: the library never depends on the dashboard.
    for remark in import_module("msd_app.site.export").export_site(
        options.data, settings, options.out
    ):
        note(remark)
    files = (each for each in Path(options.out).rglob("*.js") if each.is_file())
    size = sum(each.stat().st_size for each in files)
    print(f"Wrote {options.out} ({size / 1e6:.0f} MB). Open index.html there.")
