"""Fit the models to the training cases and print their mean errors."""

import argparse
import json

from ..evaluation.scores import METRICS, relative_difference
from ..rom.catalogue import MODELS
from .options import add_study, settings_from, study_from
from .terminal import note, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    settings, study = settings_from(options), study_from(options)
    means = {
        name: {label: scores.means() for label, scores in study.scores(name, settings).items()}
        for name in MODELS
    }
    if not len(study.snapshots.test):
        note("This data has no test cases, so only training errors are given.")
    if options.json:
        print(json.dumps(means, indent=2))
        return
    rows = [["Cases", "Model", "Mean relative L2", "Mean Cp MAE"]]
    for label, baseline in means["standard"].items():
        cases = f"{label} ({len(getattr(study.snapshots, label))})"
        for name, by_set in means.items():
            errors = by_set[label]
            rows.append([cases, name, *(f"{errors[metric]:.4f}" for metric in METRICS)])
            if errors is not baseline:
                changes = (relative_difference(errors[key], baseline[key]) for key in METRICS)
                rows.append([cases, "  against standard", *(f"{c:+.1%}" for c in changes)])
    print_table(rows, text_columns=2)
