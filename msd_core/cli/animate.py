"""Write standard POD beside the front model as an animated GIF, for fields without an airfoil."""

import argparse

from ..support.errors import MsdError
from ..support.files import check_writable, write_atomically
from .options import (
    add_condition,
    add_study,
    condition_from,
    settings_from,
    study_from,
    study_type_from,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="FILE", help="such as fronts.gif")
    parser.add_argument("--field", metavar="NAME", help="default: the first")
    parser.add_argument(
        "--along", metavar="NAME", help="the parameter that runs (default: time, or the first)"
    )
    add_condition(parser)
    add_study(parser)


def run(options: argparse.Namespace) -> None:
    from ..figures.animation import FRAMES
    from ..figures.choice import figures_of

    if not study_type_from(options).can_animate:
        raise MsdError(
            "An animation needs fields without an airfoil. Give --data step, or your own."
        )
    check_writable(options.out, "GIF", [options.data, options.settings])
    settings, study = settings_from(options), study_from(options, in_memory=True)
    space = study.training.space
    name = space.map_axes(options.along)[0]
    point = space.condition(space.named(space.at_shares(0.5)) | condition_from(options))
    content = figures_of(study).animation(settings, options.field, point, name)
    write_atomically(options.out, content)
    print(f"Wrote {options.out}: {FRAMES} frames along {name} ({len(content) / 1e6:.1f} MB).")
