"""The user's choices on fields without an airfoil."""

from typing import Any

import param

from msd_core import FrontSettings
from msd_core.fronts.drawing.canvas import Viewpoint, slice_axes
from msd_core.fronts.models.ensembles import ENSEMBLES
from msd_core.study.fields import FieldStudy

from .state import FIELD_STEPS, TABS, BaseState, one_of


class FieldState(BaseState):
    """The choices on fields without an airfoil. A link leaves out this data's own defaults."""

    study: FieldStudy
    settings: FrontSettings
    tab = one_of(*TABS, default="Decompose")
    model, step = one_of("front"), one_of(*FIELD_STEPS)
    detail = one_of("schlieren", "frame")
    msd_cut = param.String(
        "0,0.5,1,0.5",
        regex=r"^((0(\.\d{1,9})?|1),){3}(0(\.\d{1,9})?|1)$",
        doc="x and y of the line cut's ends, as shares of the domain",
    )
    msd_side = one_of("upper", "lower", doc="The side of a surface that is drawn")
    msd_span = param.Number(0.65, bounds=(0, 1), doc="A wing's section, as a share of the span")
    msd_axis = one_of("", doc="The axis across which a volume is sliced")
    msd_slice = param.Number(0.5, bounds=(0, 1), doc="The slice's position along that axis")
    msd_animate = one_of("", doc="The parameter along which an animation runs")
    ensemble = one_of(*ENSEMBLES)
    sweep = one_of(*FrontSettings().ranges)

    def __init__(self, study: FieldStudy, *others: Any, **named: Any) -> None:
        super().__init__(study, *others, **named)
        self.param.field.objects = list(study.cases.names)
        self.field = study.cases.names[0]
        if axes := slice_axes(study.cases.places):
            self.param.msd_axis.objects, self.msd_axis = list(axes), axes[0]
        self.param.msd_animate.objects = list(study.required_parameters or self.space.names)
        first = self.param.msd_animate.objects[0]
        self.msd_animate = self.across if self.across in self.param.msd_animate.objects else first
        for name in ("field", "across", "up", "msd_axis", "msd_animate"):
            self.param[name].default = self.get(name)

    @property
    def viewpoint(self) -> Viewpoint:
        """Which side of a surface, or which slice of a volume, is drawn."""
        return Viewpoint(self.msd_side, self.msd_axis, self.msd_slice)

    def key_of(self, name: str) -> str:
        """Return a parameter's name in links, prefixed with msd_p_ if it is reserved."""
        is_taken = name in self.param or name in self.settings.specs()
        return f"msd_p_{name}" if is_taken or name.startswith(("msd_", "bokeh-")) else name
