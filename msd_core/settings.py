"""Every constant of the method, with the paper's value as its default."""

import dataclasses
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

from .support.errors import MsdError

MODEL_NAMES = ("standard", "paper", "refined")
BUNDLED = {"rae2822": "rae2822.nc", "naca-family": "naca_family.nc"}
SOUND_SPEED = 340.0
PAPER_SIDE, PAPER_WINDOW = 250, (-0.5, 1.5, -1.0, 1.0)
# Over which the settings that are worth tuning are swept and searched.
RANGES = {
    "sigma": (0.02, 0.2),
    "s0": (0.015, 0.2),
    "s1": (0.2, 1.0),
    "tau_s": (0.04, 0.6),
    "tau_i": (1e-5, 3e-3),
}
SEARCH_TRIALS = 24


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
    # Tells whether an object of the user's may stand in for the named choices.
    accepts: Callable[[Any], bool] | None = None


def _number(default: float, stage: Stage, help: str, low: float, high: float) -> Any:
    return dataclasses.field(default=default, metadata={"spec": Spec(stage, help, (low, high))})


def _choice(stage: Stage, help: str, *choices: str, accepts: Any = None) -> Any:
    spec = Spec(stage, help, choices=choices, accepts=accepts)
    return dataclasses.field(default=choices[0], metadata={"spec": spec})


