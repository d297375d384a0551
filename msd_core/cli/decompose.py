"""Split the CFD case nearest to a condition and write its fields as NetCDF."""

import argparse

from ..support.files import check_writable, write_atomically
from .options import add_condition, add_study, others_from, settings_from, study_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_condition(parser, required=True)
    parser.add_argument("--out", required=True, metavar="FILE", help="NetCDF file to write")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..airfoil.files.field_file import fields_to_bytes

    settings, others = settings_from(options), others_from(options)
    check_writable(options.out, inputs=[options.data])
    study = study_from(options)
    case = study.snapshots.nearest(options.alpha, options.mach, **others)
    snapshot, parts = study.snapshots[case], study.decompose(case, settings)
    write_atomically(options.out, fields_to_bytes(parts.table()))
    shocks = ", ".join(parts.detection.traces) or "none"
    print(f"Wrote {options.out}: the case {snapshot.case.label}; sectors with a shock: {shocks}.")
