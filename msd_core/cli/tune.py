"""Cross-validate settings on the training cases: sweep one, or search them jointly."""

import argparse
import dataclasses
import json
from typing import TYPE_CHECKING, Any

from ..settings import MODEL_NAMES, RANGES, SEARCH_TRIALS
from ..support.errors import MsdError
from ..support.files import check_writable
from .options import add_study, number, settings_from, study_from
from .terminal import note, print_table

if TYPE_CHECKING:
    from ..evaluation.cross_validation import Trial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    tunable = [name for name in MODEL_NAMES if name != "standard"]
    parser.add_argument("--model", choices=tunable, default="paper", help="default: %(default)s")
    parser.add_argument(
        "--sweep",
        type=lambda name: name.replace("-", "_"),
        choices=list(RANGES),
        help="vary this setting alone (default: search all of these jointly)",
    )
    parser.add_argument("--values", type=number, nargs="+", metavar="X", help="for --sweep")
    parser.add_argument(
        "--trials",
        type=int,
        default=SEARCH_TRIALS,
        metavar="N",
        help="size of the joint search (%(default)s)",
    )
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="processes; -1 for all")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--out", metavar="FILE", help="save the best settings, for --settings")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..data.folds import make_folds
    from ..io.settings_file import save_settings
    from ..tuning import search
    from ..tuning.runners import resuming_runner

    base = settings_from(options)
    _check(options)
    if options.sweep:
        values = options.values or search.sweep_values(options.sweep)
        candidates = search.sweep_candidates(base, options.sweep, values)
    training = study_from(options).snapshots.train
    make_folds(training.space)  # refuses too few cases before any worker starts
    trials, total = [], len(candidates) if options.sweep else options.trials
    with resuming_runner(training, options.model, options.jobs, options.scheduler, note) as runner:
        for trial in runner(candidates) if options.sweep else search.suggest(base, runner, total):
            trials.append(trial)
            note(f"Trial {len(trials)} of {total}: relative L2 {trial.estimate['rel_l2']:.4f}")
    best = search.best_of(trials)
    if options.out:
        save_settings(best.settings, options.out)
    if options.json:
        print(json.dumps({"best": _record(best), "trials": list(map(_record, trials))}, indent=2))
    else:
        _print(trials, best)


def _check(options: argparse.Namespace) -> None:
    if options.values and not options.sweep:
        raise MsdError("--values needs the setting that they are for. Add --sweep NAME.")
    if not 1 <= options.trials <= 10_000:
        raise MsdError("--trials must be from 1 to 10,000.")
    if options.jobs != -1 and not 1 <= options.jobs <= 256:
        raise MsdError("--jobs must be from 1 to 256, or -1 for one per core.")
    if options.out:
        check_writable(options.out, inputs=[options.data])


def _record(trial: "Trial") -> dict[str, Any]:
    figures = {name: getattr(trial, name) for name in ("estimate", "held_out", "ranks")}
    return {"settings": dataclasses.asdict(trial.settings), **figures}


def _print(trials: list["Trial"], best: "Trial") -> None:
    rows = [["", *RANGES, "Estimated L2", "Estimated Cp MAE", "Held-out L2", "Rank of p̃"]]
    for trial in trials:
        values = (f"{getattr(trial.settings, name):g}" for name in RANGES)
        errors = (f"{error:.4f}" for error in (*trial.estimate.values(), trial.held_out["rel_l2"]))
        rows.append(["best" * (trial is best), *values, *errors, f"{trial.ranks['mollified']:.0f}"])
    print_table(rows)
