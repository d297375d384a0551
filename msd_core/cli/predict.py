"""Predict with a saved model, at one condition or at those of a table."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from .options import add_condition, condition_from, require_parameters
from .terminal import note

if TYPE_CHECKING:
    from ..numerics.parameters import Space
    from ..numerics.surrogate import Surrogate
    from ..support.arrays import Array


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a file from `msd fit` or the dashboard")
    add_condition(parser)
    parser.add_argument("--cases", metavar="TABLE", help="a column for each parameter")
    parser.add_argument(
        "--mesh",
        metavar="FILE",
        help="write a .vtu on this solver file's mesh, and not on the model's",
    )
    parser.add_argument(
        "--out", required=True, metavar="FILE", help="fields as NetCDF or as .vtu, or loads as .csv"
    )


def run(options: argparse.Namespace) -> None:
    from ..saved.model_file import load_model
    from ..saved.prediction_files import prediction_files

    suffix = _checked_suffix(options)
    model = load_model(options.model)
    points, files = conditions_from(options, model), prediction_files(model)
    _warn_of_extrapolation(model.space_, points)
    if options.mesh:
        what, count, outside = files.write_on_mesh(points[0], options.mesh, options.out)
        beyond = f"; NaN at the {outside:,} outside the model's window" if outside else ""
        print(f"Wrote {options.out}: {what} at the {count:,} points of {options.mesh}{beyond}.")
        return
    if suffix == ".vtu":
        files.write_on_own_mesh(files.table_at(points[0]), options.out)
    elif suffix == ".csv":
        write_atomically(options.out, files.loads_bytes(points))
    else:
        write_atomically(options.out, files.fields_bytes(points, is_stacked=bool(options.cases)))
    written = "1 prediction" if len(points) == 1 else f"{len(points)} predictions"
    print(f"Wrote {options.out}: {written} of the {model.name} model.")


def _checked_suffix(options: argparse.Namespace) -> str:
    """Return the ending of --out, after checking that it suits the other flags."""
    suffix = Path(options.out).suffix.lower()
    if options.mesh and (options.cases or suffix != ".vtu"):
        raise MsdError("--mesh takes one condition, and an --out that ends in .vtu.")
    if suffix == ".vtu" and options.cases:
        raise MsdError("A .vtu file holds one condition. Leave out --cases, or write NetCDF.")
    kind = {".vtu": "VTU", ".csv": "CSV"}.get(suffix, "NetCDF")
    check_writable(options.out, kind, inputs=[options.model, options.cases, options.mesh])
    return suffix


def conditions_from(options: argparse.Namespace, model: "Surrogate[Any]") -> "Array":
    """Return the conditions (condition, parameter). A flag's value applies to every table row."""
    space, fixed = model.space_, model.with_defaults(condition_from(options))
    if not options.cases:
        require_parameters(fixed, space.names, " Or give --cases TABLE.")
        return space.condition(fixed)[None]
    return space.conditions(columns_from(options, model))


def columns_from(
    options: argparse.Namespace, model: "Surrogate[Any]", optional: Sequence[str] = ()
) -> dict[str, Any]:
    """Return the parameters that --cases and the flags give, and any of the `optional` columns."""
    from ..meshes.case_table import TableColumns, read_table
    from ..numerics.parameters import Parameter
    from ..support.input_file import InputFile

    space, fixed = model.space_, model.with_defaults(condition_from(options))
    space.check_complete(dict.fromkeys(space.names) | fixed)
    others = [Parameter(name) for name in optional if name not in space.names]
    if not (wanted := [each for each in space.parameters if each.name not in fixed]):
        raise MsdError("The flags give every parameter. Leave out some, or --cases.")
    lines = read_table(InputFile.of(options.cases), TableColumns(wanted, others, needs_files=False))
    for remark in (remark for line in lines for remark in line.remarks):
        note(remark)
    if lines[0].unused:
        note(f"The columns {', '.join(lines[0].unused)[:200]} were not used.")
    names = dict.fromkeys(name for line in lines for name in line.numbers)
    return {name: [line.numbers.get(name, math.nan) for line in lines] for name in names} | fixed


def _warn_of_extrapolation(space: "Space", points: "Array") -> None:
    outside = [point for point in points if space.is_outside(point)]
    if len(outside) == 1:
        note(f"Warning: {space.describe(outside[0])} is outside the training cases.")
    elif outside:
        note(
            f"Warning: {len(outside)} of the conditions are outside the training cases, such as "
            f"{space.describe(outside[0])}. The output marks them as extrapolated."
        )
