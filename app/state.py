"""Every choice of the user, one object per browser tab."""

from typing import Any

import param

from msd_core import Settings
from msd_core.settings import SPECS
from msd_core.study import Study

# The paper's example of a shock on each surface.
START = 2.0, 0.86


class State(param.Parameterized):
    study: Study = param.Parameter()  # type: ignore[assignment]
    settings: Settings = param.Parameter(Settings())  # type: ignore[assignment]
    alpha = param.Number(0.0)
    mach = param.Number(1.0)
    tab: Any = param.Selector(objects=["Decompose", "Modes", "Predict"])
    model: Any = param.Selector(objects=["paper"], doc="The model shown against the standard one")
    ensemble = param.String("mollified")
    mode = param.Integer(1, bounds=(1, None))

    def __init__(self, study: Study) -> None:
        super().__init__(study=study)
        self.open_case(study.snapshots.nearest(*START))

    @property
    def case(self) -> int:
        """The CFD case nearest to the sliders."""
        return self.study.snapshots.nearest(self.alpha, self.mach)

    def open_case(self, case: int, **others: Any) -> None:
        alpha, mach = self.study.snapshots.parameters[case].tolist()
        self.param.update(alpha=alpha, mach=mach, **others)

    def get(self, name: str) -> Any:
        """One of these parameters, or one of the settings."""
        return getattr(self.settings if name in SPECS else self, name)

    def set(self, name: str, value: Any) -> None:
        if name not in SPECS:
            setattr(self, name, value)
            return
        changes = {name: value}
        # Each calibration threshold pushes the other along rather than crossing it.
        if name == "s0":
            changes["s1"] = max(value, self.settings.s1)
        elif name == "s1":
            changes["s0"] = min(value, self.settings.s0)
        self.settings = self.settings.replace(**changes)
