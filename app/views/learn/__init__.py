"""The guided lesson."""

from ...session import Session
from ..sections import Sections
from .aligning import Aligning
from .finding import Finding
from .idealized import RandomPosition, Staircase
from .payoff import Payoff, Shaping
from .predicting import Predicting
from .real_line import RealLine
from .refining import Refining


class LearnView(Sections):
    def __init__(self, session: Session) -> None:
        steps = Payoff, Staircase, RandomPosition, RealLine, Finding, Aligning, Predicting
        steps += Refining, Shaping  # type: ignore[assignment]
        numbered = {n: (f"{n}. " * bool(n) + step.short, step) for n, step in enumerate(steps)}
        super().__init__(session, "step", dict(numbered))
