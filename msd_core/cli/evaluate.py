"""Fit the models to the training cases and print their mean errors."""

import argparse
import json

from .options import add_study, settings_from, study_from
from .terminal import note, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    settings, study = settings_from(options), study_from(options)
    scores = {name: study.all_scores(name, settings) for name in study.compared_models}
    if "test" not in study.subsets:
        note("This data has no test cases, so only training errors are given.")
    for warning in filter(None, (study.warning(name, settings) for name in study.saved_models)):
        note(f"Warning: {warning}")
    if options.json:
        means = {
            name: {subset: study.mean_errors(each) for subset, each in by_subset.items()}
            for name, by_subset in scores.items()
        }
        print(json.dumps(means, indent=2))
        return
    rows = []
    for subset in study.subsets:
        header, *body = study.error_table({name: each[subset] for name, each in scores.items()})
        rows += [[f"{subset} ({len(study.subset(subset))})", *cells] for cells in body]
    print_table([["Cases", *header], *rows], text_columns=2)
    print(study.error_footnote(settings))
