"""The base of the views that show the models' errors, which are computed in the background."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from ...jobs import Job
from ...session import REFIT_DELAY
from ..figure_view import FigureView
from ..view import AnySession

BySet = dict[str, Any]  # scores of "train", and "test" if there are such cases


class ResultsView(FigureView[AnySession]):
    """A view of the models' scores. `subset` names the cases that they are judged on."""

    def __init__(self, session: AnySession) -> None:
        super().__init__(session)
        self.subset = session.study.judged_subset

    def evaluation(self, name: str) -> Job[BySet]:
        """Request one model's scores at the current settings."""
        settings = self.state.settings
        work = partial(self.session.study.all_scores, name, settings)
        return self.session.jobs.request(f"scores-{name}", settings, work, REFIT_DELAY)

    def results(self, names: Iterable[str] = ()) -> dict[str, BySet]:
        """Return the scores that have arrived so far, by model.

        Once one model's scores are there, the view is not marked as stale for those still missing.
        """
        can_draw = self.can_draw()
        jobs = {name: self.evaluation(name) for name in names or self.session.model_names}
        there = {name: job.value for name, job in jobs.items() if job.value}
        for name, job in jobs.items():
            if name in there or job.error or not there:
                self.need(job)
        return there if can_draw else {}


def scores_on(subset: str, results: dict[str, BySet]) -> dict[str, Any]:
    """Return each model's scores on one subset, "train" or "test"."""
    return {name: by_set[subset] for name, by_set in results.items()}