def _is_regressor(value: Any) -> bool:
    methods = ("fit", "predict", "get_params")
    return not isinstance(value, type) and all(hasattr(value, name) for name in methods)


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """The method's settings. Lengths are in chords. `Settings()` is the paper's choice."""

    sigma: float = _number(0.075, Stage.MOLLIFY, "width of the kernel, in chords", 1e-6, 0.5)
    s0: float = _number(
        1 / 16, Stage.DETECT, "scores below this fraction of the largest are dropped", 0, 1
    )
    s1: float = _number(
        1 / 2, Stage.DETECT, "scores above this fraction of the largest count as 1", 1e-6, 1
    )
    tau_s: float = _number(0.125, Stage.DETECT, "a shock's indicator peaks above this", 0, 1)
    tau_i: float = _number(1e-4, Stage.DETECT, "a shock's indicator integrates above this", 0, 10)
    energy: float = _number(0.999, Stage.REGRESS, "fraction of the energy that POD keeps", 0.01, 1)

    indicator: str | Callable[..., Any] = _choice(
        Stage.SCORE, "what scores a node as shocked", "paper", "compression", accepts=callable
    )
    kernel: str | Callable[..., Any] = _choice(
        Stage.MOLLIFY, "shape of the kernel", "wendland", "gaussian", accepts=callable
    )
    front: str = _choice(
        Stage.MOLLIFY,
        "weights from the smoothed trace, or straight from the indicator",
        "trace",
        "indicator",
    )
    regression: str | Any = _choice(
        Stage.REGRESS,
        "regression over the parameters; auto is gp, but learned splines in the refined model",
        "auto",
        "gp",
        "matern",
        "thin-plate",
        "skewed",
        accepts=_is_regressor,
    )

    mach_midpoint: float = _number(0.99, Stage.SCORE, "local Mach number weighted by 1/2", 0, 10)
    mach_steepness: float = _number(2.0, Stage.SCORE, "slope of the Mach weighting", 0, 1000)
    range_percentile: float = _number(
        1.0, Stage.SCORE, "percent left off each end of the pressure range", 0, 49
    )
    centerline: float = _number(0.0, Stage.DETECT, "y between upper and lower sectors", -10, 10)
    sector_start: float = _number(0.0, Stage.DETECT, "x where sectors I and II begin", -10, 10)
    wake_start: float = _number(1.0, Stage.DETECT, "x where sectors III and IV begin", -10, 10)
    support_tolerance: float = _number(
        1e-3, Stage.MOLLIFY, "smallest weight that counts as support", 0, 0.5
    )
    aligned_nodes: int = _number(150, Stage.ALIGN, "nodes on each side of an aligned grid", 4, 300)
    normal_half_width: float = _number(
        3.0, Stage.ALIGN, "half-width of a frame across the shock, in standard deviations", 0.1, 20
    )
    tangent_half_width: float = _number(
        3.0, Stage.ALIGN, "half-width of a frame along the shock, in standard deviations", 0.1, 20
    )
    min_snapshots: int = _number(
        3, Stage.ALIGN, "fewest aligned snapshots that make a sector model", 2, 100_000
    )
    presence_threshold: float = _number(
        0.5, Stage.ALIGN, "regressed presence from which a sector is included", 0, 1
    )
    mach_per_degree: float = _number(
        0.016, Stage.REGRESS, "ours: change of M∞ that one degree of α is worth, for skewed", -1, 1
    )
    feature_threshold: float = _number(
        0.125, Stage.MEASURE, "fraction of the steepest gradient that is a shock feature", 1e-6, 1
    )
    jump_offset: float = _number(
        0.0375, Stage.MEASURE, "distance to each side at which a feature's jump is read", 1e-6, 1
    )

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            object.__setattr__(self, field.name, _checked(field, getattr(self, field.name)))
        if self.s0 > self.s1:
            raise MsdError(f"s0 ({self.s0:g}) is above s1 ({self.s1:g}). Lower s0 or raise s1.")
        if self.sector_start >= self.wake_start:
            raise MsdError("sector_start must lie upstream of wake_start. Lower sector_start.")

    def __repr__(self) -> str:
        """Only what differs from the paper's values."""
        changed = (f"{name}={getattr(self, name)!r}" for name in self.departures())
        return f"Settings({', '.join(changed)})"

    def departures(self) -> list[str]:
        fields = dataclasses.fields(self)
        return [each.name for each in fields if getattr(self, each.name) != each.default]

    def replace(self, /, **changes: Any) -> "Settings":
        """A copy with some settings changed."""
        if unknown := sorted(changes.keys() - SPECS.keys()):
            raise MsdError(f"There is no setting {unknown[0]!r}. Choose from {', '.join(SPECS)}.")
        return dataclasses.replace(self, **changes)

    def pushed(self, name: str, value: Any) -> "Settings":
        """A copy with one setting changed, where s0 and s1 push each other rather than cross."""
        changes = {name: value}
        if name == "s0" and self.s1 < value <= 1:
            changes["s1"] = value
        elif name == "s1" and 0 <= value < self.s0:
            changes["s0"] = value
        return self.replace(**changes)

    def key(self, last: Stage, first: Stage = Stage.SCORE) -> tuple[Any, ...]:
        """The values that act from stage `first` to `last`: a cache key for their result."""
        return tuple(_as_key(getattr(self, name)) for name in _names_between(first, last))

    @property
    def is_plain(self) -> bool:
        """Whether every setting is a number or a name, and so can be stored in a file."""
        return all(isinstance(getattr(self, name), str | int | float) for name in SPECS)


SPECS: dict[str, Spec] = {
    field.name: field.metadata["spec"] for field in dataclasses.fields(Settings)
}


@cache
def _names_between(first: Stage, last: Stage) -> tuple[str, ...]:
    return tuple(name for name, spec in SPECS.items() if first <= spec.stage <= last)


def _as_key(value: Any) -> Any:
    # A regressor can be changed in place, so its identity alone would give stale results.
    return (value, repr(value.get_params())) if hasattr(value, "get_params") else value


def _checked(field: dataclasses.Field[Any], value: Any) -> Any:
    spec: Spec = field.metadata["spec"]
    if spec.choices:
        named = isinstance(value, str)
        if value in spec.choices if named else spec.accepts and spec.accepts(value):
            return value
        raise MsdError(f"{field.name} cannot be {value!r}. Choose {', '.join(spec.choices)}.")
    low, high = spec.bounds
    whole = field.type is int
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high) or (whole and value != int(value)):
        kind = "a whole number" if whole else "a number"
        raise MsdError(
            f"{field.name} must be {kind} from {low:g} to {high:g}, not {value!r} "
            f"(the paper uses {field.default:g})."
        )
    return int(value) if whole else float(value)
