"""The guided lesson."""

from ...session import Session
from ..sections import Sections
from .aligning import Aligning
from .finding import Finding
from .idealized import RandomPosition, Staircase
from .predicting import Predicting
from .real_line import RealLine
from .refining import Refining


class LearnView(Sections):
    def __init__(self, session: Session) -> None:
        steps = Staircase, RandomPosition, RealLine, Finding, Aligning, Predicting, Refining
        numbered = {n: (f"{n}. {step.short}", step) for n, step in enumerate(steps, start=1)}
        super().__init__(session, "step", dict(numbered))
