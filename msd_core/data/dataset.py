"""CFD cases as the solver left them: values at scattered points."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..numerics.parameters import FLIGHT, Parameter, Space, check_names, describe, parameter_named
from ..support.arrays import Array, read_only
from ..support.disk_cache import fingerprint
from ..support.errors import MsdError
from .outline import encloses_area, same_shape

FLOW_VARIABLES = ("cp", "u", "v", "local_mach")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Case:
    """One steady solution. Cases on the same mesh share one `points` array."""

    alpha: float  # degrees
    mach: float
    is_test: bool = False
    points: Array  # (point, 2), in chords from the leading edge
    cp: Array
    u: Array  # over the freestream speed, like v
    v: Array
    local_mach: Array
    cl: float | None = None
    cd: float | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)  # beyond α and M∞
    airfoil: Array | None = None  # its own outline, if that is not the dataset's

    def __post_init__(self) -> None:
        check_names(list(self.parameters))
        for name, value in self.condition.items():
            parameter_named(name).checked(value)
        if np.ndim(self.points) != 2 or self.points.shape[1] != 2 or len(self.points) < 3:
            raise MsdError(f"The case {self.label} needs three or more points, each (x, y).")
        for name in FLOW_VARIABLES:
            if np.shape(getattr(self, name)) != (len(self.points),):
                raise MsdError(f"The case {self.label} needs one value of {name} per point.")
        for name in ("points", *FLOW_VARIABLES):
            if not np.isfinite(getattr(self, name)).all():
                raise MsdError(f"The case {self.label} has non-finite {name}. Leave it out.")

    def __repr__(self) -> str:
        split = "test" if self.is_test else "training"
        return f"<Case {self.label}: {split}, {len(self.points):,} points>"

    @property
    def condition(self) -> dict[str, float]:
        """Every parameter by name, as `predict` takes them."""
        return {"alpha": self.alpha, "mach": self.mach, **self.parameters}

    @property
    def label(self) -> str:
        return describe(self.condition)


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Cases, and the closed outline (wall, 2) of those that have none of their own."""

    cases: tuple[Case, ...]
    airfoil: Array
    name: str = "dataset"
    notes: tuple[str, ...] = ()  # what the reader inferred or dropped
    private: bool = False  # nothing derived from it goes to the cache on disk
    descriptions: tuple[Parameter, ...] = ()  # long names and units, where they are known

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", tuple(self.cases))
        if all(case.is_test for case in self.cases):
            raise MsdError("There is no training case. Mark at least one case as 'train'.")
        seen = set()
        for case in self.cases:
            if case.parameters.keys() != self.cases[0].parameters.keys():
                raise MsdError(
                    f"The case {case.label} has other parameters than the first. Give all cases "
                    "the same ones."
                )
            if (condition := (*sorted(case.condition.items()), case.is_test)) in seen:
                raise MsdError(f"The case {case.label} appears twice. Keep one of them.")
            seen.add(condition)
        outlines = {id(each): each for each in (self.airfoil, *map(self.outline_of, self.cases))}
        if not all(map(encloses_area, outlines.values())):
            raise MsdError("The airfoil outline encloses nothing. Give a closed loop of (x, y).")
        self._check_shapes()

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r}>\n{self.summary()}"

    @classmethod
    def from_arrays(cls, *arguments: Any, **options: Any) -> "Dataset":
        """A dataset from CFD that is already in NumPy, with the checks of `msd import`.

        `from_arrays(alpha, mach, points=, cp=, u=, v=, local_mach=, airfoil=, ...)`; see
        docs/own-data.md.
        """
        from importlib import import_module  # by name: the importer is a layer above this

        return import_module("msd_core.importing.arrays").from_arrays(*arguments, **options)

    def outline_of(self, case: Case) -> Array:
        return self.airfoil if case.airfoil is None else case.airfoil

    @cached_property
    def space(self) -> Space:
        known = {each.name: each for each in self.descriptions}
        others = (known.get(name, Parameter(name)) for name in self.cases[0].parameters)
        parameters = (*FLIGHT, *others)
        rows = [[case.condition[each.name] for each in parameters] for case in self.cases]
        return Space(parameters, read_only(np.array(rows, dtype=float)))

    @cached_property
    def has_shapes(self) -> bool:
        """Whether the airfoil differs between cases."""
        first, *others = map(self.outline_of, self.cases)
        return bool(self.cases[0].parameters) and not all(
            each is first or same_shape(each, first, 1e-5) for each in others
        )

    def summary(self) -> str:
        tests, space = sum(case.is_test for case in self.cases), self.space
        ranges = ", ".join(
            f"{each.symbol} {_span(low, high)}" + "°" * (each.name == "alpha")
            for each, low, high in zip(space.parameters, space.low, space.high, strict=True)
        )
        return (
            f"Cases: {len(self.cases) - tests} training, {tests} test; {ranges}; "
            f"largest local Mach number {max(case.local_mach.max() for case in self.cases):.2f}."
        )

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the content, whatever the file was called."""
        parts: list[object] = [self.airfoil, self.space.parameters, self.space.points]
        mesh = None
        for case in self.cases:
            parts += [case.is_test, case.airfoil, *(getattr(case, each) for each in FLOW_VARIABLES)]
            if case.points is not mesh:
                parts.append(mesh := case.points)
        return fingerprint(*parts)

    def _check_shapes(self) -> None:
        alike: dict[tuple[Any, ...], Case] = {}
        for case in self.cases:
            first = alike.setdefault(tuple(sorted(case.parameters.items())), case)
            ours, theirs = self.outline_of(case), self.outline_of(first)
            if ours is not theirs and not same_shape(ours, theirs):
                raise MsdError(
                    f"The cases {first.label} and {case.label} have different airfoils, and no "
                    "parameter explains that. Add a column that describes the shape and name it "
                    "with --parameters, or import each airfoil on its own."
                )


def _span(low: float, high: float) -> str:
    return f"from {low:.4g} to {high:.4g}" if high > low else f"= {low:.4g}"
