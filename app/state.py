"""Every choice of the user, one object per browser tab."""

from collections.abc import Mapping
from typing import Any

import param

from msd_core.study.base import Study
from msd_core.study.opening import BUNDLED_NAMES

from .attempt import Attempt

# Only Learn has these.
LESSON_SLIDERS = (
    *("position", "rank", "samples", "parts"),
    *("msd_time", "msd_mach", "msd_spread", "msd_spacing", "msd_width"),
)
TABS = "Learn", "Decompose", "Modes", "Predict", "Tune", "Errors", "Data"
FIELD_STEPS = 9, 10, 11, 12  # the lesson's last steps and its exercises bring their own data
# This step brings the NACA family, with sliders for its shape, unless the data has shapes itself.
SHAPE_STEP, SHAPE_SLIDERS = 8, ("thickness", "camber")
_THRESHOLDS = "s0", "s1"  # the first may never exceed the second


def one_of(*names: Any, **default: Any) -> Any:
    """Return a parameter that takes one of `names`, by default the first."""
    return param.Selector(objects=list(names), **default)


class BaseState(param.Parameterized):
    """The user's choices that every kind of data has.

    The names here are also the parameters of a link, so they must never change. New ones begin
    with msd_, which no parameter of a user's data may. A subclass gives the values of the choices
    that have only "" here.
    """

    settings: Any = param.Parameter()
    others: dict[str, float] = param.Parameter({})  # type: ignore[assignment]
    # The server's own data (""), a bundled set, or an upload.
    data = one_of("", *BUNDLED_NAMES)
    tab = one_of(*TABS)
    model = one_of("")
    across, up = one_of(""), one_of("")  # the axes of the maps

    step = one_of(*range(FIELD_STEPS[-1] + 1))
    msd_projector = one_of("off", "on")
    position = param.Number(0.475, bounds=(0.2, 0.8), doc="Position of the idealized step")
    rank = param.Integer(5, bounds=(1, 12))
    samples = param.Integer(8, bounds=(1, 2000))
    parts = param.Integer(0, bounds=(0, None), doc="Corrections added so far")
    msd_time = param.Number(1.0, bounds=(0.5, 4), doc="Time of the flow over the step")
    msd_mach = param.Number(0.84, bounds=(0.72, 0.9), doc="M∞ of the lesson's wing")
    msd_spread = param.Number(0.0, bounds=(0, 0.02), doc="The lesson's standard deviation of M∞")
    msd_spacing = param.Number(0.1, bounds=(0.02, 0.4), doc="Of the playground's two cases")
    msd_width = param.Number(0.05, bounds=(0.01, 0.2), doc="The playground's σ")

    detail = one_of("")
    cut = param.Number(0.15, bounds=(-1, 1), doc="y of the line cut")
    ensemble = one_of("")
    mode = param.Integer(1, bounds=(1, None))
    output = one_of("fields", "bands", "uncertainty")
    msd_spreads = param.String(
        "",
        regex=r"^(\d{1,9}(\.\d{1,20})?(e-?\d{1,2})?(,|$)){0,12}$",
        doc="The standard deviation of each parameter that varies, in the data's order",
    )
    msd_load = one_of("lift", "drag", "moment", doc="The load whose histogram is shown")
    wipe = param.Number(0.0, bounds=(0, 1), doc="The share of a prediction that shows the CFD")
    closeup = one_of("chord", "shock")
    bench = one_of("width", "thresholds", "sweeps", "compare")
    sweep = one_of("")
    field = one_of("")
    report = one_of("summary", "maps", "cases")
    metric = one_of("rel_l2")
    msd_pin = param.String("", doc="The pinned model and settings, as in model:paper,sigma:0.05")
    msd_sort = param.String(
        "",
        regex=r"^([a-z-]{1,20}:-?[1-9]\d?(,|$)){0,12}$",
        doc="The column by which each table is sorted, counted from 1; negative for descending",
    )

    def __init__(
        self, study: Study[Any], settings: Any = None, upload: str = "", model: str | None = None
    ) -> None:
        """Start at the study's own case. `upload` is its name in links, if it was uploaded."""
        super().__init__(settings=study.completed(settings or study.default_settings))
        self.param.metric.objects = list(study.metric_names)
        self.model = model or self.model
        if upload:
            self.param.data.objects = [upload]
            self.data = upload
        # For each step of the lesson: the values of the sliders that the user has moved.
        self.step_values: dict[int, dict[str, Any]] = {}
        self.attempts: dict[int, Attempt] = {}  # at the lesson's questions, by step
        # The threshold that the other one has pushed along, and the value that the user gave it.
        self._pushed: dict[str, float] = {}
        self._pushed_in: Any = None  # the settings for which that holds
        self.served_settings = self.settings
        self.served_model: str = self.model  # the model that this server starts with
        self.study, self.space = study, study.cases.space
        self.param.across.objects = self.param.up.objects = list(self.space.names)
        self.across, self.up = study.training.space.map_axes()
        self._nearest: tuple[Any, int] = None, 0
        self._keys = {self.key_of(name): name for name in self.space.names}
        self.open_case(study.start_case())
        self.has_chosen_condition = False  # whether anyone has chosen the condition

    @property
    def condition(self) -> dict[str, float]:
        """The value of each of the data's parameters, by name."""
        return self.others

    @property
    def keyed_condition(self) -> dict[str, float]:
        """The condition, with each parameter under its name in links."""
        return {self.key_of(name): value for name, value in self.condition.items()}

    @property
    def case(self) -> int:
        """The index of the case nearest to the sliders."""
        if self._nearest[0] != (condition := self.condition):
            self._nearest = condition, self.study.nearest(condition)
        return self._nearest[1]

    @property
    def is_projected(self) -> bool:
        """Whether the lesson is shown in projector mode."""
        return self.tab == "Learn" and self.msd_projector == "on"

    @property
    def pinned(self) -> tuple[str, Any]:
        """The pinned model and settings. Until the user pins any, they are the starting ones."""
        return self._read_pin(self.msd_pin)

    def pin(self) -> None:
        """Pin the current model and settings."""
        values = {"model": self.model} | self.settings_for_links(self.served_settings)
        self.msd_pin = ",".join(f"{k}:{v}" for k, v in values.items() if not callable(v))

    def _read_pin(self, text: str) -> tuple[str, Any]:
        values = {k: v for k, _, v in (each.partition(":") for each in text.split(",") if text)}
        model, specs = values.pop("model", self.served_model), self.settings.specs()
        if model not in self.param.model.objects or values.keys() - specs.keys():
            raise ValueError(text)
        changes = {k: v if specs[k].choices else float(v) for k, v in values.items()}
        return model, self.served_settings.replace(**changes)

    def settings_for_links(self, served: Any) -> dict[str, Any]:
        """Return the settings that differ from the defaults, or from the server's, `served`."""
        others = self.study.default_settings, served
        return {
            name: self.get(name)
            for name in self.settings.specs()
            if any(self.get(name) != getattr(other, name) for other in others)
        }

    def pushed_from(self, name: str) -> float | None:
        """Return the value that the user gave a threshold, if the other one has pushed it away."""
        return self._pushed.get(name) if self.settings is self._pushed_in else None

    def sort_of(self, table: str) -> int:
        """Return the column by which a table is sorted, as in `msd_sort`, or 0 for none."""
        return self._sorts().get(table, 0)

    def sort(self, table: str, column: int) -> None:
        sorts = self._sorts() | {table: column}
        self.msd_sort = ",".join(f"{name}:{each}" for name, each in sorts.items() if each)

    def _sorts(self) -> dict[str, int]:
        pairs = (each.split(":") for each in self.msd_sort.split(",") if each)
        return {name: int(column) for name, column in pairs}

    def values_for_step(self) -> dict[str, Any]:
        """Return the slider values that the user has changed in the current lesson step."""
        return self.step_values.get(self.step, {})

    def slider_values(self) -> dict[str, Any]:
        """Return the values that each step of the lesson keeps for itself."""
        names = *self._keys, *LESSON_SLIDERS, "cut", *self.settings.specs()
        return {name: self.get(name) for name in names}

    def set_all(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if value != self.get(name):
                self.set(name, value)

    def open_case(self, case: int) -> None:
        self.go_to(self.space.named(self.space.points[case]))

    def go_to(self, condition: Mapping[str, float], **choices: Any) -> None:
        """Move the sliders to a condition, and make any other `choices` in the same update.

        Parameters left out stay as they are. A condition that is not valid is ignored.
        """
        values = self.condition | {name: float(value) for name, value in condition.items()}
        # A click on a zoomed-out map may lie outside the valid range of a parameter.
        if all(each.admits(values[each.name]) for each in self.space.parameters):
            self.has_chosen_condition = True
            self.param.update(**self._stored(values), **choices)

    def show_prediction(self, condition: Mapping[str, float], **choices: Any) -> None:
        """Open the predicted fields at a condition, whatever Predict showed last."""
        self.go_to(condition, tab="Predict", output="fields", **choices)

    def key_of(self, name: str) -> str:
        """Return the name that one of the data's parameters has here and in links."""
        return name

    def parameter_of(self, key: str) -> Any:
        """Return the data's parameter that has this name in links, or None."""
        return self.space.parameter(self._keys[key]) if key in self._keys else None

    def get(self, name: str) -> Any:
        """Return the value of a choice, of one of the data's parameters, or of a setting."""
        if name in self._keys:
            return self.condition[self._keys[name]]
        return getattr(self.settings if name in self.settings.specs() else self, name)

    def set(self, name: str, value: Any) -> None:
        """Change a choice, one of the data's parameters, or a setting."""
        if name in self.settings.specs():
            self._set_setting(name, value)
        elif name == "msd_pin":
            self._read_pin(value)  # raises if it is not valid
            self.msd_pin = value
        elif name in self._keys:
            self.go_to({self._keys[name]: value})
        elif name in ("across", "up") and value in (self.across, self.up):
            if value != self.get(name):
                self.param.update(across=self.up, up=self.across)
        else:
            is_whole = isinstance(self.param[name], param.Integer)
            setattr(self, name, round(value) if is_whole else value)

    def _set_setting(self, name: str, value: Any) -> None:
        """Change one setting. A threshold that the other has pushed returns as soon as it can."""
        own = {each: self.pushed_from(each) for each in _THRESHOLDS}
        wanted: dict[str, Any] = {
            each: self.get(each) if own[each] is None else own[each] for each in own
        }
        if name in _THRESHOLDS:
            wanted[name], other = value, _THRESHOLDS[name == "s0"]
            new = self.settings.with_value(other, wanted[other]).with_value(name, value)
        else:
            new = self.settings.with_value(name, value)
        self._pushed = {each: old for each, old in wanted.items() if old != getattr(new, each)}
        self._pushed_in = self.settings = new

    def _stored(self, condition: dict[str, float]) -> dict[str, Any]:
        """Return the attribute values that store a condition, for `param.update`."""
        return {"others": condition}
