"""The form that asks which arrays of a file are fields, coordinates and parameters."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from msd_core.study.fields import FieldSet
from msd_core.support.messages import Message
from msd_core.uploads.roles import AmbiguousFile

from ..failures import for_page
from ..host import Host
from ..widgets import style
from ..widgets.controls import bar, button, part_of_page
from ..widgets.text import Text
from .fields.preview import preview_of

_MOST_ROWS, _MOST_LABELS = 40, 6
_ANY, _CASES = "whatever fits", "the cases"


class RoleForm:
    """A menu of roles for each array, with a preview of the data that results."""

    def __init__(
        self, host: Host, found: AmbiguousFile, accept: Callable[[FieldSet], None]
    ) -> None:
        self._host, self._found = host, found
        self._ready: FieldSet | None = None
        self._shapes = shapes = found.shapes()
        guesses = found.guesses()
        names = sorted(shapes, key=lambda name: guesses[name] == "unused")[:_MOST_ROWS]
        self._roles = {
            name: self._menu(
                f"{str(name)[:24]}: {' × '.join(map(str, shapes[name]))}",
                found.roles,
                guesses[name],
            )
            for name in names
        }
        self._axes: list[pn.widgets.Select] = []
        self._axes_box, self._axes_for = pn.FlexBox(sizing_mode="stretch_width"), tuple[int, ...]()
        self._labels = {
            label: self._menu(f"Cases labelled “{label[:20]}”", ("training", "test"), "training")
            for label in found.labels()[:_MOST_LABELS]
        }
        self._verdict, self._preview = Text(align="center"), pn.Column(sizing_mode="stretch_width")
        self._open = button(
            "Use it", lambda: accept(self._ready) if self._ready else None, css_classes=["primary"]
        )
        self.layout = pn.Column(
            Text(f"What is what in {found.name}?", "lead"),
            Text(for_page(found.why), "caption"),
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
        if not self._found.has_unnamed_axes or shape == self._axes_for:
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
            "roles", key, partial(self._found.read, roles, dimensions, tests)
        )
        ready, self._open.disabled = job.fresh, job.fresh is None
        doubts = for_page(Message(*ready.cases.doubts)) if ready else ""
        text = f"{ready.summary()} {doubts}" if ready else job.error or "Checking…"
        self._verdict.param.update(text=text, tone="warning" if job.error or doubts else "")
        if ready is not self._ready and not job.running:
            self._ready, self._preview[:] = ready, [preview_of(ready)] if ready else []
