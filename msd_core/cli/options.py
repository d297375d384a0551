"""Flags that several subcommands share."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..airfoil.settings import BUNDLED, SOUND_SPEED, SPECS, Settings
from ..fronts import BUNDLED_FIELDS
from ..meshes import PAPER_SIDE, PAPER_WINDOW
from ..support.errors import MsdError
from .terminal import note

if TYPE_CHECKING:
    from ..field_study import FieldSet, FieldStudy
    from ..study import Study

_CHOICES = {
    "fields": "the arrays that are fields",
    "parameters": "those that are parameters; a matrix gives one for each column",
    "coordinates": "x and y, or one array of points",
    "dimensions": "of .npz and .mat: the vector along each axis of a field, or 'case'",
    "test_labels": "labels of split that mark test cases",
}


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        metavar="FILE",
        help="an airfoil's dataset, NetCDF with any fields, or one of "
        f"{', '.join([*BUNDLED, *BUNDLED_FIELDS])} (default: the first)",
    )
    group = parser.add_argument_group("what a file of fields leaves open")
    for name, text in _CHOICES.items():
        group.add_argument(_flag(name), nargs="+", metavar="NAME", help=text)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(message: str) -> str:
    """Reword a message of the library to name the command's flags, rather than arguments."""
    message = re.sub(r"fit\(data, fields=.*? names\.", "--fields and --parameters.", message)
    return re.sub(r"(\w+)=\[…\]", lambda found: _flag(found[1]), message)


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
    group = parser.add_argument_group(
        "settings",
        "The defaults are the paper's. Fields without an airfoil take --sigma, --s0, --s1 and "
        "--kernel alone, with defaults of their own.",
    )
    for name, spec in SPECS.items():
        default, flag = getattr(defaults, name), _flag(name)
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


def add_condition(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--alpha", type=float, help="angle of attack in degrees")
    parser.add_argument("--mach", type=float, help="freestream Mach number")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other parameter of the data, such as time=2; repeatable",
    )


def condition_from(options: argparse.Namespace) -> dict[str, float]:
    """Of fields without an airfoil, whose parameters may have any name."""
    own = {name: getattr(options, name) for name in ("alpha", "mach")}
    own = {name: value for name, value in own.items() if value is not None}
    return own | others_from(options, tuple(own))


def others_from(
    options: argparse.Namespace, taken: tuple[str, ...] = ("alpha", "mach", "self")
) -> dict[str, float]:
    others: dict[str, float] = {}
    for pair in options.set:
        name, _, value = (part.strip() for part in pair.partition("="))
        if name in (*others, *taken):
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


def is_fields(options: argparse.Namespace) -> bool:
    """Whether the data has no airfoil."""
    from ..fronts.files.field_file import holds_fields
    from ..support.input_file import InputFile

    if options.data and Path(options.data).is_file():
        found = holds_fields(InputFile.of(options.data))
    else:
        found = options.data in BUNDLED_FIELDS
    given = [_flag(name) for name in _CHOICES if getattr(options, name)]
    if given and not found and (options.data or "rae2822") in BUNDLED:
        raise MsdError(f"{given[0]} is for data without an airfoil. Leave it out.")
    return found or bool(given)


def settings_from(options: argparse.Namespace) -> Any:
    from ..fronts.settings import FrontSettings
    from ..saved.settings_file import read_settings
    from ..support.input_file import InputFile

    kind = FrontSettings if is_fields(options) else Settings
    given = {name: getattr(options, name) for name in SPECS if getattr(options, name) is not None}
    if kind is FrontSettings:
        usual = {"grid": PAPER_SIDE, "window": PAPER_WINDOW, "sound_speed": SOUND_SPEED}
        changed = {name for name, value in usual.items() if getattr(options, name) != value}
        for name in sorted((given.keys() | changed) - kind.specs().keys()):
            raise MsdError(
                f"--{name.replace('_', '-')} is for airfoils, and this data has none. Leave it out."
            )
    if not options.settings:
        return kind().replace(**given)
    base, tuned = read_settings(InputFile.of(options.settings), kind)
    is_left_open = "model" in options and options.model is None
    if is_left_open and tuned not in (None, model_from(options)):
        note(f"{options.settings} was tuned for the {tuned} model. Add --model {tuned} to use it.")
    return base.replace(**given)


def study_from(options: argparse.Namespace) -> Any:
    """A `Study` or a `FieldStudy`."""
    from ..numerics.suspects import suspicion

    study = _field_study(options) if is_fields(options) else _airfoil_study(options)
    doubts = suspicion(study.suspects(), "leave them out with --without-suspects")
    if doubts and not options.without_suspects:
        note(f"Warning: {doubts}")
    for remark in study.remarks():
        note(with_flags(remark))
    return study


def _airfoil_study(options: argparse.Namespace) -> "Study":
    from ..airfoil.files.dataset_file import load_dataset
    from ..meshes.grid import Grid
    from ..study import Study

    grid = Grid(options.grid, options.grid, *options.window)
    study = Study(load_dataset(options.data), grid, options.sound_speed)
    if options.without_suspects and study.suspects():
        return Study(study.without_suspects(), grid, options.sound_speed)
    return study


def _field_study(options: argparse.Namespace) -> "FieldStudy":
    from ..field_study import FieldStudy

    study = FieldStudy(field_set(options))
    if options.without_suspects and study.suspects():
        return FieldStudy(study.without_suspects())
    return study


def field_set(options: argparse.Namespace) -> "FieldSet":
    from ..field_study import FieldSet
    from ..fronts.files.field_file import Choices, chosen_fields

    choices = Choices(**{name: getattr(options, name) or () for name in _CHOICES})
    return FieldSet.of(chosen_fields(options.data, choices), Path(options.data).name)


def add_model(parser: argparse.ArgumentParser, names: list[str]) -> None:
    text = "default: paper for an airfoil, and front for any other fields"
    parser.add_argument("--model", choices=[*names, "front"], help=text)


def model_from(options: argparse.Namespace) -> str:
    return options.model or ("front" if is_fields(options) else "paper")
