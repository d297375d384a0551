"""The entry point: picks the subcommand and turns errors into one line.

Commands import the numerical libraries only once they run, so that help is instant.
"""

import argparse
import atexit
import gc
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

from .. import __version__
from ..stored.store_marks import is_store
from ..support.errors import MsdError
from ..support.locks import IN_USE, is_in_use
from ..support.progress import shown
from . import (
    animate,
    decompose,
    evaluate,
    fetch,
    fit,
    import_,
    lesson,
    match,
    next_,
    predict,
    propagate,
    report,
    serve,
    tune,
)
from .spelling import spell_out_on_streams
from .terminal import for_command

COMMANDS = (
    *(serve, decompose, evaluate, tune, import_, fetch, fit),
    *(predict, propagate, match, next_, report, animate, lesson),
)
# Importing the libraries makes many objects and no garbage. At Python's usual 700, it would keep
# stopping to search them.
_OBJECTS_PER_COLLECTION = 50_000


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="msd",
        description="Mollified-sharp decomposition and surrogates of flows with moving fronts.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    subcommands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for command in COMMANDS:
        name = command.__name__.rpartition(".")[2].rstrip("_")
        summary = (command.__doc__ or "").strip()
        # No abbreviations: a flag added later would break the scripts that use them.
        subparser = subcommands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_on_streams()  # first, since parsing prints the help
    options = build_parser().parse_args(arguments)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # or Python spends half a second on garbage just before it exits
    with suppress(ValueError):  # only the main thread may set a signal's handler
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so partial files are removed
    try:
        with shown(True):
            options.run(options)
    except MsdError as error:
        print(f"msd: {for_command(error.message)}", file=sys.stderr)
        return 1
    except OSError as error:
        cause = f"{IN_USE}. Close it there" if is_in_use(error) else error.strerror or error
        print(f"msd: {error.filename or 'A file'}: {cause}.", file=sys.stderr)
        return 1
    except MemoryError:
        print("msd: Out of memory. Use fewer cases, or a coarser grid or mesh.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        is_stored = options.run is fit.run and is_store(options.out)
        resumes = is_stored or options.run in (fetch.run, tune.run)
        hint = " Run the same command to go on." if resumes else ""
        print(f"msd: Interrupted.{hint}", file=sys.stderr)
        return 130
    return 0
