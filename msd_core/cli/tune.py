"""Cross-validate settings on the training cases: sweep one, or search them jointly."""

import argparse
import dataclasses
import json
from typing import TYPE_CHECKING, Any

from ..airfoil.settings import MODEL_NAMES, RANGES
from ..metric_names import METRIC_LABELS
from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from ..tuning import SEARCH_TRIALS
from .options import add_model, add_study, model_from, number, settings_from, study_from
from .terminal import note, print_table

if TYPE_CHECKING:
    from ..tuning.advice import Advice
    from ..tuning.trial import Trial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, [name for name in MODEL_NAMES if name != "standard"])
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
    parser.add_argument(
        "--out", metavar="FILE", help="save the recommended settings, or else the current ones"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..numerics.folds import make_folds
    from ..saved.settings_file import settings_to_json
    from ..tuning import search
    from ..tuning.advice import advise
    from ..tuning.runners import resuming_runner

    base = settings_from(options)
    _check(options)
    name, values, total = options.sweep, options.values or (), options.trials
    if name:
        search.sweep_candidates(base, name, values)  # refuses bad values before any data is read
    study = study_from(options)
    base = study.completed(base)
    if name:
        total = len(search.sweep_candidates(base, name, values))
    make_folds(study.training.space)  # refuses too few cases before any worker starts
    trials, task = [], study.tuning_task(model_from(options))
    with resuming_runner(task, options.jobs, options.scheduler, note) as runner:
        for trial in (
            search.sweep(base, name, runner, values)
            if name
            else search.suggest(base, runner, total)
        ):
            trials.append(trial)
            place = f"of {total}" if len(trials) <= total else "(a further check)"
            note(f"Trial {len(trials)} {place}: {trial.l2_name} {trial.stated}")
    advice = advise(trials[0], trials, name)
    if options.out:
        text = settings_to_json(advice.best.settings, model_from(options))
        write_atomically(options.out, text.encode())
    if not options.json:
        _print(trials, advice, study.metric_names[1])
        return
    asked = trials[:total]
    if name:  # list the values in the order given, and the current one only if it was given
        tried = {getattr(each.settings, name): each for each in asked}
        asked = [tried[value] for value in values or search.sweep_values(base, name)]
    print(json.dumps(_document(asked, trials[total:], advice), indent=2))


def _check(options: argparse.Namespace) -> None:
    """Refuse flags that contradict each other or are out of range, before any work."""
    if options.values and not options.sweep:
        raise MsdError("--values needs the setting that they are for. Add --sweep NAME.")
    if not 1 <= options.trials <= 10_000:
        raise MsdError("--trials must be from 1 to 10,000.")
    if options.jobs != -1 and not 1 <= options.jobs <= 256:
        raise MsdError("--jobs must be from 1 to 256, or -1 for one per core.")
    if options.out:
        check_writable(options.out, "JSON", inputs=[options.data])


def _document(asked: list["Trial"], further: list["Trial"], advice: "Advice") -> dict[str, Any]:
    """Return what --json prints."""
    from ..tuning.gain import gain

    def record(trial: "Trial") -> dict[str, Any]:
        figures = {name: getattr(trial, name) for name in ("estimate", "held_out", "ranks")}
        found = gain(trial, advice.current)
        figures |= {"gain": found.share, "uncertainty": found.margin}
        return {"settings": dataclasses.asdict(trial.settings), **figures}

    return {
        "best": record(advice.best),
        "current": record(advice.current),
        "recommended": advice.recommended is not None,
        "no_effect_between": advice.flat,
        "undecided_between": advice.undecided,
        "at_end_of_range": advice.open_ends,
        "verdict": advice.text(),
        "trials": list(map(record, asked)),
        "further_trials": list(map(record, further)),
    }


def _print(trials: list["Trial"], advice: "Advice", mae: str) -> None:
    """Print the trials and the verdict. `mae` names the data's metric of absolute error."""
    from ..tuning.advice import along
    from ..tuning.gain import gain

    names = advice.current.settings.ranges
    errors = "Estimated L2", "Gain", f"Estimated {METRIC_LABELS[mae]}", "Held-out L2", "Rank of p̃"
    rows, marks = [["", *names, *errors]], {advice.best: "best", advice.current: "now"}
    for trial in along(advice.name, trials) if advice.name else trials:
        rows.append(
            [
                marks.get(trial, ""),
                *(f"{getattr(trial.settings, name):g}" for name in names),
                f"{trial.estimate['rel_l2']:.4f}",
                "" if trial is advice.current else str(gain(trial, advice.current)),
                f"{trial.estimate[mae]:.4f}",
                f"{trial.held_out['rel_l2']:.4f}",
                f"{trial.ranks['mollified']:.0f}",
            ]
        )
    print_table(rows)
    print(
        "\nGo by the estimate. Held-out cases lie further from the fitted ones than a new case "
        "would, so their error can rank the trials differently."
    )
    print(advice.text())
    if advice.best.is_lower_bound:
        print("The fronts are barely a cell thick, so these estimates are lower bounds.")
