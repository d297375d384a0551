"""The cases over any two parameters. A click chooses the nearest."""

from collections.abc import Callable
from typing import Any, ClassVar

from bokeh.events import Tap
from bokeh.models import HoverTool

from msd_core import Settings
from msd_core.plot.airfoil.palette import COUNT_COLOURS
from msd_core.plot.style import add_legend
from msd_core.plot.theme import INK, MUTED, SHARP, SUSPECT, WEIGHT
from msd_core.support.arrays import Array
from msd_core.teaching import limits

from ..airfoil_session import AirfoilSession
from ..session import BaseSession, condition_of
from .base import Series, new_figure, set_range

_MARKERS = "circle", "circle", "square", "diamond", "hex"  # by the number of shocked sectors
_TIPS = "@x{%.4g}, @y{%.4g}"
_PRINTF = {"@x": "printf", "@y": "printf"}


class MapAxes:
    """An empty figure whose axes are the two parameters that the state names."""

    def __init__(
        self,
        name: str,
        title: str,
        session: BaseSession,
        on_tap: Callable[[dict[str, float]], None],
    ) -> None:
        self._state, self._space = session.state, session.space
        self.figure = new_figure(name, title, " ", " ", x_range=(0, 1), y_range=(0, 1))
        self.figure.on_event(Tap, lambda tap: self._tapped(tap, on_tap))
        self._is_line = len(self._space.names) == 1
        self.figure.yaxis.visible = self.figure.ygrid.visible = not self._is_line
        session.follow(self._label)

    @property
    def names(self) -> tuple[str, str]:
        return self._state.across, self._state.up

    def coordinates(self, conditions: Array) -> list[Array]:
        """Return the x and y on the map of `conditions` (condition, parameter)."""
        x, y = (self._space.scaled(conditions)[:, self._space.axis(name)] for name in self.names)
        return [x, 0 * x if self._is_line else y]

    def here(self) -> list[Array]:
        """Return the x and y of the sliders' condition."""
        return self.coordinates(self._space.condition(self._state.condition)[None])

    def _tapped(self, tap: Any, action: Callable[[dict[str, float]], None]) -> None:
        places = zip(self.names, (tap.x, tap.x if self._is_line else tap.y), strict=True)
        values = {name: self._space.parameter(name).value_at(place) for name, place in places}
        if all(each.admits(values.get(each.name, 1)) for each in self._space.parameters):
            action(values)

    def _label(self) -> None:
        plot, space = self.figure, self._space
        for name, axis, span in zip(
            self.names, (plot.below[0], plot.left[0]), (plot.x_range, plot.y_range), strict=True
        ):
            axis.axis_label = space.parameter(name).axis_label
            is_empty = self._is_line and span is plot.y_range
            start, end = (-1, 1) if is_empty else limits.map_range(space, name)
            set_range(span, start, end, keep_zoom=False)


def nearest_on_map(cases: Any, values: dict[str, float]) -> dict[str, float]:
    """Return the condition of the case nearest to a click at `values`."""
    return condition_of(cases, int(cases.space.distances(values).argmin()))


class CaseChooser:
    """A map of the training, test and suspect cases, where a click chooses the nearest."""

    title: ClassVar[str] = "Cases"

    def __init__(self, name: str, session: BaseSession) -> None:
        self._session = session
        self._axes = MapAxes(
            name,
            f"{self.title} (click a case)",
            session,
            lambda values: session.state.go_to(nearest_on_map(session.cases, values)),
        )
        self.figure = plot = self._axes.figure
        self._groups = self.new_groups(name)
        self._tests = Series(
            plot.scatter, level="glyph", size=5, fill_color="white", line_color=MUTED
        )
        self._marks = self.new_marks(name)
        self._suspects = Series(
            plot.scatter,
            name=f"{name}-suspects",
            marker="x",
            size=14,
            color=SUSPECT,
            line_width=2.5,
        )
        self._case = Series(plot.scatter, size=13, fill_color=None, line_color=WEIGHT, line_width=2)
        self._query = Series(plot.scatter, marker="cross", size=13, color=INK, line_width=1.5)
        listed = self._groups | {"test": self._tests} | self._marks | {"suspect": self._suspects}
        legend = add_legend(plot, [(label, [each.renderer]) for label, each in listed.items()])
        legend.update(glyph_width=11, label_standoff=0, label_width=6, spacing=2)
        for each, entry in zip(listed.values(), legend.items, strict=True):
            each.list_as(entry)
        dots = [each.renderer for each in (*self._groups.values(), self._tests)]
        plot.add_tools(HoverTool(renderers=dots, tooltips=_TIPS, formatters=_PRINTF, visible=False))
        self._shown: Any = None

    def new_groups(self, name: str) -> dict[str, Series]:
        """Return the series of training cases, by legend label.

        They do not move during a drag, so they are not on the overlay canvas.
        """
        return {
            "training": Series(
                self.figure.scatter, name=f"{name}-0", size=4, color=INK, level="glyph"
            )
        }

    def new_marks(self, name: str) -> dict[str, Series]:
        """Return any further series that mark single cases, by legend label."""
        return {}

    def show_training(self, cases: Array) -> None:
        self._groups["training"].show(*self._axes.coordinates(cases))

    def update(self) -> None:
        """Redraw the map, with a cross at the sliders' condition and a ring at the nearest case."""
        state, cases, at = self._session.state, self._session.cases, self._axes.coordinates
        self._query.show(*self._axes.here())
        self._case.show(*at(cases.space.points[[state.case]]))
        suspects = [each.index for each in self._session.suspects()]
        if self._shown != (shown := (self._axes.names, state.settings, suspects)):
            self._shown, training = shown, cases.train.space.points
            self._tests.show(*at(cases.test.space.points))
            self._suspects.show(*at(training[suspects]))
            self.show_training(training)


class ParameterMap(CaseChooser):
    """A map of the training cases by their number of shocked sectors.

    Triangles mark the cases that gained or lost one, compared with the default settings.
    """

    title = "Shocked sectors"
    _session: AirfoilSession

    def new_groups(self, name: str) -> dict[str, Series]:
        return {
            str(k): Series(
                self.figure.scatter,
                name=f"{name}-{k}",
                marker=marker,
                size=6 if k else 3,
                color=colour,
                line_color=None,
                level="glyph",
            )
            for k, (colour, marker) in enumerate(zip(COUNT_COLOURS, _MARKERS, strict=True))
        }

    def new_marks(self, name: str) -> dict[str, Series]:
        return {
            label: Series(
                self.figure.scatter,
                name=f"{name}-{kind}",
                marker=marker,
                size=11,
                fill_color=None,
                line_color=colour,
            )
            for label, kind, marker, colour in (
                ("gain", "gained", "triangle", "#1b7a43"),
                ("loss", "lost", "inverted_triangle", SHARP),
            )
        }

    def show_training(self, cases: Array) -> None:
        study, at = self._session.study, self._axes.coordinates
        found = study.survey(self._session.state.settings)
        for count, group in enumerate(self._groups.values()):
            group.show(*at(cases[found.shocked_sectors == count]))
        changes = found.changes_from(study.survey(Settings()))
        for series, which in zip(self._marks.values(), changes, strict=True):
            series.show(*at(cases[which]))
