"""Every choice of the user, one object per browser tab."""

from typing import Any

import param

from msd_core import Settings
from msd_core.decomposition.fronts import SIDES
from msd_core.decomposition.sectors import SECTORS
from msd_core.rom.catalogue import MODELS
from msd_core.settings import SPECS
from msd_core.study import Study
from msd_core.tuning.search import RANGES

# The paper's example of a shock on each surface.
START = 2.0, 0.86


def _one_of(*names: Any) -> Any:
    return param.Selector(objects=list(names))


class State(param.Parameterized):
    """The names here are also the parameters of a link, so they are here to stay."""

    settings: Settings = param.Parameter(Settings())  # type: ignore[assignment]
    alpha = param.Number(0.0, bounds=(-90, 90))
    mach = param.Number(1.0, bounds=(0.01, 10))
    tab = _one_of("Learn", "Decompose", "Modes", "Predict", "Tune", "Errors", "Data")
    model = _one_of(*(name for name in MODELS if name != "standard"))

    step = _one_of(1, 2, 3, 4, 5, 6, 7)
    position = param.Number(0.475, bounds=(0.2, 0.8), doc="Of the idealized step")
    rank = param.Integer(5, bounds=(1, 12))
    samples = param.Integer(8, bounds=(1, 2000))
    parts = param.Integer(0, bounds=(0, len(SECTORS)), doc="Corrections added so far")

    detail = _one_of("detection", "cut", "aligned", "source")
    cut = param.Number(0.15, bounds=(-1, 1), doc="y of the line cut")
    ensemble = _one_of("mollified", "standard", *SECTORS, *SIDES)
    mode = param.Integer(1, bounds=(1, None))
    output = _one_of("fields", "bands", "loads")
    bench = _one_of("width", "thresholds", "sweeps", "compare", "alternatives")
    sweep = _one_of(*RANGES)
    field = _one_of("cp", "local_mach", "u", "v")
    report = _one_of("summary", "maps", "shocks", "cost", "cases")
    metric = _one_of("rel_l2", "cp_mae")

    def __init__(self, study: Study, settings: Settings) -> None:
        super().__init__(settings=settings)
        self.study = study
        self.open_case(study.snapshots.nearest(*START))

    @property
    def case(self) -> int:
        """The CFD case nearest to the sliders."""
        return self.study.snapshots.nearest(self.alpha, self.mach)

    def open_case(self, case: int) -> None:
        self.go_to(*self.study.snapshots.parameters[case])

    def go_to(self, alpha: float, mach: float, **others: Any) -> None:
        if abs(alpha) <= 90 and 0.01 <= mach <= 10:  # a click on a zoomed-out map may be anywhere
            self.param.update(alpha=float(alpha), mach=float(mach), **others)

    def get(self, name: str) -> Any:
        """One of these parameters, or one of the settings."""
        return getattr(self.settings if name in SPECS else self, name)

    def set(self, name: str, value: Any) -> None:
        if name in SPECS:
            self.settings = self.settings.pushed(name, value)
        else:
            is_whole = isinstance(self.param[name], param.Integer)
            setattr(self, name, round(value) if is_whole else value)
