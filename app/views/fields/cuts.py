"""A line that the user drags across the pictures, and the chart of the fields along it."""

from typing import Any

from bokeh.events import Pan, PanEnd, PanStart, Tap

from msd_core.plot import theme
from msd_core.support.arrays import Array
from msd_core.teaching import field_views, wing_views

from ...field_session import FieldSession
from ...plots.base import Series
from ...plots.chart import Chart


class CutChart:
    """A chart of fields along a cut. `pens` holds the style of each curve, by its label."""

    def __init__(self, session: FieldSession, name: str, pens: dict[str, dict[str, Any]]) -> None:
        self._session, self.cut = session, new_cut(session)
        self._chart = Chart(name, " ", self.cut.x_label(), " ")
        for label, pen in pens.items():
            self._chart.add("line", label, **{"line_width": 1.8, **pen})
        self._chart.legend()
        self.figure = self._chart.figure

    def show(self, named: dict[str, Array]) -> None:
        """Show fields (place) by their labels. A curve that is left out is hidden."""
        self._chart.relabel_y(self._session.label)
        self.figure.title.text = self.cut.title()
        self._chart.is_upside_down = self.cut.is_upside_down()
        along, *curves = self.cut.sample(*named.values())
        self._chart.show_only(dict(zip(named, ((along, each) for each in curves), strict=True)))


def new_cut(session: FieldSession) -> "Cut":
    """Return the cut that suits the data: a section of a wing, or else a straight line."""
    return WingSection(session) if wing_views.is_wing(session.cases) else Cut(session)


class Cut:
    """A straight line across the pictures, or all of x if the data is 1-D."""

    hint = "Drag across a field to cut it there."

    def __init__(self, session: FieldSession) -> None:
        self._session, self._state = session, session.state
        self._lines: list[tuple[Series, Series]] = []
        self._start = 0.0, 0.0

    def title(self) -> str:
        if self._session.is_line():
            return "The nearest case"
        return ", ".join(filter(None, ["Line cut", self._session.canvas().caption, "from the dot"]))

    def x_label(self) -> str:
        return self._session.canvas().labels[0] if self._session.is_line() else "distance"

    def is_upside_down(self) -> bool:
        """Return whether the field on show is plotted with its low values at the top."""
        return False

    def per_unit(self, density: Array) -> Array:
        """Convert a density along the cut from per length to per unit of the chart's x axis."""
        return density

    def is_upper(self, along: Array) -> Array | None:
        """Return which samples lie on the upper side, or None if the cut has no sides."""
        return None

    def position(self) -> tuple[Any, ...]:
        """Return what decides where the cut lies, to tell when it must be drawn again."""
        return self._state.msd_cut, self._session.canvas()

    def draw_on(self, *pictures: Any) -> None:
        """Draw the line on these pictures, and make a drag move the line instead of panning."""
        for plot in (each.figure for each in pictures if not self._session.is_line()):
            line = Series(plot.line, name=f"{plot.name}-cut", line_width=1.5, color=theme.WEIGHT)
            self._lines.append((line, Series(plot.scatter, size=7, color=theme.WEIGHT)))
            plot.toolbar.active_drag = None
            self._listen_to(plot)

    def sample(self, *fields: Array) -> list[Array]:
        """Move the line on the pictures. Return the position along it, then each field there."""
        canvas = self._session.canvas()
        if self._session.is_line():
            return field_views.curves(canvas, *fields)
        x0, y0, x1, y1 = map(float, self._state.msd_cut.split(","))
        ends = field_views.cut_ends(canvas, (x0, y0, x1, y1))
        self._move_line(ends[::2], ends[1::2])
        return field_views.along_cut(canvas, ends, *fields)

    def _move_line(self, x: Any, y: Any) -> None:
        for line, dot in self._lines:
            line.show(list(x), list(y))
            dot.show([x[0]], [y[0]])

    def _listen_to(self, plot: Any) -> None:
        plot.on_event(PanStart, self._begin)
        for kind in (Pan, PanEnd):
            plot.on_event(kind, self._drag)

    def _begin(self, event: Any) -> None:
        self._start = field_views.shares_of(self._session.canvas(), event.x, event.y)

    def _drag(self, event: Any) -> None:
        if (end := field_views.shares_of(self._session.canvas(), event.x, event.y)) != self._start:
            self._state.msd_cut = ",".join(f"{round(each, 3):g}" for each in (*self._start, *end))


class WingSection(Cut):
    """The way round one section of a wing."""

    hint = "Drag along the span to move the section."

    def title(self) -> str:
        return f"Section at {self._state.msd_span:.0%} of the span"

    def x_label(self) -> str:
        return "x/c"

    def is_upside_down(self) -> bool:
        return wing_views.shows_cp(self._session.cases, self._session.field)

    def per_unit(self, density: Array) -> Array:
        return density * wing_views.chord_at(self._session.cases, self._state.msd_span)

    def is_upper(self, along: Array) -> Array | None:
        return wing_views.is_on_upper_side(along)

    def position(self) -> tuple[Any, ...]:
        return (self._state.msd_span,)

    def sample(self, *fields: Array) -> list[Array]:
        cases, share = self._session.cases, self._state.msd_span
        ends, along, curves = wing_views.along_section(cases, share, *fields)
        self._move_line(*ends.T.tolist())
        return [along, *curves]

    def _listen_to(self, plot: Any) -> None:
        for kind in (Tap, Pan, PanEnd):
            plot.on_event(kind, self._drag)

    def _drag(self, event: Any) -> None:
        self._state.msd_span = round(wing_views.span_share(self._session.cases, event.y), 2)
