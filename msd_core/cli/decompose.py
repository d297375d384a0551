"""Split the CFD case nearest to a condition and write its fields as NetCDF."""

import argparse

from ..support.files import check_writable, write_atomically
from .options import (
    add_condition,
    add_study,
    condition_from,
    require_parameters,
    settings_from,
    study_from,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_condition(parser)
    parser.add_argument("--out", required=True, metavar="FILE", help="NetCDF file to write")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    settings, condition = settings_from(options), condition_from(options)
    check_writable(options.out, "NetCDF", inputs=[options.data, options.settings])
    study = study_from(options)
    case = int(study.cases.space.distances(condition).argmin())  # refuses unknown names
    require_parameters(condition, study.required_parameters)
    write_atomically(options.out, study.split_bytes(case, settings))
    print(f"Wrote {options.out}: {study.describe_split(case, settings)}.")
