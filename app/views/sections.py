"""A view that shows one of several others, each built when it is first wanted."""

from collections.abc import Callable
from typing import Any

from ..session import BaseSession
from ..widgets.controls import bar, choice, column, show_only
from .view import View

Section = tuple[str, Callable[[Any], View]]


class Sections(View[BaseSession]):
    """`name` is the parameter of the state that chooses, and `sections` maps its values.

    It may hold more than this kind of data has.
    """

    def __init__(
        self, session: BaseSession, name: str, sections: dict[Any, Section], *controls: Any
    ) -> None:
        super().__init__(session)
        self._name, self._sections = name, sections
        self._built: dict[Any, View] = {}
        self._body = column()
        buttons = choice(
            session, name, {sections[key][0]: key for key in session.state.param[name].objects}
        )
        self.layout = column(bar(buttons, *controls, height=34), self._body)

    def update(self) -> None:
        key = self.state.get(self._name)
        if key not in self._built:
            self._built[key] = self._sections[key][1](self.session)
        view = self._built[key]
        try:
            view.refresh()
        finally:
            show_only(self._body, view.layout)
