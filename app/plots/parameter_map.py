"""The cases over any two parameters. A click chooses the nearest."""

from collections.abc import Callable
from typing import Any

from bokeh.events import Tap
from bokeh.models import HoverTool

from msd_core import Settings, Snapshots
from msd_core.for_app import Array, limits
from msd_core.plot.airfoil.palette import COUNT_COLOURS
from msd_core.plot.style import add_legend
from msd_core.plot.theme import INK, MUTED, SHARP, SUSPECT, WEIGHT

from ..session import Session
from .base import Series, new_figure, set_range

_MARKERS = "circle", "circle", "square", "diamond", "hex"  # by the number of shocked sectors
_TIPS = "@x{%.4g}, @y{%.4g}"
_PRINTF = {"@x": "printf", "@y": "printf"}


class MapAxes:
    """An empty figure whose axes are the two parameters that the state names."""

    def __init__(
        self, name: str, title: str, session: Session, on_tap: Callable[[dict[str, float]], None]
    ) -> None:
        self._state, self._space = session.state, session.space
        self.figure = new_figure(name, title, " ", " ", x_range=(0, 1), y_range=(0, 1))
        self.figure.on_event(Tap, lambda tap: self._tapped(tap, on_tap))
        session.follow(self._label)

    @property
    def names(self) -> tuple[str, str]:
        return self._state.across, self._state.up

    def coordinates(self, conditions: Array) -> list[Array]:
        return [self._space.scaled(conditions)[:, self._space.axis(name)] for name in self.names]

    def here(self) -> list[Array]:
        """The coordinates of the sliders' condition."""
        return self.coordinates(self._space.condition(self._state.condition)[None])

    def _tapped(self, tap: Any, action: Callable[[dict[str, float]], None]) -> None:
        places = zip(self.names, (tap.x, tap.y), strict=True)
        values = {name: self._space.parameter(name).value_at(place) for name, place in places}
        if all(each.admits(values.get(each.name, 1)) for each in self._space.parameters):
            action(values)

    def _label(self) -> None:
        plot, space = self.figure, self._space
        for name, axis, span in zip(
            self.names, (plot.below[0], plot.left[0]), (plot.x_range, plot.y_range), strict=True
        ):
            axis.axis_label = space.parameter(name).axis_label
            set_range(span, *limits.map_range(space, name))


def nearest_on_map(cases: Snapshots, values: dict[str, float]) -> dict[str, float]:
    return cases[int(cases.space.distances(values).argmin())].case.condition


class ParameterMap:
    """Training cases by their number of shocked sectors, and those that gained or lost one."""

    def __init__(self, name: str, session: Session) -> None:
        self._session, snapshots = session, session.snapshots
        self._axes = MapAxes(
            name,
            "Shocked sectors (click a case)",
            session,
            lambda values: session.state.go_to(nearest_on_map(snapshots, values)),
        )
        self.figure = plot = self._axes.figure
        self._groups = [
            Series(
                plot.scatter,
                name=f"{name}-{k}",
                marker=marker,
                size=6 if k else 3,
                color=colour,
                line_color=None,
                level="glyph",  # they stay put while the marks below move
            )
            for k, (colour, marker) in enumerate(zip(COUNT_COLOURS, _MARKERS, strict=True))
        ]
        self._tests = Series(
            plot.scatter, level="glyph", size=5, fill_color="white", line_color=MUTED
        )
        self._flips = [
            Series(
                plot.scatter,
                name=f"{name}-{kind}",
                marker=marker,
                size=11,
                fill_color=None,
                line_color=colour,
            )
            for kind, marker, colour in (
                ("gained", "triangle", "#1b7a43"),
                ("lost", "inverted_triangle", SHARP),
            )
        ]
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
        labels = [*map(str, range(len(self._groups))), "test", "gain", "loss", "suspect"]
        series = [*self._groups, self._tests, *self._flips, self._suspects]
        legend = add_legend(plot, [(a, [b.renderer]) for a, b in zip(labels, series, strict=True)])
        legend.update(glyph_width=11, label_standoff=0, label_width=6, spacing=2)
        for each, entry in zip(series, legend.items, strict=True):
            each.list_as(entry)
        dots = [each.renderer for each in (*self._groups, self._tests)]
        plot.add_tools(HoverTool(renderers=dots, tooltips=_TIPS, formatters=_PRINTF, visible=False))
        self._shown: Any = None

    def update(self) -> None:
        """A cross marks the sliders' condition, and a ring the nearest case."""
        state, study, at = self._session.state, self._session.study, self._axes.coordinates
        self._query.show(*self._axes.here())
        self._case.show(*at(study.snapshots.parameters[[state.case]]))
        suspects = [each.index for each in self._session.suspects()]
        if self._shown == (shown := (self._axes.names, state.settings, suspects)):
            return
        self._shown, found, cases = shown, study.survey(state.settings), study.training.parameters
        self._tests.show(*at(study.snapshots.test.parameters))
        self._suspects.show(*at(cases[suspects]))
        for count, group in enumerate(self._groups):
            group.show(*at(cases[found.shocked_sectors == count]))
        changes = found.changes_from(study.survey(Settings()))
        for series, which in zip(self._flips, changes, strict=True):
            series.show(*at(cases[which]))
