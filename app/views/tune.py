"""The Tune tab, which shows what each setting does to the split and to the error."""

from ..session import BaseSession
from ..widgets.controls import model_choice
from .sections import Section, Sections

_WITH_MODEL = "sweeps", "compare", "alternatives"  # the sections that depend on the model


class TuneView(Sections):
    """The Tune tab."""

    def __init__(self, session: BaseSession, sections: dict[str, Section]) -> None:
        models = model_choice(session, lambda: session.state.bench in _WITH_MODEL)
        super().__init__(session, "bench", sections, *models)
