"""The form that asks which arrays of a file are fields, coordinates and parameters."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import panel as pn

from msd_core import MsdError
from msd_core.for_app import (
    ROLES,
    FieldSet,
    InputFile,
    arrays_in,
    canvas_of,
    guessed_roles,
    read_fields,
    unknown_labels,
    with_roles,
    with_test_labels,
)
from msd_core.plot import scales

from ..failures import reword_for_page
from ..host import Host
from ..plots.field_plots import FieldPlots
from ..widgets import style
from ..widgets.controls import bar, button, part_of_page
from ..widgets.figure_pane import FigurePane
from ..widgets.text import Text

_MOST_ROWS, _MOST_LABELS = 40, 6
_ANY, _CASES = "whatever fits", "the cases"


@dataclass(frozen=True, eq=False)
class AmbiguousFile:
    """A file's arrays whose roles the user must choose. `why` explains what is ambiguous."""

    data: Any
    name: str
    why: str
    known: dict[str, str] = field(default_factory=dict)  # the roles that are already clear


def read_or_ask(file: InputFile) -> FieldSet | AmbiguousFile:
    """Return the file's fields, or else what the form must ask about."""
    data = read_fields(file)
    if "is_unnamed" in data.attrs:
        return AmbiguousFile(data, file.name, "Its arrays have no named dimensions.")
    try:
        found = FieldSet.of(data, file.name)
    except MsdError as error:
        return AmbiguousFile(data, file.name, reword_for_page(str(error)))
    if not (cases := found.cases).doubts:
        return found
    known = dict.fromkeys(cases.names, "field") | dict.fromkeys(cases.space.names, "parameter")
    known |= {axis.name: role for axis, role in zip(cases.places.axes, "xyz", strict=False)}
    return AmbiguousFile(data, file.name, reword_for_page(" ".join(cases.doubts)), known)


class RoleForm:
    """A menu of roles for each array, with a preview of the data that results."""

    def __init__(
        self, host: Host, found: AmbiguousFile, accept: Callable[[FieldSet], None]
    ) -> None:
        self._host, self._found = host, found
        self._ready: FieldSet | None = None
        self._shapes = shapes = arrays_in(found.data)
        guesses = guessed_roles(found.data, {k: v for k, v in found.known.items() if k in shapes})
        names = sorted(shapes, key=lambda name: guesses[name] == "unused")[:_MOST_ROWS]
        self._roles = {
            name: self._menu(
                f"{str(name)[:24]}: {' × '.join(map(str, shapes[name]))}", ROLES, guesses[name]
            )
            for name in names
        }
        self._axes: list[pn.widgets.Select] = []
        self._axes_box, self._axes_for = pn.FlexBox(sizing_mode="stretch_width"), tuple[int, ...]()
        self._labels = {
            label: self._menu(f"Cases labelled “{label[:20]}”", ("training", "test"), "training")
            for label in unknown_labels(found.data)[:_MOST_LABELS]
        }
        self._verdict, self._preview = Text(align="center"), pn.Column(sizing_mode="stretch_width")
        self._open = button(
            "Use it", lambda: accept(self._ready) if self._ready else None, css_classes=["primary"]
        )
        self.layout = pn.Column(
            Text(f"What is what in {found.name}?", "lead"),
            Text(found.why, "caption"),
            pn.FlexBox(*self._roles.values(), *self._labels.values(), sizing_mode="stretch_width"),
            self._axes_box,
            bar(self._verdict, self._open),
            self._preview,
            sizing_mode="stretch_width",
            styles=style.PANEL | {"border-radius": "6px"},
            **part_of_page("form"),
        )

    def _menu(self, label: str, options: Any, value: str) -> pn.widgets.Select:
        look: dict[str, Any] = {"width": 150, "margin": (2, 8), "stylesheets": [style.CONTROLS]}
        options = options if isinstance(options, dict) else list(options)
        menu = pn.widgets.Select(label=label, options=options, value=value, **look)
        menu.param.watch(lambda _: self._host.redraw(), "value")
        return menu

    def _offer_axes(self, roles: dict[str, str]) -> None:
        """Give each axis of the fields a menu of the vectors that are as long as it."""
        shape = next((self._shapes[name] for name in roles if roles[name] == "field"), ())
        if "is_unnamed" not in self._found.data.attrs or shape == self._axes_for:
            return
        self._axes_for, self._axes = shape, []
        for number, length in enumerate(shape, start=1):
            vectors = {name: name for name in roles if self._shapes[name] == (length,)}
            options = {_ANY: "", _CASES: "case"} | vectors
            self._axes.append(self._menu(f"Along axis {number}, of {length}", options, ""))
        self._axes_box[:] = self._axes

    def update(self) -> None:
        roles = {name: menu.value for name, menu in self._roles.items()}
        self._offer_axes(roles)
        dimensions = [menu.value for menu in self._axes]
        tests = [label for label, menu in self._labels.items() if menu.value == "test"]
        key = self._found, *roles.values(), *dimensions, *tests
        job = self._host.jobs.request(
            "roles", key, partial(self._fields_for, roles, dimensions, tests)
        )
        ready, self._open.disabled = job.fresh, job.fresh is None
        doubts = reword_for_page(" ".join(ready.cases.doubts)) if ready else ""
        text = f"{ready.summary()} {doubts}" if ready else job.error or "Checking…"
        self._verdict.param.update(text=text, tone="warning" if job.error or doubts else "")
        if ready is not self._ready and not job.running:
            self._ready, self._preview[:] = ready, [_picture(ready)] if ready else []

    def _fields_for(
        self, roles: dict[str, str], dimensions: list[str], tests: list[str]
    ) -> FieldSet:
        """Return the fields under these choices, or raise if the choices are not valid."""
        data = with_test_labels(self._found.data, tests) if self._labels else self._found.data
        found = FieldSet.of(with_roles(data, roles, dimensions), self._found.name)
        canvas_of(found.cases)  # build it in this job: it may be slow or raise
        return found


def _picture(found: FieldSet) -> Any:
    cases, middle = found.cases, len(found.cases) // 2
    values, label = cases.in_units(cases.values[middle])[0], cases.fields[0].label
    canvas = canvas_of(cases, shape=cases.shapes.select(middle))
    plot = FieldPlots(canvas).new("preview")
    plot.restyle(
        f"{label}: {cases.space.describe(cases.space.points[middle])}",
        scales.sequential(label, values),
    )
    plot.show(canvas, values)
    return pn.Row(FigurePane(plot.figure), height=230, sizing_mode="stretch_width")
