"""Split the CFD case nearest to a condition and write its fields as NetCDF."""

import argparse
from typing import Any

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from .options import (
    add_condition,
    add_study,
    condition_from,
    is_fields,
    others_from,
    settings_from,
    study_from,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_condition(parser)
    parser.add_argument("--out", required=True, metavar="FILE", help="NetCDF file to write")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..airfoil.files.field_file import fields_to_bytes

    settings = settings_from(options)
    check_writable(options.out, inputs=[options.data, options.settings])
    if is_fields(options):
        return _split_fields(options, settings)
    if options.alpha is None or options.mach is None:
        raise MsdError("The case of an airfoil needs --alpha and --mach. Give both.")
    others = others_from(options)
    study = study_from(options)
    case = study.snapshots.nearest(options.alpha, options.mach, **others)
    snapshot, parts = study.snapshots[case], study.decompose(case, settings)
    write_atomically(options.out, fields_to_bytes(parts.table()))
    shocks = ", ".join(parts.detection.traces) or "none"
    print(f"Wrote {options.out}: the case {snapshot.case.label}; sectors with a shock: {shocks}.")


def _split_fields(options: argparse.Namespace, settings: Any) -> None:
    from ..fronts.data.labelled import with_constants
    from ..fronts.files.field_file import result_bytes

    condition, study = condition_from(options), study_from(options)
    space = study.cases.space
    space.check_complete(condition := with_constants(study.cases, condition))
    case, settings = int(space.distances(condition).argmin()), study.survey.completed(settings)
    write_atomically(options.out, result_bytes(study.decompose(case, settings), settings))
    print(
        f"Wrote {options.out}: the case {space.describe(space.points[case])}, split with "
        f"σ = {settings.sigma:.3g}."
    )
