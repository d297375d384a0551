"""Fit the models to the training cases and print their mean errors."""

import argparse
import json
from typing import Any

from ..airfoil.settings import MODEL_NAMES
from .options import add_study, is_fields, settings_from, study_from
from .terminal import note, print_table

_COLUMNS = {
    "rel_l2": ("Relative L2", 1, ".4f"),
    "cp_mae": ("Cp MAE", 1, ".4f"),
    "solver_l2": ("L2 at points", 1, ".4f"),
    "wall_cp_mae": ("Wall Cp MAE", 1, ".4f"),
    "lift_error": ("Lift", 1, ".4f"),
    "drag_error": ("Drag, counts", 1e4, ".1f"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..airfoil.evaluation.scores import relative_difference

    settings, study = settings_from(options), study_from(options)
    if is_fields(options):
        return _evaluate_fields(study, settings, options.json)
    means = {
        name: {
            subset: scores.means() | scores.solver_means()
            for subset, scores in study.all_scores(name, settings).items()
        }
        for name in (*MODEL_NAMES, "spline")
    }
    _warn(study, settings, means)
    if options.json:
        print(json.dumps(means, indent=2))
        return
    rows = [["Cases", "Model", *(title for title, _, _ in _COLUMNS.values())]]
    for subset, baseline in means["standard"].items():
        cases = f"{subset} ({len(getattr(study.snapshots, subset))})"
        for name, by_subset in means.items():
            errors = by_subset[subset]
            cells = (format(unit * errors[key], form) for key, (_, unit, form) in _COLUMNS.items())
            rows.append([cases, name, *cells])
            if name in ("paper", "refined"):
                changes = (relative_difference(errors[key], baseline[key]) for key in _COLUMNS)
                rows.append([cases, "  against standard", *(f"{c:+.1%}" for c in changes)])
    print_table(rows, text_columns=2)
    print("The first two are grid against grid, as in the paper; the others, against the solver.")


def _evaluate_fields(study: Any, settings: Any, as_json: bool) -> None:
    means = {
        name: {
            subset: scores.means() | {"fields": scores.field_means()}
            for subset, scores in study.all_scores(name, settings).items()
        }
        for name in study.model_names
    }
    _warn(study, settings, means)
    if as_json:
        print(json.dumps(means, indent=2))
        return
    rows = [["Cases", "Model", *study.cases.names]]
    for subset in means["front"]:
        cases = f"{subset} ({len(getattr(study.cases, subset))})"
        for name, own in means.items():
            rows.append([cases, name, *(f"{e:.4f}" for e in own[subset]["fields"].values())])
    print_table(rows, text_columns=2)
    sigma = study.survey.completed(settings).sigma
    print(f"Means of ‖prediction − truth‖ / ‖truth − its mean‖, with σ = {sigma:.3g}.")


def _warn(study: Any, settings: Any, means: dict[str, Any]) -> None:
    if "test" not in means["standard"]:
        note("This data has no test cases, so only training errors are given.")
    for warning in filter(None, (study.warning(n, settings) for n in means if n != "spline")):
        note(f"Warning: {warning}")
