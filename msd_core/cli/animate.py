"""Write standard POD beside the front model as an animated GIF, for fields without an airfoil."""

import argparse

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from .options import add_condition, add_study, condition_from, is_fields, settings_from, study_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="FILE", help="such as fronts.gif")
    parser.add_argument("--field", metavar="NAME", help="default: the first")
    parser.add_argument(
        "--along", metavar="NAME", help="the parameter that runs (default: time, or the first)"
    )
    add_condition(parser)
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..plot.animation import FRAMES, animation_bytes

    if not is_fields(options):
        raise MsdError(
            "An animation needs fields without an airfoil. Give --data step, or your own."
        )
    check_writable(options.out, [options.data, options.settings])
    settings, study = settings_from(options), study_from(options)
    space, field = study.training.space, study.cases.field_named(options.field)
    name = space.map_axes(options.along)[0]
    point = space.condition(space.named(space.at_shares(0.5)) | condition_from(options))
    write_atomically(options.out, content := animation_bytes(study, settings, field, point, name))
    print(f"Wrote {options.out}: {FRAMES} frames along {name} ({len(content) / 1e6:.1f} MB).")
