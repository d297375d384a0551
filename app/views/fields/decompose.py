"""The split of the nearest case, following the sliders."""

from typing import Any

from msd_core.fronts.drawing.canvas import canvas_of
from msd_core.plot import theme
from msd_core.teaching import field_views, frame_lines

from ...field_session import FieldSession
from ...field_state import FieldState
from ...plots.base import Series, add_rule, new_figure, set_range
from ...plots.chart import Chart
from ...plots.field_plots import FieldPlots, Image
from ...plots.parameter_map import CaseChooser
from ...widgets.controls import bar, column, row
from ...widgets.text import Text
from ..sections import Section, Sections
from ..view import View
from .common import (
    SCHLIEREN,
    in_grid,
    indicator_look,
    indicator_values,
    nearest_case,
    sharp_scale,
    whole_scale,
)
from .cuts import CutChart

_PENS = {"p": {"color": theme.REFERENCE}, "p̃": {"color": theme.WEIGHT, "line_dash": "dashed"}}


class DecomposeView(View[FieldSession]):
    """The Decompose tab of fields: p, p̃, p* and the indicator, with details below them."""

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        plots = FieldPlots(session.canvas())
        is_line = plots.is_line
        self._headline = Text(tone="lead", align="center")
        colours = {
            "whole": theme.INK,
            "mollified": theme.WEIGHT,
            "sharp": theme.SHARP,
            "indicator": theme.RAMP,
        }
        self._plots = {name: plots.new(name, colour) for name, colour in colours.items()}
        self._map, self._chart = CaseChooser("cases", session), CutChart(session, "cut", _PENS)
        self._chart.cut.draw_on(*self._plots.values())
        first: Section = "Schlieren", Schlieren
        if is_line:
            first = (
                ("x–t diagram", SpaceTime)
                if field_views.time_of(session.study.training)
                else ("Slope", Schlieren)
            )
        self._details = Sections(
            session, "detail", {"schlieren": first, "frame": ("Moving frame", MovingFrame)}
        )
        hint = Text(self._chart.cut.hint, "caption", align="center", width=270)
        beside = row(self._map) if is_line else row(self._chart, self._map)
        self.layout = column(
            bar(self._headline, *([] if is_line else [hint]), height=30),
            in_grid(
                list(self._plots.values()),
                2 if plots.is_wide else 4,
                share=1.6 if plots.is_wide else 1,
            ),
            row(self._details.layout, beside),
        )

    def update(self) -> None:
        session, parts, canvas = self.session, self.session.parts(), self.session.canvas()
        self._map.update()
        if self.changed("scales", session.field):
            self._plots["whole"].restyle(f"p: {session.label}", whole_scale(session))
            self._plots["mollified"].restyle("Mollified field p̃", whole_scale(session))
            self._plots["sharp"].restyle("Sharp part p* = p − p̃", sharp_scale(session))
            self._plots["indicator"].restyle(*indicator_look(session))
        if self.changed("parts", parts, canvas):
            share = (parts.indicator > 0).mean()
            finding = (
                f"s > 0 at {share:.0%} of the points." if share else "No front is found: p̃ = p."
            )
            self._headline.text = f"{nearest_case(session)} {finding}"
            self._plots["whole"].show(canvas, parts.whole)
            self._plots["mollified"].show(canvas, parts.mollified, parts.whole)
            self._plots["sharp"].show(canvas, parts.sharp)
            self._plots["indicator"].show(canvas, indicator_values(session))
        if not session.is_line() and self.changed("cut", parts, self._chart.cut.position()):
            self._chart.show({"p": parts.whole, "p̃": parts.mollified})
        self._details.refresh()


class Schlieren(View[FieldSession]):
    """A numerical schlieren picture of the nearest case, which shows where it is steep."""

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        self._plot = FieldPlots(session.canvas()).new("schlieren")
        look = "high" if session.is_line() else "dark"
        self._plot.restyle(f"Numerical schlieren: {look} where p is steep", SCHLIEREN)
        self.layout = row(self._plot)

    def update(self) -> None:
        session = self.session
        if self.changed("case", self.state.case, session.field):
            self._values = field_views.schlieren(session.study, session.field, session.solved())
        if self.changed("picture", self.state.case, session.field, session.canvas()):
            self._plot.show(session.canvas(), self._values)


class SpaceTime(View[FieldSession]):
    """The x–t diagram of the nearest run of 1-D data."""

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        canvas, self._time = session.canvas(), field_views.time_of(session.study.training) or ""
        labels = canvas.labels[0], session.space.parameter(self._time).label
        plot = new_figure(
            "space-time", " ", *labels, curves=False, x_range=canvas.lattice.box[:2], y_range=(0, 1)
        )
        self._image = Image(plot)
        self._now = add_rule(plot, "width", line_color="white")
        self.layout = row(plot)

    def update(self) -> None:
        session, training = self.session, self.session.study.training
        run = field_views.run_of(training, self.state.condition)
        self._now.location = self.state.condition[self._time]
        if self.changed("run", run, session.field):
            values, times = field_views.space_time(training, session.field, run)
            self._image.restyle("The solver's nearest run; dashed: now", whole_scale(session))
            nodes = session.canvas().lattice.x
            self._image.show_nodes(values, (nodes[0], nodes[-1]), times)
            set_range(self._image.figure.y_range, *times)


class MovingFrame(View[FieldSession]):
    """A uniform grid on a neighbouring case, deformed by the fronts' motion to this case.

    If the runs share a clock, that is drawn beside it.
    """

    state: FieldState

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        self._plot = FieldPlots(session.canvas()).new("frame")
        way = "up from" if session.is_line() else "here from"
        self._title = f"An even grid, moved {way} the neighbouring case"
        pen: dict[str, Any] = {"color": theme.SHARP, "line_width": 0.9, "line_alpha": 0.8}
        self._grid = Series(self._plot.figure.line, name="frame-grid", **pen)
        time = field_views.time_of(session.study.training) or ""
        own = session.space.parameter(time).label if time else ""
        self._clock = Chart("clock", "The runs' shared clock", own, "shared time")
        self._clock.add("line", "the runs", color=theme.REFERENCE, line_alpha=0.5)
        self._clock.add("line", "here", color=theme.SHARP, line_width=2)
        self._clock.add("scatter", "now", color=theme.SHARP, size=8)
        self._beside = column(self._clock, share=0.7)
        self._beside.visible = False
        self.layout = row(self._plot, self._beside)

    def update(self) -> None:
        session, cases = self.session, self.session.study.training.merged
        job = session.registration()
        self._plot.restyle(self._title if job else "Fit the model in Predict first", SCHLIEREN)
        frames = job and self.need(job)
        case = int(cases.space.distances(self.state.condition).argmin())
        if frames and frames.shared_clock and self.changed("clock", self.state.condition):
            lines = frame_lines.clock_lines(cases, frames.shared_clock, self.state.condition)
            self._clock.show_only(lines)
            self._beside.visible = True
        inputs = case, session.field, self.state.across, self.state.viewpoint
        if frames and self.changed("frame", *inputs):
            axis, values = cases.space.axis(self.state.across), cases.in_units(cases.values[case])
            canvas = canvas_of(session.cases, self.state.viewpoint, cases.shapes.select(case))
            slopes = field_views.schlieren(session.study, session.field, values[session.field])
            shift = frame_lines.shift_from_neighbour(cases, frames, session.field, case, axis)
            self._plot.show(canvas, slopes)
            self._grid.show(*frame_lines.grid_lines(cases, canvas, shift))
