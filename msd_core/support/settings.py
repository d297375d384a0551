"""What the settings of every method share: validation, and a cache key for each stage."""

import dataclasses
import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any, ClassVar, Self

from .errors import MsdError

SYMBOLS = {"sigma": "σ", "tau_s": "τs", "tau_i": "τI", "energy": "POD energy"}


class Stage(IntEnum):
    """The first stage of the pipeline that a setting affects."""

    SCORE = 1
    DETECT = 2
    MOLLIFY = 3
    ALIGN = 4
    REGRESS = 5
    MEASURE = 6


@dataclass(frozen=True)
class Spec:
    """What a setting means and which values it takes."""

    stage: Stage
    help: str
    bounds: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()
    # Returns whether a user's own object is allowed in place of the named choices.
    accepts: Callable[[Any], bool] | None = None


def number(default: float | None, stage: Stage, help: str, low: float, high: float) -> Any:
    """Return a dataclass field for a numeric setting from `low` to `high`."""
    return dataclasses.field(default=default, metadata={"spec": Spec(stage, help, (low, high))})


def choice(stage: Stage, help: str, *choices: str, accepts: Any = None) -> Any:
    """Return a dataclass field for a setting with named choices. The first is the default."""
    spec = Spec(stage, help, choices=choices, accepts=accepts)
    return dataclasses.field(default=choices[0], metadata={"spec": spec})


@dataclass(frozen=True, kw_only=True, repr=False)
class BaseSettings:
    """The base class of all settings. Subclasses declare fields with `number` and `choice`."""

    ranges: ClassVar[dict[str, tuple[float, float]]]  # the search range of each tunable setting
    sigma: float
    s0: float
    s1: float
    kernel: str | Callable[..., Any]

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            object.__setattr__(self, field.name, _checked(field, getattr(self, field.name)))
        if self.s0 > self.s1:
            raise MsdError(f"s0 ({self.s0:g}) is above s1 ({self.s1:g}). Lower s0 or raise s1.")

    @classmethod
    @cache
    def specs(cls) -> dict[str, Spec]:
        return {field.name: field.metadata["spec"] for field in dataclasses.fields(cls)}

    @classmethod
    def described(cls) -> str:
        """Return a docstring section that lists each setting, its allowed values and default."""
        entries = []
        for name, spec in cls.specs().items():
            values = ", ".join(map(repr, spec.choices)) or "{:g} to {:g}".format(*spec.bounds)
            if spec.accepts:
                values += ", or your own"
            help = spec.help[0].upper() + spec.help[1:]
            entries.append(f"{name} : {values}; default {getattr(cls, name)!r}\n        {help}.")
        return "\n    ".join(entries)

    def __repr__(self) -> str:
        """Show only the settings that differ from their defaults."""
        changed = (f"{name}={getattr(self, name)!r}" for name in self.departures())
        return f"{type(self).__name__}({', '.join(changed)})"

    def departures(self) -> list[str]:
        """Return the names of the settings that differ from their defaults."""
        fields = dataclasses.fields(self)
        return [each.name for each in fields if getattr(self, each.name) != each.default]

    def format_values(self, names: Iterable[str]) -> str:
        """Format the named settings for a message, such as "σ = 0.05, s0 = 0.1"."""
        return ", ".join(f"{SYMBOLS.get(name, name)} = {getattr(self, name)}" for name in names)

    def replace(self, /, **changes: Any) -> Self:
        """Return a copy with some settings changed.

        Parameters
        ----------
        **changes
            Settings by name.

        Returns
        -------
        Settings

        Raises
        ------
        MsdError
            If a name is unknown, or a value out of range.

        Examples
        --------
        >>> import msd_core as msd
        >>> msd.Settings(sigma=0.05).replace(s0=0.1)
        Settings(sigma=0.05, s0=0.1)
        """
        if unknown := sorted(changes.keys() - self.specs().keys()):
            raise MsdError(
                f"There is no setting {unknown[0]!r}. Choose from {', '.join(self.specs())}."
            )
        return dataclasses.replace(self, **changes)

    def with_value(self, name: str, value: Any) -> Self:
        """Return a copy with one setting changed. If s0 and s1 would cross, both get the value."""
        changes = {name: value}
        if name == "s0" and self.s1 < value <= 1:
            changes["s1"] = value
        elif name == "s1" and 0 <= value < self.s0:
            changes["s0"] = value
        return self.replace(**changes)

    def leaps(self) -> list[Self]:
        """Return settings worth trying that no change of a single one leads towards."""
        return []

    def key(self, last: Stage, first: Stage = Stage.SCORE) -> tuple[Any, ...]:
        """Return a cache key: the values of the settings of stages `first` to `last`."""
        names = (name for name, spec in self.specs().items() if first <= spec.stage <= last)
        return tuple(_as_key(getattr(self, name)) for name in names)

    @property
    def is_plain(self) -> bool:
        """Whether every setting is a number or a name, and so can be stored in a file."""
        return all(
            isinstance(getattr(self, name), str | int | float | None) for name in self.specs()
        )


class Unset(float):
    """A default that a model may improve on. The same number from a user is a plain float."""


def _as_key(value: Any) -> Any:
    if isinstance(value, Unset):
        return "unset", value
    # A regressor can be changed in place, so its identity alone would give stale results.
    return (value, repr(value.get_params())) if hasattr(value, "get_params") else value


def _checked(field: dataclasses.Field[Any], value: Any) -> Any:
    """Return a setting's value in its proper type. Raise if it is not allowed."""
    spec: Spec = field.metadata["spec"]
    if spec.choices:
        is_name = isinstance(value, str)
        if value in spec.choices if is_name else spec.accepts and spec.accepts(value):
            return value
        raise MsdError(f"{field.name} cannot be {value!r}. Choose {', '.join(spec.choices)}.")
    if value is None is field.default or isinstance(value, Unset):  # it is left to the data
        return value
    low, high = spec.bounds
    is_integer = field.type is int
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high) or (is_integer and value != int(value)):
        kind = "a whole number" if is_integer else "a number"
        default = "taken from the data" if field.default is None else f"{field.default:g}"
        raise MsdError(
            f"{field.name} must be {kind} from {low:g} to {high:g}, not {value!r} "
            f"(the default is {default})."
        )
    return int(value) if is_integer else float(value)
