"""Gather solver files, or the paper's database, into a dataset file."""

import argparse

from ..meshes.aliases import ALIASES
from ..support.errors import MsdError
from ..support.files import check_writable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "table", nargs="?", help="columns: file, alpha, mach, and optionally split, grid"
    )
    source.add_argument("--catalani", metavar="FOLDER", help="what `msd fetch` downloaded")
    parser.add_argument("--out", required=True, metavar="FILE", help="dataset file to write")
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
    parser.add_argument("--seed", type=int, default=0, help="of the split, if the table has none")


def run(options: argparse.Namespace) -> None:
    from ..airfoil.files.catalani import import_catalani
    from ..airfoil.files.dataset_file import save_dataset
    from ..airfoil.files.solver_files import import_cases, listed_files
    from ..airfoil.importing.names import parse_mapping

    check_writable(options.out, inputs=[options.table, options.airfoil])
    if options.seed < 0:
        raise MsdError("--seed must be zero or more.")
    if options.catalani:
        if options.airfoil or options.map or options.parameters:
            raise MsdError(
                "--catalani brings its own outline and names. Leave out the other flags."
            )
        dataset = import_catalani(options.catalani)
    else:
        files = [
            (each.source, each.grid) for each, _ in listed_files(options.table, options.parameters)
        ]
        check_writable(options.out, inputs=[file.path for pair in files for file in pair if file])
        mapping = parse_mapping(options.map)
        dataset = import_cases(
            options.table,
            airfoil=options.airfoil,
            mapping=mapping,
            seed=options.seed,
            parameters=options.parameters,
        )
    save_dataset(dataset, options.out)
    crowding = dataset.space.select([not case.is_test for case in dataset.cases]).crowding()
    print(
        *dataset.notes,
        *filter(None, [crowding]),
        f"Wrote {options.out}. {dataset.summary()}",
        sep="\n",
    )
