"""CFD cases as the solver left them: values at scattered points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..support.arrays import Array
from ..support.disk_cache import fingerprint
from ..support.errors import MsdError

FLOW_VARIABLES = ("cp", "u", "v", "local_mach")


@dataclass(frozen=True, eq=False, kw_only=True)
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

    def __post_init__(self) -> None:
        if not (np.isfinite([self.alpha, self.mach]).all() and self.mach > 0):
            raise MsdError(f"The case {self.label} needs a finite α and a positive M∞.")
        if np.ndim(self.points) != 2 or self.points.shape[1] != 2 or len(self.points) < 3:
            raise MsdError(f"The case {self.label} needs three or more points, each (x, y).")
        for name in FLOW_VARIABLES:
            if np.shape(getattr(self, name)) != (len(self.points),):
                raise MsdError(f"The case {self.label} needs one value of {name} per point.")
        for name in ("points", *FLOW_VARIABLES):
            if not np.isfinite(getattr(self, name)).all():
                raise MsdError(f"The case {self.label} has non-finite {name}. Leave it out.")

    @property
    def label(self) -> str:
        return describe(self.alpha, self.mach)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Cases over one airfoil, whose closed outline is (wall, 2)."""

    cases: tuple[Case, ...]
    airfoil: Array
    name: str = "dataset"
    notes: tuple[str, ...] = ()  # what the reader inferred or dropped
    private: bool = False  # nothing derived from it goes to the cache on disk

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", tuple(self.cases))
        if all(case.is_test for case in self.cases):
            raise MsdError("There is no training case. Mark at least one case as 'train'.")
        seen = set()
        for case in self.cases:
            if (condition := (case.alpha, case.mach, case.is_test)) in seen:
                raise MsdError(f"The case {case.label} appears twice. Keep one of them.")
            seen.add(condition)
        outline = self.airfoil
        is_curve = np.ndim(outline) == 2 and outline.shape[1] == 2 and len(outline) >= 4
        if not (is_curve and np.isfinite(outline).all() and shapely.Polygon(outline).area > 0):
            raise MsdError("The airfoil outline encloses nothing. Give a closed loop of (x, y).")

    def summary(self) -> str:
        tests = sum(case.is_test for case in self.cases)
        alphas, machs = zip(*((case.alpha, case.mach) for case in self.cases), strict=True)
        return (
            f"Cases: {len(self.cases) - tests} training, {tests} test; α {_span(alphas)}°, "
            f"M∞ {_span(machs)}; "
            f"largest local Mach number {max(case.local_mach.max() for case in self.cases):.2f}."
        )

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the content, whatever the file was called."""
        parts: list[object] = [self.airfoil]
        mesh = None
        for case in self.cases:
            parts += [case.alpha, case.mach, case.is_test]
            parts += [getattr(case, name) for name in FLOW_VARIABLES]
            if case.points is not mesh:
                parts.append(mesh := case.points)
        return fingerprint(*parts)


def describe(alpha: float, mach: float) -> str:
    return f"α = {alpha:.2f}°, M∞ = {mach:.3f}"


def _span(values: tuple[float, ...]) -> str:
    low, high = min(values), max(values)
    return f"from {low:.4g} to {high:.4g}" if high > low else f"= {low:.4g}"
