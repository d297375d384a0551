"""The choices that the paper leaves open: kernel, front, indicator, regression and field."""

from msd_core.plot import theme
from msd_core.plot.airfoil import palette

from ...airfoil_session import AirfoilSession
from ...plots.field import CpPlot, FieldPlot, Window
from ...widgets.controls import bar, column, menu, row
from ...widgets.text import Text
from ..view import View

MENUS = {
    "kernel": ("Kernel", {"Wendland C4 (paper)": "wendland", "Gaussian": "gaussian"}),
    "front": ("Weight from", {"The trace (paper)": "trace", "The indicator itself": "indicator"}),
    "indicator": ("Indicator", {"Pressure rise (paper)": "paper", "Compression": "compression"}),
    "regression": (
        "Regression",
        {
            "Each model's own": "auto",
            "Gaussian process (paper)": "gp",
            "Matérn GP": "matern",
            "Thin-plate spline": "thin-plate",
            "Skewed spline (ours)": "skewed",
        },
    ),
    "field": (
        "Field split here",
        {"Cp (paper)": "cp", "Local Mach number": "local_mach", "u": "u", "v": "v"},
    ),
}
_SCALES = {
    "local_mach": theme.Scale("M", theme.SEQUENTIAL, 0, 1.6),
    "u": theme.Scale("u", theme.SEQUENTIAL, 0, 1.7),
    "v": theme.centred("v", 0.5),
}
_HINT = (
    "The first four act on every tab; the field, only here. In the library, the kernel, the "
    "indicator and the field may be your own functions, and the regression any scikit-learn "
    "regressor."
)


class Alternatives(View[AirfoilSession]):
    """The Tune section that shows the split and the error under other choices of method."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        window = Window(session.domain)
        self._whole = [
            CpPlot(session, window, "alternative-field", "The field"),
            CpPlot(session, window, "alternative-mollified", "Its mollified part"),
        ]
        self._plots = [
            *self._whole,
            FieldPlot(window, "alternative-sharp", "Its sharp correction", palette.SHARP_SCALE),
            FieldPlot(window, "alternative-weight", "Weight η", theme.WEIGHT_SCALE),
        ]
        self._result = Text(tone="lead")
        menus = [menu(session, name, *details) for name, details in MENUS.items()]
        plots = column(row(*self._plots[:2]), row(*self._plots[2:]), share=3.6)
        self.layout = column(
            bar(self._result, height=28), row(column(*menus, Text(_HINT, "caption")), plots)
        )

    def update(self) -> None:
        state, parts = self.state, self.session.decomposition()
        if self.changed("scale", state.field):
            for each in self._whole:
                each.show_as(each.figure.title.text, _SCALES.get(state.field))
        if self.changed("fields", parts, state.field):
            split = parts.of_field(getattr(parts.snapshot.flow(), state.field))
            fields = split.values, split.mollified, split.sharp, split.weight
            for plot, field in zip(self._plots, fields, strict=True):
                plot.show(field, parts.domain)
        job = self.session.trial("current", state.model, state.settings)
        if trial := job.fresh:
            self._result.text = (
                f"{theme.MODEL_NAMES[trial.model]}, cross-validated with these choices: "
                "relative L2 "
                f"{trial.estimate['rel_l2']:.4f}, Cp MAE {trial.estimate['cp_mae']:.4f}."
            )
        else:
            self._result.text = job.error or "Cross-validating these choices…"
