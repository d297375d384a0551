"""Each model's errors, as they come."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from ...jobs import Job
from ...session import REFIT_DELAY
from ..figure_view import FigureView
from ..view import AnySession

BySet = dict[str, Any]  # scores of "train", and "test" if there are such cases


class ResultsView(FigureView[AnySession]):
    def __init__(self, session: AnySession) -> None:
        super().__init__(session)
        self.subset = session.study.judged_subset

    def evaluation(self, name: str) -> Job[BySet]:
        settings = self.state.settings
        work = partial(self.session.study.all_scores, name, settings)
        return self.session.jobs.request(f"scores-{name}", settings, work, REFIT_DELAY)

    def results(self, names: Iterable[str] = ()) -> dict[str, BySet]:
        """Those that are there. One that is still missing does not make the others stale."""
        can_draw = self.can_draw()
        jobs = {name: self.evaluation(name) for name in names or self.session.model_names}
        there = {name: job.value for name, job in jobs.items() if job.value}
        for name, job in jobs.items():
            if name in there or job.error or not there:
                self.need(job)
        return there if can_draw else {}


def on(subset: str, results: dict[str, BySet]) -> dict[str, Any]:
    return {name: by_set[subset] for name, by_set in results.items()}
