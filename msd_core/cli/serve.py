"""Serve the dashboard on this computer and open it in the browser."""

import argparse
from importlib import import_module

from .options import add_data, add_settings_file, choices_from, study_type_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 5006, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_data(parser)
    add_settings_file(parser)


def run(options: argparse.Namespace) -> None:
    from ..study.opening import read_data

    study_type_from(options)  # refuses flags that do not suit the data
    # Pass the data by name unless flags change how it is read, so that the dashboard's menu can
    # recognize a bundled set.
    has_choices = any(vars(choices := choices_from(options)).values())
    data = read_data(options.data, choices) if has_choices else options.data
    # Imported by name, and only now: the library never depends on the dashboard.
    import_module("msd_app.server").serve(
        data, options.settings, options.port, not options.no_browser
    )
