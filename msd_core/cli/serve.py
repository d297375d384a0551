"""Serve the dashboard on this computer and open it in the browser."""

import argparse
from importlib import import_module

from .options import add_data, add_settings_file, field_set, is_fields


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 5006, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_data(parser)
    add_settings_file(parser)


def run(options: argparse.Namespace) -> None:
    data = field_set(options) if is_fields(options) else options.data
    # By name and only now: the library never depends on the dashboard.
    import_module("msd_app.server").serve(
        data, options.settings, options.port, not options.no_browser
    )
