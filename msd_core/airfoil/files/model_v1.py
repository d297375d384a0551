"""Model format 1, rewritten in the names of format 2.

Version 1 stored dotted paths and no constants. The numbers here are those that its release used.
"""

from typing import Any

import numpy as np

from ...numerics.kernels import support_radius
from ...support.arrays import Array
from ...support.disk_cache import fingerprint
from ..settings import Settings
from .model_schema import CONTEXT, from_version_2

_SECTORS, _SIDES = ("I", "II", "III", "IV"), ("upper", "lower")
_FRAME = {"widening": 2.5, "widening_height": 0.2, "nose_widening": 0.0, "overshoot": 0.1}
_FRAME |= {"usual_gap": 0.12, "core": 0.04}  # unused: version 1 fronts have no second branch
_BAND = {"levels": [0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99], "neighbours": 6}
_BAND |= {"smooth_share": 0.05, "spread": 2}
_FLIGHT = ("alpha", "angle of attack", "degree"), ("mach", "Mach number", "1")


def checksum(arrays: dict[str, Array]) -> str:
    numeric = (values for _, values in sorted(arrays.items()) if values.dtype.kind in "fi")
    return fingerprint(*(each.astype(each.dtype.newbyteorder("<"), copy=False) for each in numeric))


def migrate(old: dict[str, Array], model: str, settings: Settings) -> dict[str, Any]:
    """Return the arrays of a version 1 file under the names of version 2."""
    new = _Migration(old)
    new.context()
    if model == "standard":
        new.field("parts.", "field_")
    elif model == "paper":
        new.paper()
    else:
        new.refined(support_radius(settings))
    if "context.error_bars.conditions" in old:
        new.error_bars()
    return new.stored


class _Migration:
    """A converter that copies the `old` arrays into `stored`, under their version 2 names."""

    def __init__(self, old: dict[str, Array]) -> None:
        self._old = old
        self.stored: dict[str, Any] = {}

    def context(self) -> None:
        self._copy("context.grid.", "grid_", "nx ny x_min x_max y_min y_max")
        self._copy("context.", "", "airfoil sound_speed")
        self.stored |= {"conditions": self._old["context.parameters"], "slide_decay": 0.3}
        self.stored["parameters"] = ["0", "1"]
        for k, texts in enumerate(_FLIGHT):
            names = (f"parameters_{k}_{name}" for name in ("name", "long_name", "units"))
            self.stored |= dict(zip(names, texts, strict=True))

    def field(self, old: str, new: str) -> None:
        self._pod(f"{old}pod.", new)
        self._regression(f"{old}regression.", f"{new}regression_")

    def paper(self) -> None:
        self.field("parts.mollified.", "mollified_")
        self._regression("parts.presence.", "presence_")
        self._copy("parts.", "", "detections aligned")
        sectors = [name for name in _SECTORS if f"parts.sectors.{name}.kind" in self._old]
        self.stored |= {"presence_of": _SECTORS, "sectors": sectors}
        for name in sectors:
            self.field(f"parts.sectors.{name}.correction.", f"sectors_{name}_correction_")
            self._regression(f"parts.sectors.{name}.frame.", f"sectors_{name}_frame_")

    def refined(self, radius: float) -> None:
        """Convert a refined model, splitting its single regression by output.

        That regression gave the presences and then the coefficients of every POD.
        """
        sides = [name for name in _SIDES if f"parts.fronts.{name}.kind" in self._old]
        self.stored |= {"guides": [], "presence_of": _SIDES, "sides": sides, "frame_radius": radius}
        self.stored |= {f"frame_{name}": value for name, value in _FRAME.items()}
        stop = len(_SIDES) + self._pod("parts.mollified.", "mollified_")
        stop += self._pod("parts.wall.", "near_wall_")
        self._regression("parts.regression.", "regression_", slice(stop))
        for name in sides:
            new, start = f"sides_{name}_", stop
            stop += self._pod(f"parts.corrections.{name}.", f"{new}correction_")
            stop += self._pod(f"parts.fronts.{name}.", f"{new}front_")
            self.stored[f"{new}front_mean"] = self.stored[f"{new}front_mean"][None]
            self._regression("parts.regression.", f"{new}regression_", slice(start, stop))
        self.stored["near_wall_nodes"] = CONTEXT.read(
            from_version_2(self.stored), ""
        ).domain.wall_nodes

    def error_bars(self) -> None:
        old, conditions = "context.error_bars.", self._old["context.error_bars.conditions"]
        scales = np.where(np.ptp(conditions, axis=0) > 0, conditions.std(axis=0), 1.0)
        transform = np.array([[1, self._old[f"{old}mach_per_degree"]], [0, 1]]) / scales
        centre, every = conditions.mean(axis=0), ("field", "surface", "position", "relative_l2")
        kinds = [kind for kind in every if f"{old}{kind}.kind" in self._old]
        design = {"centre": centre, "transform": transform, "power": 2.0, "kinds": kinds}
        design["points"] = (conditions - centre) @ transform
        self.stored |= {f"band_{name}": value for name, value in (design | _BAND).items()}
        for kind in kinds:
            new = f"band_kinds_{kind}_"
            self._copy(f"{old}{kind}.", new, "steepness factors floors")
            self._copy(f"{old}{kind}.difficulty.", new, "points")
            self.stored[f"{new}difficulties"] = self._old[f"{old}{kind}.difficulty.logarithms"]

    def _pod(self, old: str, new: str) -> int:
        """Copy one POD, and return its rank."""
        self._copy(old, new, "mean modes runs eigenvalues snapshots")
        if f"{old}steps" in self._old:
            self._copy(old, new, "steps")
        self.stored[f"{new}unresolved"] = 0.0
        return len(self._old[f"{old}modes"])

    def _regression(self, old: str, new: str, outputs: slice = slice(None)) -> None:
        if self._old[f"{old}kind"] == "Spline":
            self._copy(f"{old}design.", new, "centre transform points")
            weights = np.ascontiguousarray(self._old[f"{old}weights"][:, outputs])
            self.stored |= {f"{new}method": "spline", f"{new}power": 2.0, f"{new}weights": weights}
        else:
            self._copy(old, new, "correlation inputs")
            self.stored[f"{new}method"] = "process"
            for name in ("lengths", "noises", "means", "weights"):
                self.stored[new + name] = self._old[old + name][outputs]

    def _copy(self, old: str, new: str, names: str) -> None:
        self.stored |= {new + name: self._old[old + name] for name in names.split()}
