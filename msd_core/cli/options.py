"""Flags that several subcommands share."""

import argparse
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ..airfoil.settings import BUNDLED, SOUND_SPEED, SPECS, Settings
from ..fronts import BUNDLED_FIELDS, LATTICES
from ..meshes import PAPER_SIDE, PAPER_WINDOW
from ..support.errors import MsdError
from .terminal import note

if TYPE_CHECKING:
    from ..fronts.files.field_file import Choices
    from ..study.base import Study

_GRID_DEFAULTS = {"grid": PAPER_SIDE, "window": PAPER_WINDOW, "sound_speed": SOUND_SPEED}
_PAIRS = "period", "units"  # the flags that take NAME=VALUE
_CHOICES = {
    "fields": "the arrays that are fields",
    "parameters": "those that are parameters; a matrix gives one for each column",
    "coordinates": "x, y and z, or one array of points",
    "dimensions": "of .npz and .mat: the vector along each axis of a field, or 'case'",
    "test_labels": "labels of split that mark test cases",
}


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        metavar="FILE",
        help="an airfoil's dataset, NetCDF or .zarr with any fields, or one of "
        f"{', '.join([*BUNDLED, *BUNDLED_FIELDS])} (default: the first)",
    )
    group = parser.add_argument_group("what a file of fields leaves open")
    for name, text in _CHOICES.items():
        group.add_argument(_flag(name), nargs="+", metavar="NAME", help=text)
    add_attributes(group)
    group.add_argument(
        "--lattice", choices=LATTICES, help="where fronts are followed (default: as suits the mesh)"
    )
    group.add_argument(
        "--no-conserve",
        action="store_const",
        const=True,
        help="let predictions depart from the totals that the cases conserve",
    )


def add_attributes(parser: Any) -> None:
    parser.add_argument(
        "--period",
        action="extend",
        nargs="+",
        metavar="NAME=VALUE",
        help="a coordinate or parameter that wraps round, such as x=1",
    )
    parser.add_argument(
        "--units",
        action="extend",
        nargs="+",
        metavar="NAME=UNIT",
        help="units that the data does not state, such as alpha=rad",
    )
    parser.add_argument(
        "--up", metavar="AXIS", help="where a wing's upper side faces, such as z+ or y-"
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_settings_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--settings", metavar="FILE", help="start from this settings file")


def add_study(parser: argparse.ArgumentParser) -> None:
    """Add the flags for the data, its grid and every setting."""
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


def add_condition(parser: Any) -> None:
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
    """Return the parameters that --alpha, --mach and --set give, by name."""
    own = {name: getattr(options, name) for name in ("alpha", "mach")}
    condition = {name: value for name, value in own.items() if value is not None}
    for pair in options.set:
        name, _, value = (part.strip() for part in pair.partition("="))
        if name in condition:
            raise MsdError(f"--set cannot give {name} again. Give each parameter once.")
        try:
            condition[name] = number(value)
        except ValueError as error:
            raise MsdError(f"--set {pair[:60]} gives no number. Write NAME=VALUE.") from error
    return condition


def require_parameters(
    condition: Mapping[str, float], names: Iterable[str], hint: str = ""
) -> None:
    """Raise if the condition lacks one of these parameters, and name the flags that give them."""
    if missing := [name for name in names if name not in condition]:
        flags = (
            f"--{name} VALUE" if name in ("alpha", "mach") else f"--set {name}=VALUE"
            for name in missing
        )
        raise MsdError(f"The parameter {missing[0]} is missing. Add {' '.join(flags)}.{hint}")


def number(text: str) -> float:
    """Parse a number or a fraction, such as the paper's s0 of 1/16."""
    try:
        numerator, is_fraction, denominator = text.partition("/")
        return float(numerator) / float(denominator if is_fraction else 1)
    except ZeroDivisionError as error:
        raise ValueError(text) from error


def choices_from(options: argparse.Namespace) -> "Choices":
    """Return the roles that the flags give to the arrays in a file of fields."""
    from ..fronts.files.field_file import Choices

    lists: dict[str, Any] = {name: getattr(options, name) or () for name in (*_CHOICES, *_PAIRS)}
    return Choices(
        **lists,
        lattice=options.lattice or "",
        up=options.up or "",
        no_conserve=bool(options.no_conserve),
    )


def study_type_from(options: argparse.Namespace) -> "type[Study[Any]]":
    """Return the class of study that --data needs, and refuse flags that do not apply to it."""
    from ..study.opening import study_type

    kind = study_type(options.data, choices_from(options))
    defaults = (
        dict.fromkeys([*_CHOICES, *_PAIRS, "lattice", "up", "no_conserve", *SPECS]) | _GRID_DEFAULTS
    )
    for name, default in defaults.items():
        is_given = getattr(options, name, default) != default
        if is_given and name not in (*kind.opening_options, *kind.settings_type.specs()):
            raise MsdError(f"{_flag(name)} {kind.labels.foreign_flag}. Leave it out.")
    return kind


def settings_from(options: argparse.Namespace) -> Any:
    """Return the settings of --settings, or the defaults, changed by any further flags."""
    from ..saved.settings_file import read_settings
    from ..support.input_file import InputFile

    kind = study_type_from(options).settings_type
    given = {name: getattr(options, name) for name in SPECS if getattr(options, name) is not None}
    if not options.settings:
        return kind().replace(**given)
    base, tuned = read_settings(InputFile.of(options.settings), kind)
    is_left_open = "model" in options and options.model is None
    if is_left_open and tuned not in (None, model_from(options)):
        note(f"{options.settings} was tuned for the {tuned} model. Add --model {tuned} to use it.")
    return base.replace(**given)


def study_from(
    options: argparse.Namespace, workspace: Any = None, in_memory: bool = False
) -> "Study[Any]":
    """Open the study of --data, and print what the user should know about it.

    The fields of a store stay on disk, unless the command needs them `in_memory`.
    """
    from ..meshes.grid import Grid
    from ..numerics.suspects import suspects_warning
    from ..study.opening import open_study
    from ..support.workspace import Workspace

    grid = Grid(options.grid, options.grid, *options.window)
    opened = partial(open_study, grid=grid, sound_speed=options.sound_speed)
    study = opened(
        options.data, choices_from(options), workspace=Workspace() if in_memory else workspace
    )
    if options.without_suspects and study.suspects():
        study = opened(study.without_suspects())
    elif doubts := suspects_warning(study.suspects(), "leave them out with --without-suspects"):
        note(f"Warning: {doubts}")
    for remark in study.remarks():
        note(remark)
    return study


def add_model(parser: argparse.ArgumentParser, names: list[str]) -> None:
    text = "default: paper for an airfoil, and front for any other fields"
    parser.add_argument("--model", choices=[*names, "front"], help=text)


def model_from(options: argparse.Namespace) -> str:
    """Return the name that --model gives, or else the default for this data."""
    return options.model or study_type_from(options).own_models[0]
