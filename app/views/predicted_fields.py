"""What the Predict section with the models' fields does for every kind of data."""

from collections.abc import Iterable
from typing import Any, ClassVar

from ..plots.base import add_rule
from ..session import BaseSession, Models
from ..widgets.controls import button, slider
from ..widgets.table import Table
from ..widgets.text import Text
from .view import AnySession, View


class BaseFields(View[AnySession]):
    """The models' fields beside the solver's, with a wipe between them and a table of errors.

    A subclass makes the plots, lays them out, and draws them.
    """

    reference: ClassVar[str]  # what the solver's field is called within a sentence
    reference_title: ClassVar[str]  # and over a plot
    case_name: ClassVar[str] = "case"

    case_map: Any

    def __init__(self, session: AnySession, table_height: int | None = None) -> None:
        super().__init__(session)
        state = self.state
        self.headline = Text(tone="lead", align="center")
        size: dict[str, Any] = {"height": table_height} if table_height else {}
        self.table = Table(title="At this condition", file="prediction", **size)
        label = f"Wipe the {self.reference} over the models"
        self.wipe_controls = (
            slider(session, "wipe", label=label, step=0.01, margin=(0, 8)),
            button("Flip", lambda: state.set("wipe", float(state.wipe < 0.5))),
        )

    def update(self) -> None:
        session, wipe = self.session, self.state.wipe
        exact = session.study.case_at(self.state.condition)
        self.case_map.update()
        self.headline.text = f"{headline(session, exact, self.case_name)} {self.verdict()}".strip()
        self.show_reference()
        choices = self.state.model, self.state.field
        if self.changed("titles", exact is None, *choices, wipe > 0, wipe == 1):
            self.show_titles(exact is not None)
        if models := self.need(session.models()):
            self.show_models(models, exact)

    def verdict(self) -> str:
        """Return what the headline adds on how far to trust the prediction."""
        return ""

    def show_reference(self) -> None:
        """Draw the nearest case, if it has changed."""
        raise NotImplementedError

    def show_titles(self, is_exact: bool) -> None:
        """Name the plots. `is_exact` says whether there is a case at this very condition."""
        raise NotImplementedError

    def show_models(self, models: Models, exact: int | None) -> None:
        """Draw the predictions, if they have changed. `exact` is the case here, or None."""
        raise NotImplementedError

    def wiped_title(self, model: str, is_exact: bool) -> str:
        """Return the title of a model's plot, of which the wipe may cover a part or all."""
        wipe, reference = self.state.wipe, self.reference_title if is_exact else "Nearest case"
        return reference if wipe == 1 else f"{reference} | {model}" if wipe else model


def wipe_edges(plots: Iterable[Any], colour: str = "white") -> list[Any]:
    """Add to each plot the line at which the wipe ends, and return those lines."""
    return [add_rule(each.figure, "height", line_color=colour, line_dash="solid") for each in plots]


def headline(session: BaseSession, exact: int | None, case_name: str = "case") -> str:
    """Return a line that names the condition and says whether the models have seen it.

    `exact` is the index of the case at that condition, or None.
    """
    point = session.space.condition(session.state.condition)
    if session.study.training.space.is_outside(point):
        remark = "⚠ outside the training cases, so this is extrapolation"
    elif exact is None:
        remark = f"no {case_name} here; click one on the map for errors"
    elif session.cases.is_test[exact]:
        remark = "a test case, which no model has seen"
    else:
        remark = "a training case, which the models have seen"
    return f"{session.space.describe(point)}: {remark}."
