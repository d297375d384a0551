"""Predict fields with a saved model, at one condition or at those of a table."""

import argparse

import xarray as xr

from ..data.dataset import describe
from ..importing.case_table import read_case_table
from ..io.field_file import fields_to_bytes, prediction_fields
from ..io.model_file import load_model
from ..io.source import Source
from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from ..support.progress import report
from .terminal import note

MAX_VALUES = 100_000_000  # conditions × nodes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a file from `msd fit` or the dashboard")
    parser.add_argument("--alpha", type=float, help="angle of attack in degrees")
    parser.add_argument("--mach", type=float, help="freestream Mach number")
    parser.add_argument("--cases", metavar="TABLE", help="columns: alpha, mach")
    parser.add_argument("--out", required=True, metavar="FILE", help="NetCDF file to write")


def run(options: argparse.Namespace) -> None:
    given = [value is not None for value in (options.alpha, options.mach, options.cases)]
    if given not in ([True, True, False], [False, False, True]):
        raise MsdError("Give either --alpha and --mach, or --cases TABLE.")
    check_writable(options.out, inputs=[options.model, options.cases])
    conditions = [(options.alpha, options.mach)]
    if options.cases:
        conditions = [
            (row.alpha, row.mach)
            for row in read_case_table(Source.of(options.cases), needs_files=False)
        ]
    model = load_model(options.model)
    if len(conditions) > (most := MAX_VALUES // model.domain_.grid.size):
        raise MsdError(f"{options.cases} has more than {most:,} conditions. Split the table.")
    files: list[xr.Dataset] = []
    for alpha, mach in conditions:
        report("Predicting", len(files) / len(conditions))
        files.append(prediction_fields(model, alpha, mach))
        if files[-1]["extrapolated"]:
            note(f"Warning: {describe(alpha, mach)} is outside the training range.")
    varying = [name for name in files[0].data_vars if name != "solid"]
    result = (
        xr.concat(files, "case", data_vars=varying, compat="override", coords="minimal")
        if options.cases
        else files[0]
    )
    write_atomically(options.out, fields_to_bytes(result))
    print(
        f"Wrote {options.out}: {len(files)} prediction{'s' * (len(files) > 1)} of the "
        f"{model.name} model."
    )
