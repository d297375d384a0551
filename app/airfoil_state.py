"""The user's choices on an airfoil."""

from typing import Any

import param

from msd_core import Settings
from msd_core.airfoil.decomposition.fronts import SIDES
from msd_core.airfoil.decomposition.sectors import SECTORS
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.airfoil.settings import RANGES
from msd_core.study.airfoil import AirfoilStudy

from .state import BaseState, one_of

_ALPHA, _MACH = (-180, 180), (1e-9, 100)


class AirfoilState(BaseState):
    """The choices on an airfoil, where α and M∞ have attributes of their own."""

    study: AirfoilStudy
    settings: Settings
    alpha = param.Number(0.0, bounds=_ALPHA)
    mach = param.Number(1.0, bounds=_MACH)
    model = one_of(*(name for name in MODELS if name != "standard"))
    across, up = one_of("mach"), one_of("alpha")
    parts = param.Integer(0, bounds=(0, len(SECTORS)))
    detail = one_of("detection", "cut", "aligned", "source")
    ensemble = one_of("mollified", "standard", *SECTORS, *SIDES)
    output = one_of("fields", "bands", "loads", "uncertainty")
    bench = one_of("width", "thresholds", "sweeps", "compare", "alternatives")
    sweep = one_of(*RANGES)
    field = one_of("cp", "local_mach", "u", "v")
    report = one_of("summary", "maps", "shocks", "cost", "cases")

    @property
    def condition(self) -> dict[str, float]:
        return {"alpha": self.alpha, "mach": self.mach, **self.others}

    def _stored(self, condition: dict[str, float]) -> dict[str, Any]:
        return {name: condition.pop(name) for name in ("alpha", "mach")} | {"others": condition}
