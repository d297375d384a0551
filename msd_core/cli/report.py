"""Write a report on the data and the models, as one HTML file that needs no network."""

import argparse

from ..support.files import check_writable, write_atomically
from .options import add_study, settings_from, study_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="FILE", help="such as report.html")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..report import report_bytes

    check_writable(options.out, "HTML", [options.data, options.settings])
    settings = settings_from(options)
    content = report_bytes(study_from(options, in_memory=True), settings)
    write_atomically(options.out, content)
    print(f"Wrote {options.out} ({len(content) / 1e6:.1f} MB).")
