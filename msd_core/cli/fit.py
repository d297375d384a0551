"""Fit a model to the training cases and save it."""

import argparse
from typing import TYPE_CHECKING, Any

from ..airfoil.settings import MODEL_NAMES
from ..support.errors import MsdError
from ..support.files import check_writable
from .options import add_model, add_study, model_from, settings_from, study_from, study_type_from
from .terminal import note

if TYPE_CHECKING:
    from ..study.base import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, list(MODEL_NAMES))
    parser.add_argument(
        "--out",
        required=True,
        metavar="FILE",
        help="model file to write; a name that ends in .zarr keeps the cases on disk, and resumes",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="with a .zarr: a Dask cluster to split and register"
    )
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..fronts.workspaces import workspace_for
    from ..stored.store_marks import is_store

    settings, store = settings_from(options), options.out if is_store(options.out) else None
    if store is None:
        check_writable(options.out, "NetCDF", inputs=[options.data, options.settings])
    elif model_from(options) != "front" or "front" not in study_type_from(options).own_models:
        raise MsdError("A .zarr is for fields without an airfoil. Give an --out that ends in .nc.")
    with workspace_for(store, options.scheduler, settings) as workspace:
        _fit_and_save(options, study_from(options, workspace), settings)


def _fit_and_save(options: argparse.Namespace, study: "Study[Any]", settings: Any) -> None:
    from ..saved.model_file import save_model

    model, remark = study.complete_model(model_from(options), settings)
    if remark:
        note(remark)
    if warning := study.quick_warning(model.name, settings):
        note(f"Warning: {warning}")
    save_model(model, options.out)
    for choice in study.choices(model.name, settings):
        print(choice)
    print(f"Wrote {options.out}: the {model.name} model of {len(study.training)} training cases.")
