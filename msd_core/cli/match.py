"""Find the condition at which a saved model best explains a measurement."""

import argparse
import json
from dataclasses import asdict

from .options import add_condition, condition_from
from .terminal import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a file from `msd fit` or the dashboard")
    parser.add_argument("readings", help="a table with the coordinates and a field, or measured Cp")
    add_condition(parser.add_argument_group("parameters to hold fixed"))
    parser.add_argument("--field", metavar="NAME", help="if the table has several")
    parser.add_argument("--noise", type=float, metavar="X", help="the sensors' standard deviation")
    parser.add_argument(
        "--gain", action="store_true", help="find the readings' factor and offset too"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(options: argparse.Namespace) -> None:
    from ..questions.matching import best_match
    from ..saved.model_file import load_model

    model = load_model(options.model)
    probe = model.probe(options.readings, options.field)
    found = best_match(model, probe, condition_from(options), options.noise, options.gain)
    for remark in found.remarks:
        note(f"Warning: {remark}")
    if options.json:
        print(json.dumps(asdict(found), indent=2))
    else:
        print(f"{found.describe()}. The mean misfit is {found.misfit:.3g}.")
        if options.gain:
            print(f"The readings have the gain {found.gain:.4g} and the offset {found.offset:.4g}.")
