"""Flags that several subcommands share."""

import argparse
from fractions import Fraction

from ..data.grid import Grid
from ..data.snapshots import SOUND_SPEED
from ..io.dataset_file import load_dataset
from ..io.settings_file import load_settings
from ..settings import SPECS, Settings
from ..study import Study
from .terminal import note


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", metavar="FILE", help="dataset file (default: bundled RAE2822)")


def add_settings_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--settings", metavar="FILE", help="start from this settings file")


def add_study(parser: argparse.ArgumentParser) -> None:
    """The data, its grid and every setting."""
    add_data(parser)
    add_settings_file(parser)
    defaults, grid = Settings(), Grid()
    group = parser.add_argument_group("settings (the defaults are the paper's)")
    for name, spec in SPECS.items():
        default, flag = getattr(defaults, name), "--" + name.replace("_", "-")
        text = f"{spec.help} ({default})"
        if spec.choices:
            group.add_argument(flag, choices=spec.choices, help=text)
        else:
            group.add_argument(flag, type=number, metavar="X", help=text)
    group.add_argument(
        "--grid", type=int, default=grid.nx, metavar="N", help="nodes on each side (%(default)s)"
    )
    group.add_argument(
        "--window",
        type=float,
        nargs=4,
        default=(grid.x_min, grid.x_max, grid.y_min, grid.y_max),
        metavar=("X0", "X1", "Y0", "Y1"),
        help="extent of the grid in chords %(default)s",
    )
    group.add_argument(
        "--sound-speed",
        type=float,
        default=SOUND_SPEED,
        metavar="X",
        help="m/s, for the kinematic pressure (%(default)s)",
    )


def number(text: str) -> float:
    """Also reads fractions, since the paper's s0 is 1/16."""
    try:
        return float(Fraction(text)) if "/" in text else float(text)
    except ZeroDivisionError as error:
        raise ValueError(text) from error


def settings_from(options: argparse.Namespace) -> Settings:
    given = {name: getattr(options, name) for name in SPECS if getattr(options, name) is not None}
    return (load_settings(options.settings) if options.settings else Settings()).replace(**given)


def study_from(options: argparse.Namespace) -> Study:
    grid = Grid(options.grid, options.grid, *options.window)
    dataset = load_dataset(options.data)
    for line in dataset.notes:
        if line.startswith("Dropped"):
            note(line)
    return Study(dataset, grid, options.sound_speed)
