"""The scales, the line cut and the words that the views of fields share."""

from typing import Any

from bokeh.events import Pan, PanEnd, PanStart

from msd_core.for_app import Array, field_views
from msd_core.plot import theme

from ...field_session import FieldSession
from ...plots.base import Series
from ...plots.chart import Chart
from ...widgets.controls import column, row

SCHLIEREN = theme.Scale("1 − exp(−4 slope)", theme.from_white(theme.INK), 0, 1)


def whole_scale(session: FieldSession) -> theme.Scale:
    return theme.Scale(session.label, theme.SEQUENTIAL, *session.limits.whole)


def sharp_scale(session: FieldSession) -> theme.Scale:
    return theme.centred(session.label, session.limits.sharp)


def error_scale(session: FieldSession) -> theme.Scale:
    return theme.centred(session.label, session.limits.error)


def nearest_case(session: FieldSession) -> str:
    """Return a sentence that names the nearest case."""
    case, space = session.state.case, session.space
    kind = "test" if session.cases.is_test[case] else "training"
    return f"Nearest case: {space.describe(space.points[case])} ({kind})."


def in_grid(figures: list[Any], columns: int, **params: Any) -> Any:
    rows = (row(*figures[k : k + columns]) for k in range(0, len(figures), columns))
    return column(*rows, **params)


class Cut:
    """A chart of fields along a line that the user drags, or along x if the data is 1-D."""

    def __init__(self, session: FieldSession, name: str, pens: dict[str, dict[str, Any]]) -> None:
        self._session, self._places = session, session.cases.places
        self._lines: list[tuple[Series, Series]] = []
        self._start = 0.0, 0.0
        is_line = self._places.lattice.is_line
        title = "The nearest case" if is_line else "Line cut, from the dot"
        self._chart = Chart(name, title, self._places.axes[0].label if is_line else "distance", " ")
        for label, pen in pens.items():
            self._chart.add("line", label, **{"line_width": 1.8, **pen})
        self._chart.legend()
        self.figure = self._chart.figure

    def draw_on(self, *pictures: Any) -> None:
        """Draw the line on these pictures, and make a drag move the line instead of panning."""
        for plot in (each.figure for each in pictures if not self._places.lattice.is_line):
            pen = {"color": theme.WEIGHT, "name": f"{plot.name}-cut"}
            self._lines.append(
                (
                    Series(plot.line, line_width=1.5, **pen),
                    Series(plot.scatter, size=7, color=theme.WEIGHT),
                )
            )
            plot.toolbar.active_drag = None
            plot.on_event(PanStart, self._begin)
            for kind in (Pan, PanEnd):
                plot.on_event(kind, self._drag)

    def show(self, named: dict[str, Array]) -> None:
        places = self._places
        self._chart.relabel_y(self._session.label)
        if places.lattice.is_line:
            along = places.lattice.x[:: field_views.thinning(places)]
            curves = [field_views.drawn(places, each)[0] for each in named.values()]
        else:
            x0, y0, x1, y1 = map(float, self._session.state.msd_cut.split(","))
            ends = field_views.cut_ends(places, (x0, y0, x1, y1))
            along, *curves = field_views.along_cut(places, ends, *named.values())
            for line, dot in self._lines:
                line.show(list(ends[::2]), list(ends[1::2]))
                dot.show([ends[0]], [ends[1]])
        for label, curve in zip(named, curves, strict=True):
            self._chart[label].show(along, curve)

    def _begin(self, event: Any) -> None:
        self._start = field_views.shares_of(self._places, event.x, event.y)

    def _drag(self, event: Any) -> None:
        if (end := field_views.shares_of(self._places, event.x, event.y)) != self._start:
            self._session.state.msd_cut = ",".join(
                f"{round(each, 3):g}" for each in (*self._start, *end)
            )
