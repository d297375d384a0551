"""Flags that several subcommands share."""

import argparse
from typing import TYPE_CHECKING

from ..airfoil.settings import BUNDLED, SOUND_SPEED, SPECS, Settings
from ..meshes import PAPER_SIDE, PAPER_WINDOW
from ..support.errors import MsdError
from .terminal import note

if TYPE_CHECKING:
    from ..study import Study


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        metavar="FILE",
        help=f"dataset file, or {' or '.join(BUNDLED)} (default: the first)",
    )


def add_settings_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--settings", metavar="FILE", help="start from this settings file")


def add_study(parser: argparse.ArgumentParser) -> None:
    """The data, its grid and every setting."""
    add_data(parser)
    parser.add_argument(
        "--without-suspects",
        action="store_true",
        help="leave out the training cases that disagree with their neighbours",
    )
    add_settings_file(parser)
    defaults = Settings()
    group = parser.add_argument_group("settings (the defaults are the paper's)")
    for name, spec in SPECS.items():
        default, flag = getattr(defaults, name), "--" + name.replace("_", "-")
        text = f"{spec.help} ({default})"
        if spec.choices:
            group.add_argument(flag, choices=spec.choices, help=text)
        else:
            group.add_argument(flag, type=number, metavar="X", help=text)
    group.add_argument(
        "--grid", type=int, default=PAPER_SIDE, metavar="N", help="nodes on each side (%(default)s)"
    )
    group.add_argument(
        "--window",
        type=float,
        nargs=4,
        default=PAPER_WINDOW,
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


def add_condition(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument("--alpha", type=float, required=required, help="angle of attack in degrees")
    parser.add_argument("--mach", type=float, required=required, help="freestream Mach number")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a further parameter of the data, such as thickness=0.12; repeatable",
    )


def others_from(options: argparse.Namespace) -> dict[str, float]:
    others: dict[str, float] = {}
    for pair in options.set:
        name, _, value = (part.strip() for part in pair.partition("="))
        if name in (*others, "alpha", "mach", "self"):
            raise MsdError(f"--set cannot give {name} again. Give each parameter once.")
        try:
            others[name] = number(value)
        except ValueError as error:
            raise MsdError(f"--set {pair[:60]} gives no number. Write NAME=VALUE.") from error
    return others


def number(text: str) -> float:
    """Also reads fractions, since the paper's s0 is 1/16."""
    try:
        numerator, is_fraction, denominator = text.partition("/")
        return float(numerator) / float(denominator if is_fraction else 1)
    except ZeroDivisionError as error:
        raise ValueError(text) from error


def settings_from(options: argparse.Namespace) -> Settings:
    from ..airfoil.files.settings_file import load_settings

    given = {name: getattr(options, name) for name in SPECS if getattr(options, name) is not None}
    return (load_settings(options.settings) if options.settings else Settings()).replace(**given)


def study_from(options: argparse.Namespace) -> "Study":
    from ..airfoil.files.dataset_file import load_dataset
    from ..meshes.grid import Grid
    from ..numerics.suspects import suspicion
    from ..study import Study

    grid = Grid(options.grid, options.grid, *options.window)
    study = Study(load_dataset(options.data), grid, options.sound_speed)
    if options.without_suspects and study.suspects():
        study = Study(study.without_suspects(), grid, options.sound_speed)
    elif doubts := suspicion(study.suspects(), "leave them out with --without-suspects"):
        note(f"Warning: {doubts}")
    for remark in study.remarks():
        note(remark)
    return study
