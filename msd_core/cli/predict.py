"""Predict with a saved model, at one condition or at those of a table."""

import argparse
from pathlib import Path
from typing import Any

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from ..support.progress import report
from .options import add_condition, condition_from, others_from
from .terminal import note

MAX_VALUES = 100_000_000  # conditions × nodes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a file from `msd fit` or the dashboard")
    add_condition(parser)
    parser.add_argument("--cases", metavar="TABLE", help="a column for each parameter")
    parser.add_argument(
        "--mesh", metavar="FILE", help="write onto this solver file's mesh, as .vtu"
    )
    parser.add_argument(
        "--out", required=True, metavar="FILE", help="fields as NetCDF, or loads if it ends in .csv"
    )


def run(options: argparse.Namespace) -> None:
    from ..saved.model_file import load_model

    suffix = _checked_suffix(options)
    model = load_model(options.model)
    (_predict_fields if model.name == "front" else _predict_airfoil)(model, options, suffix)


def _predict_fields(model: Any, options: argparse.Namespace, suffix: str) -> None:
    from ..fronts.files.field_file import result_bytes

    if suffix == ".csv":
        raise MsdError("Fields without an airfoil have no loads. Give an --out that ends in .nc.")
    condition, space = condition_from(options), model.cases_.space
    if options.cases:
        varying = [
            each for each, varies in zip(space.parameters, space.varies, strict=True) if varies
        ]
        prediction = model.predict_many(_columns(options.cases, varying, condition) | condition)
    else:
        prediction = model.predict(**condition)
    if outside := int(prediction["extrapolated"].sum()):
        which = f"{outside} of the conditions are" if options.cases else "The condition is"
        note(f"Warning: {which} outside the training cases.")
    if model.error_bars_:
        widths = model.band(prediction).rename(
            {name: f"{name}_band" for name in model.cases_.names}
        )
        prediction = prediction.assign(widths)
    if options.mesh:
        from ..fronts.files.mesh_output import write_on_mesh

        counts = write_on_mesh(model.cases_.places, prediction, options.mesh, options.out)
        return _say_on_mesh(", ".join(model.cases_.names), *counts, options)
    content = result_bytes(prediction.assign_attrs(model=model.name), model.parts_.settings)
    write_atomically(options.out, content)
    _say_written(prediction["extrapolated"].size, model, options)


def _columns(table: str, parameters: list[Any], fixed: dict[str, float]) -> dict[str, Any]:
    from ..meshes.case_table import Wanted, read_table
    from ..support.input_file import InputFile

    if not (wanted := [each for each in parameters if each.name not in fixed]):
        raise MsdError("The flags give every parameter. Leave out some, or --cases.")
    lines = read_table(InputFile.of(table), Wanted(wanted, needs_files=False))
    _note_remarks(lines)
    return {each.name: [line.numbers[each.name] for line in lines] for each in wanted}


def _predict_airfoil(model: Any, options: argparse.Namespace, suffix: str) -> None:
    from ..airfoil.files import field_file

    given = [value is not None for value in (options.alpha, options.mach, options.cases)]
    if given not in ([True, True, False], [False, False, True]):
        raise MsdError("Give either --alpha and --mach, or --cases TABLE.")
    conditions = _conditions(options, model.context_.space.names)
    if suffix != ".csv" and len(conditions) > (most := MAX_VALUES // model.domain_.grid.size):
        raise MsdError(
            f"{options.cases} has more than {most:,} conditions. Split it, or write loads as .csv."
        )
    results: list[Any] = []
    for condition in conditions:
        report("Predicting", len(results) / len(conditions))
        prediction = model.predict(**condition)
        if prediction.extrapolated:
            note(f"Warning: {prediction.label} is outside the training cases.")
        if options.mesh:
            return _write_on_mesh(prediction, options)
        results.append(
            (field_file.loads_row if suffix == ".csv" else field_file.prediction_fields)(
                model, prediction
            )
        )
    if suffix == ".csv":
        content = field_file.rows_to_csv(results)
    else:
        table = field_file.stacked_fields(model, results) if options.cases else results[0]
        content = field_file.fields_to_bytes(table)
    write_atomically(options.out, content)
    _say_written(len(results), model, options)


def _say_written(count: int, model: Any, options: argparse.Namespace) -> None:
    print(f"Wrote {options.out}: {count} prediction{'s' * (count > 1)} of the {model.name} model.")


def _checked_suffix(options: argparse.Namespace) -> str:
    suffix = Path(options.out).suffix.lower()
    if options.mesh and (options.cases or suffix != ".vtu"):
        raise MsdError("--mesh takes one condition, and an --out that ends in .vtu.")
    if suffix == ".vtu" and not options.mesh:
        raise MsdError("A .vtu file needs points and cells. Add --mesh FILE.")
    check_writable(options.out, inputs=[options.model, options.cases, options.mesh])
    return suffix


def _conditions(options: argparse.Namespace, names: tuple[str, ...]) -> list[dict[str, float]]:
    """--set gives a parameter one value for all rows of a table."""
    fixed = others_from(options)
    if not options.cases:
        return [{"alpha": options.alpha, "mach": options.mach, **fixed}]
    from ..airfoil.importing.case_table import read_case_table
    from ..support.input_file import InputFile

    columns = [name for name in names if name not in ("alpha", "mach", *fixed)]
    rows = read_case_table(InputFile.of(options.cases), needs_files=False, parameters=columns)
    _note_remarks(rows)
    return [{"alpha": row.alpha, "mach": row.mach, **row.parameters, **fixed} for row in rows]


def _note_remarks(rows: list[Any]) -> None:
    for remark in (remark for row in rows for remark in row.remarks):
        note(remark)
    if rows[0].unused:
        note(f"The columns {', '.join(rows[0].unused)[:200]} were not used.")


def _write_on_mesh(prediction: Any, options: argparse.Namespace) -> None:
    from ..airfoil.files.mesh_output import write_on_mesh

    _say_on_mesh("Cp", *write_on_mesh(prediction, options.mesh, options.out), options)


def _say_on_mesh(what: str, points: int, outside: int, options: argparse.Namespace) -> None:
    beyond = f"; NaN at the {outside:,} outside the model's window" * bool(outside)
    print(f"Wrote {options.out}: {what} at the {points:,} points of {options.mesh}{beyond}.")
