"""Suggest where to run the solver next, and write those conditions as a case table."""

import argparse

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from .terminal import note

_MOST = 500


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a file from `msd fit` or the dashboard")
    parser.add_argument("--count", type=int, default=5, help="how many (default: 5)")
    parser.add_argument(
        "--suffix", default=".vtu", help="of the solver's files in the table (default: .vtu)"
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="CSV file to write")


def run(options: argparse.Namespace) -> None:
    from ..numerics.table import rows_to_csv
    from ..saved.model_file import load_model

    check_writable(options.out, "CSV", inputs=[options.model])
    if not 1 <= options.count <= _MOST:
        raise MsdError(f"--count must be from 1 to {_MOST}.")
    model = load_model(options.model)
    space, points = model.space_, model.suggestions(options.count)
    # The numbers go on from the model's cases, so that a later round takes no earlier name.
    names = (f"case-{len(space) + k + 1}{options.suffix}" for k in range(len(points)))
    rows = [{"file": name} | space.named(point) for name, point in zip(names, points, strict=True)]
    write_atomically(options.out, rows_to_csv(rows))
    print(*map(space.describe, points), sep="\n")
    print(
        f"Wrote {options.out}. Save each run under its name in the column file, and add them with: "
        f"msd import {options.out} --append DATA"
    )
    if times := [each.name for each in space.parameters if each.is_time]:
        note(f"If each file will hold all times of its run, remove the column {times[0]}.")
