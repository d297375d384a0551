"""Split the CFD case nearest to a condition and write its fields as NetCDF."""

import argparse

from ..io.field_file import decomposition_fields, fields_to_bytes
from ..support.files import check_writable, write_atomically
from .options import add_study, settings_from, study_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--alpha", type=float, required=True, help="angle of attack in degrees")
    parser.add_argument("--mach", type=float, required=True, help="freestream Mach number")
    parser.add_argument("--out", required=True, metavar="FILE", help="NetCDF file to write")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    settings = settings_from(options)
    check_writable(options.out, inputs=[options.data])
    study = study_from(options)
    case = study.snapshots.nearest(options.alpha, options.mach)
    snapshot, parts = study.snapshots[case], study.decompose(case, settings)
    write_atomically(options.out, fields_to_bytes(decomposition_fields(snapshot, parts)))
    shocks = ", ".join(parts.detection.traces) or "none"
    print(f"Wrote {options.out}: the case {snapshot.case.label}; sectors with a shock: {shocks}.")
