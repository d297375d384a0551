"""Fit a model to the training cases and save it."""

import argparse

from ..airfoil.settings import MODEL_NAMES
from ..support.files import check_writable
from .options import add_model, add_study, model_from, settings_from, study_from
from .terminal import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, list(MODEL_NAMES))
    parser.add_argument("--out", required=True, metavar="FILE", help="model file to write")
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..saved.model_file import save_model

    settings = settings_from(options)
    check_writable(options.out, "NetCDF", inputs=[options.data, options.settings])
    study = study_from(options)
    model, remark = study.complete_model(model_from(options), settings)
    if remark:
        note(remark)
    if warning := study.quick_warning(model.name, settings):
        note(f"Warning: {warning}")
    save_model(model, options.out)
    for choice in study.choices(model.name, settings):
        print(choice)
    print(f"Wrote {options.out}: the {model.name} model of {len(study.training)} training cases.")
