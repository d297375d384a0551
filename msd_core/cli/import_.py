"""Gather solver files, or the paper's database, into a dataset file."""

import argparse
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..fronts import SOLID_RULES
from ..meshes.aliases import ALIASES
from ..stored.store_marks import is_store
from ..support.errors import MsdError
from ..support.files import check_writable
from ..support.remedies import Option
from .options import add_attributes
from .terminal import for_command

if TYPE_CHECKING:
    from ..airfoil.data.dataset import Dataset
    from ..meshes.readers.files import CaseFiles


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "table",
        nargs="?",
        help="columns: file, alpha, mach or your --parameters, and optionally split, grid; "
        "with --fields, also one file of time steps or an OpenFOAM case",
    )
    source.add_argument("--catalani", metavar="FOLDER", help="what `msd fetch` downloaded")
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--out", metavar="FILE", help="dataset file to write; with --fields, also a .zarr store"
    )
    target.add_argument(
        "--append", metavar="DATA", help="add the cases to this set, with its own fields and grid"
    )
    parser.add_argument("--airfoil", metavar="FILE", help="outline, in Selig or Lednicer layout")
    parser.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="VARIABLE=COLUMN",
        help=f"name a column that is not recognised; repeatable. Variables: {', '.join(ALIASES)}",
    )
    parser.add_argument(
        "--parameters",
        nargs="+",
        default=[],
        metavar="COLUMN",
        help="further columns of the table that vary the flow or the shape",
    )
    parser.add_argument(
        "--fields",
        nargs="+",
        metavar="NAME",
        help="read these, of a flow with no airfoil, as plain NetCDF",
    )
    parser.add_argument(
        "--grid",
        type=int,
        metavar="N",
        help="with --fields: nodes along the longer side (default: as the mesh)",
    )
    parser.add_argument(
        "--solid",
        choices=SOLID_RULES,
        help="with --fields: whether gaps among the points are solid, or none is",
    )
    add_attributes(parser)
    parser.add_argument("--seed", type=int, default=0, help="of the split, if the table has none")


def run(options: argparse.Namespace) -> None:
    from ..airfoil.files.catalani import import_catalani
    from ..airfoil.files.dataset_file import save_dataset
    from ..airfoil.importing.names import parse_mapping

    if options.append:
        return _append(options)
    if not (options.fields and is_store(options.out)):
        check_writable(options.out, "NetCDF", inputs=[options.table, options.airfoil])
    if options.seed < 0:
        raise MsdError("--seed must be zero or more.")
    if options.fields:
        return _import_fields(options, parse_mapping(options.map))
    if options.grid is not None:
        raise MsdError("--grid goes with --fields. An airfoil's cases keep their own points.")
    for name in ("period", "units", "up", "solid"):
        if getattr(options, name):
            raise MsdError(f"--{name} goes with --fields. Name those, or leave it out.")
    if options.catalani:
        if options.airfoil or options.map or options.parameters:
            raise MsdError(
                "--catalani brings its own outline and names. Leave out the other flags."
            )
        dataset = import_catalani(options.catalani)
    else:
        try:
            dataset = _import_airfoil(options)
        except MsdError as error:
            raise _with_command_for_fields(error, options) from error
    save_dataset(dataset, options.out)
    crowding = dataset.space.select([not case.is_test for case in dataset.cases]).merge_note()
    print(
        *map(for_command, dataset.notes),
        *filter(None, [crowding]),
        f"Wrote {options.out}. {dataset.summary()}",
        sep="\n",
    )


def _check_not_among(out: str, listed: Iterable[tuple["CaseFiles", object]]) -> None:
    """Raise if writing `out` would overwrite one of the solver's files."""
    sources = (each for files, _ in listed for each in (files.source, files.grid) if each)
    check_writable(out, "NetCDF", inputs=[each.path for each in sources])


def _import_airfoil(options: argparse.Namespace) -> "Dataset":
    from ..airfoil.files.solver_files import import_cases, listed_files
    from ..airfoil.importing.names import parse_mapping

    _check_not_among(options.out, listed_files(options.table, options.parameters))
    return import_cases(
        options.table,
        airfoil=options.airfoil,
        mapping=parse_mapping(options.map),
        seed=options.seed,
        parameters=options.parameters,
    )


def _with_command_for_fields(error: MsdError, options: argparse.Namespace) -> MsdError:
    """Return an airfoil's error with the whole command to run, if the data seems to have none."""
    from ..fronts.importing.solver_files import listed_files
    from ..uploads.fields import fields_in

    try:
        files = listed_files(options.table, options.parameters)
        is_table = files[0][1].line > 0
        wants_fields = any(each.option is Option.SOLVER_FIELDS for each in error.message.remedies)
        names = fields_in(files) if wants_fields or not is_table else []
    except MsdError:
        return error
    if not names:
        return error
    cause = (
        error.message.cause if is_table else f"{options.table} is no table of an airfoil's cases."
    )
    others = (each for each in error.message.remedies if each.option is not Option.SOLVER_FIELDS)
    command = ["msd", "import", options.table, "--fields", *names[:8], "--out", options.out]
    command += ["--parameters", *options.parameters] if options.parameters else []
    return MsdError(
        cause,
        *(others if is_table else ()),
        f"Its fields are {', '.join(names)[:400]}. For a flow with no airfoil, run this with those "
        f"that you want: {shlex.join(command)}",
    )


def _import_fields(options: argparse.Namespace, mapping: dict[str, str]) -> None:
    from ..fronts.importing.solver_files import listed_files
    from .import_fields import import_set

    if options.catalani or options.airfoil:
        raise MsdError(
            "--fields is for a flow with no airfoil. Leave out --airfoil and --catalani."
        )
    if options.grid is not None and not 8 <= options.grid <= 100_000:
        raise MsdError("--grid must be from 8 to 100,000.")
    files = listed_files(options.table, options.parameters)
    if not is_store(options.out):
        _check_not_among(options.out, files)
    import_set(options, files, mapping)


def _append(options: argparse.Namespace) -> None:
    from ..airfoil.files.dataset_file import load_dataset, save_dataset
    from ..airfoil.files.solver_files import with_cases_added
    from ..airfoil.importing.names import parse_mapping
    from ..fronts.files.field_file import holds_fields
    from ..support.input_file import InputFile
    from .import_fields import append_to_set

    if not Path(path := options.append).exists():
        raise MsdError(f"{path} does not exist. Check the path, or make a new set with --out.")
    has_fields = is_store(path) or holds_fields(InputFile.of(path))
    fixed = "catalani", "fields", "parameters", "grid", "solid", "period", "units", "up"
    for name in (*fixed, *(("map", "airfoil") if has_fields else ())):
        if getattr(options, name):
            raise MsdError(f"--append takes the set's own options. Leave out --{name}.")
    if not is_store(path):
        check_writable(path, "NetCDF", inputs=[options.table])
    if has_fields:
        return append_to_set(options.table, path)
    old = load_dataset(path)
    new = with_cases_added(old, options.table, options.airfoil, parse_mapping(options.map))
    save_dataset(new, path)
    notes = (for_command(each) for each in new.notes if each not in old.notes)
    print(*notes, f"Added {len(new.cases) - len(old.cases)} to {path}. {new.summary()}", sep="\n")
