"""Asks which arrays of a file are fields, coordinates and parameters, and previews the answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn

from msd_core.for_app import ROLES, FieldSet, arrays_in, guessed_roles, with_roles
from msd_core.plot import scales

from ..host import Host
from ..plots.stage import Stage
from ..widgets import style
from ..widgets.controls import bar, button, part_of_page
from ..widgets.figure_pane import FigurePane
from ..widgets.text import Text

_MOST_ROWS = 40


@dataclass(frozen=True, eq=False)
class Unclear:
    data: Any
    name: str
    why: str


class RoleForm:
    def __init__(self, host: Host, found: Unclear, accept: Callable[[FieldSet], None]) -> None:
        self._host, self._found = host, found
        self._ready: FieldSet | None = None
        shapes, guesses = arrays_in(found.data), guessed_roles(found.data)
        names = sorted(shapes, key=lambda name: guesses[name] == "unused")[:_MOST_ROWS]
        self._menus = {
            name: pn.widgets.Select(
                label=f"{str(name)[:24]}: {' × '.join(map(str, shapes[name]))}",
                options=list(ROLES),
                value=guesses[name],
                width=150,
                margin=(2, 8),
                stylesheets=[style.CONTROLS],
            )
            for name in names
        }
        self._swap = pn.widgets.CheckBoxGroup(
            options=["x comes before y, where both are equally long"],
            visible="is_unnamed" in found.data.attrs,
            margin=(2, 8),
        )
        for widget in (*self._menus.values(), self._swap):
            widget.param.watch(lambda _: host.redraw(), "value")
        self._verdict, self._preview = Text(align="center"), pn.Column(sizing_mode="stretch_width")
        self._open = button(
            "Use it", lambda: accept(self._ready) if self._ready else None, css_classes=["primary"]
        )
        self.layout = pn.Column(
            Text(f"What is what in {found.name}?", "lead"),
            Text(found.why, "caption"),
            pn.FlexBox(*self._menus.values(), sizing_mode="stretch_width"),
            self._swap,
            bar(self._verdict, self._open),
            self._preview,
            sizing_mode="stretch_width",
            styles=style.PANEL | {"border-radius": "6px"},
            **part_of_page("form"),
        )

    def update(self) -> None:
        roles = {name: menu.value for name, menu in self._menus.items()}
        is_x_first = bool(self._swap.value)
        key = self._found, *roles.values(), is_x_first
        job = self._host.jobs.request("roles", key, partial(self._tried, roles, is_x_first))
        ready, self._open.disabled = job.fresh, job.fresh is None
        text = ready.summary() if ready else job.error or "Checking…"
        self._verdict.param.update(text=text, tone="warning" if job.error else "")
        if ready is not self._ready and not job.running:
            self._ready, self._preview[:] = ready, [_picture(ready)] if ready else []

    def _tried(self, roles: dict[str, str], is_x_first: bool) -> FieldSet:
        found = FieldSet.of(with_roles(self._found.data, roles, is_x_first), self._found.name)
        found.cases.places.lattice  # noqa: B018 - it may be slow, or be refused
        return found


def _picture(found: FieldSet) -> Any:
    cases, middle = found.cases, len(found.cases) // 2
    values, label = cases.in_units(cases.values[middle])[0], cases.fields[0].label
    plot = Stage(cases.places).new("preview")
    plot.restyle(
        f"{label}: {cases.space.describe(cases.space.points[middle])}",
        scales.sequential(label, values),
    )
    plot.show(values)
    return pn.Row(FigurePane(plot.figure), height=230, sizing_mode="stretch_width")
