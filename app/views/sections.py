"""A view that shows one of several others, each built when it is first wanted."""

from collections.abc import Callable
from typing import Any

from ..session import BaseSession
from ..widgets.controls import bar, choice, column
from ..widgets.deck import Deck
from .view import View

Section = tuple[str, Callable[[Any], View]]


class Sections(View[BaseSession]):
    """A row of buttons, and the view that the pressed one selects.

    `name` is the state's parameter that holds the choice. `sections` maps each of its values to a
    label and a view's constructor, and may have entries that this kind of data does not use.
    """

    def __init__(
        self, session: BaseSession, name: str, sections: dict[Any, Section], *controls: Any
    ) -> None:
        super().__init__(session)
        self._name, self._sections = name, sections
        self._built: dict[Any, View] = {}
        self._deck = Deck(session.state.param[name].objects)
        buttons = choice(
            session, name, {sections[key][0]: key for key in session.state.param[name].objects}
        )
        top = bar(buttons, *controls, min_height=34, css_classes=["bar", "sections"])
        self.layout = column(top, self._deck.layout)

    def update(self) -> None:
        key, view = self.state.get(self._name), self._chosen()
        try:
            view.refresh()
        finally:
            self._deck.show(key, view.layout)

    def prepare(self) -> None:
        self._chosen()

    def _chosen(self) -> View:
        if (key := self.state.get(self._name)) not in self._built:
            with self.session.only_while(self._name, key):
                self._built[key] = self._sections[key][1](self.session)
        return self._built[key]
