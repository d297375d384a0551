"""Write the statistics of a saved model's flow when its conditions are uncertain."""

import argparse
from pathlib import Path
from typing import Any

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from .options import add_condition, condition_from, number, require_parameters
from .predict import columns_from
from .terminal import note

_DISTRIBUTIONS = {"normal": "NAME=MEAN,STD", "uniform": "NAME=LOW,HIGH"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a file from `msd fit` or the dashboard")
    add_condition(parser)
    for kind, form in _DISTRIBUTIONS.items():
        text = f"a parameter with a {kind} distribution; repeatable"
        parser.add_argument(f"--{kind}", action="append", default=[], metavar=form, help=text)
    parser.add_argument(
        "--cases",
        metavar="TABLE",
        help="the draws themselves, one in each row, and perhaps a weight",
    )
    parser.add_argument("--draws", type=int, default=256, help="how many (default: 256)")
    parser.add_argument("--seed", type=int, default=0, help="of the draws (default: 0)")
    parser.add_argument(
        "--model-error", action="store_true", help="add the model's own error to each draw"
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="NetCDF or .vtu file to write")


def run(options: argparse.Namespace) -> None:
    from ..questions.draws import WEIGHT_NAMES
    from ..questions.propagation import doubts_about, propagated
    from ..saved.model_file import load_model
    from ..saved.prediction_files import prediction_files
    from ..stored.netcdf import marked_bytes

    is_vtu = Path(options.out).suffix.lower() == ".vtu"
    check_writable(
        options.out, "VTU" if is_vtu else "NetCDF", inputs=[options.model, options.cases]
    )
    model, uncertain = load_model(options.model), _distributions(options)
    if bool(options.cases) == bool(uncertain):
        raise MsdError(
            "Say what is uncertain: give either --normal or --uniform, or --cases TABLE."
        )
    if options.cases:
        conditions = columns_from(options, model, WEIGHT_NAMES)
    else:
        conditions = model.with_defaults(condition_from(options)) | uncertain
        require_parameters(conditions, model.space_.names)
    table, coordinates = propagated(
        model, conditions, options.draws, seed=options.seed, model_error=options.model_error
    )
    table.attributes["coordinates"] = " ".join(coordinates)
    for warning in doubts_about(table):
        note(f"Warning: {warning}")
    if is_vtu:
        prediction_files(model).write_on_own_mesh(table, options.out)
    else:
        write_atomically(options.out, marked_bytes(table, "fields", 1))
    count, error = len(table.variables["extrapolated"].values), table.attributes["sampling_error"]
    print(f"Wrote {options.out}: the statistics of {count} draws of the {model.name} model.")
    for name in model.load_names_:
        if (values := table.variables[name].values).ndim == 1:
            print(f"{name}: mean {values.mean():.5g}, standard deviation {values.std():.3g}")
    print(f"The sampling error of the mean is about {error:.1%} of the standard deviation.")
    print(table.attributes["note"])


def _distributions(options: argparse.Namespace) -> dict[str, Any]:
    """Return the distributions that --normal and --uniform give, by parameter."""
    from scipy import stats  # slow to import

    found, fixed = {}, condition_from(options)
    for kind, form in _DISTRIBUTIONS.items():
        for text in getattr(options, kind):
            name, _, values = (part.strip() for part in text.partition("="))
            try:
                first, second = map(number, values.split(","))
            except ValueError as error:
                raise MsdError(f"--{kind} {text[:60]} lacks two numbers. Write {form}.") from error
            scale = second if kind == "normal" else second - first
            if not scale > 0:
                raise MsdError(f"--{kind} {text[:60]} has no width. Write {form}.")
            if name in found or name in fixed:
                raise MsdError(f"--{kind} cannot give {name} again. Give each parameter once.")
            found[name] = (stats.norm if kind == "normal" else stats.uniform)(first, scale)
    return found
