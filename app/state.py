"""Every choice of the user, one object per browser tab."""

from collections.abc import Mapping
from typing import Any

import param

from msd_core import Settings
from msd_core.for_app import BUNDLED, MODELS, RANGES, SECTORS, SIDES, SPECS, Study

# The paper's example of a shock on each surface.
START = 2.0, 0.86
LESSON_SLIDERS = "position", "rank", "samples", "parts"  # which no other tab has
_ALPHA, _MACH = (-180, 180), (1e-9, 100)


def _one_of(*names: Any) -> Any:
    return param.Selector(objects=list(names))


class State(param.Parameterized):
    """The names here are also the parameters of a link, so they are here to stay.

    New ones begin with msd_, which no parameter of a user's data may.
    """

    settings: Settings = param.Parameter(Settings())  # type: ignore[assignment]
    alpha = param.Number(0.0, bounds=_ALPHA)
    mach = param.Number(1.0, bounds=_MACH)
    others: dict[str, float] = param.Parameter({})  # type: ignore[assignment]
    data = _one_of("", *BUNDLED)  # the server's own, a bundled database, or an upload
    tab = _one_of("Learn", "Decompose", "Modes", "Predict", "Tune", "Errors", "Data")
    model = _one_of(*(name for name in MODELS if name != "standard"))
    across, up = _one_of("mach"), _one_of("alpha")  # the axes of the maps

    step = _one_of(0, 1, 2, 3, 4, 5, 6, 7, 8)
    msd_projector = _one_of("off", "on")
    position = param.Number(0.475, bounds=(0.2, 0.8), doc="Of the idealized step")
    rank = param.Integer(5, bounds=(1, 12))
    samples = param.Integer(8, bounds=(1, 2000))
    parts = param.Integer(0, bounds=(0, len(SECTORS)), doc="Corrections added so far")

    detail = _one_of("detection", "cut", "aligned", "source")
    cut = param.Number(0.15, bounds=(-1, 1), doc="y of the line cut")
    ensemble = _one_of("mollified", "standard", *SECTORS, *SIDES)
    mode = param.Integer(1, bounds=(1, None))
    output = _one_of("fields", "bands", "loads")
    wipe = param.Number(0.0, bounds=(0, 1), doc="The share of a prediction that shows the CFD")
    closeup = _one_of("chord", "shock")
    bench = _one_of("width", "thresholds", "sweeps", "compare", "alternatives")
    sweep = _one_of(*RANGES)
    field = _one_of("cp", "local_mach", "u", "v")
    report = _one_of("summary", "maps", "shocks", "cost", "cases")
    metric = _one_of("rel_l2", "cp_mae")

    def __init__(self, study: Study, settings: Settings, upload: str = "") -> None:
        super().__init__(settings=settings)
        if upload:
            self.param.data.objects = [upload]
            self.data = upload
        # A step of the lesson, and those of its sliders that are not where it opens.
        self.step_values: tuple[int, dict[str, Any]] = 0, {}
        self.study, self.space = study, study.snapshots.space
        self.param.across.objects = self.param.up.objects = list(self.space.names)
        self.across, self.up = study.training.space.map_axes()
        self._nearest: tuple[Any, int] = None, 0
        self.open_case(study.start_case(*START))
        self.is_placed = False  # whether anyone has chosen the condition

    @property
    def condition(self) -> dict[str, float]:
        return {"alpha": self.alpha, "mach": self.mach, **self.others}

    @property
    def case(self) -> int:
        """The CFD case nearest to the sliders."""
        if self._nearest[0] != (condition := self.condition):
            self._nearest = condition, self.study.snapshots.nearest(**condition)
        return self._nearest[1]

    @property
    def is_projected(self) -> bool:
        return self.tab == "Learn" and self.msd_projector == "on"

    def values_for_step(self) -> dict[str, Any]:
        step, values = self.step_values
        return values if step == self.step else {}

    def slider_values(self) -> dict[str, Any]:
        """Whatever a step of the lesson has for itself."""
        return {name: self.get(name) for name in (*self.condition, *LESSON_SLIDERS, "cut", *SPECS)}

    def set_all(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if value != self.get(name):
                self.set(name, value)

    def open_case(self, case: int) -> None:
        self.go_to(self.study.snapshots[case].case.condition)

    def go_to(self, condition: Mapping[str, float], **choices: Any) -> None:
        """Parameters left out stay as they are."""
        values = self.condition | {name: float(value) for name, value in condition.items()}
        # A click on a zoomed-out map may be anywhere.
        if all(each.admits(values[each.name]) for each in self.space.parameters):
            self.is_placed = True
            flight = {name: values.pop(name) for name in ("alpha", "mach")}
            self.param.update(**flight, others=values, **choices)

    def get(self, name: str) -> Any:
        """One of these parameters, one of the data's, or one of the settings."""
        if name in self.others:
            return self.others[name]
        return getattr(self.settings if name in SPECS else self, name)

    def set(self, name: str, value: Any) -> None:
        if name in SPECS:
            self.settings = self.settings.pushed(name, value)
        elif name in self.space.names:
            self.go_to({name: value})
        elif name in ("across", "up") and value in (self.across, self.up):
            if value != self.get(name):
                self.param.update(across=self.up, up=self.across)
        else:
            is_whole = isinstance(self.param[name], param.Integer)
            setattr(self, name, round(value) if is_whole else value)
