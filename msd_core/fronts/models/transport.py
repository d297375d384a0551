"""The training cases, split, and put together again at any condition."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...support.common import Array, map_threads
from ...support.threads import thread_count
from ..data.cases import Cases
from ..decomposition.split import Splitter
from ..decomposition.survey import FrontSurvey
from ..registration.frames import Contribution, Frames, Registration, sources, sources_without
from ..registration.warping import add_moved
from ..settings import FrontSettings
from .bounds import bounds_of


@dataclass(frozen=True, eq=False)
class Transport:
    """Values are standardized, as in `Cases`. Conditions are in the space's coordinates."""

    cases: Cases
    survey: FrontSurvey
    registration: Registration
    settings: FrontSettings  # with a σ
    mollified: Array  # (case, field, place)
    sharp: tuple[Array, ...]  # for each set of frames, (case, its field, y, x)
    bounds: Array  # (field, [lowest, highest]) that a prediction keeps to, in the user's units
    is_local: bool  # whether p̃ comes from the nearest cases; not in files of version 3

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(self.cases.places, self.survey.typical_slopes, self.settings)

    def at(self, condition: Array) -> Array:
        return np.add(*self.parts(condition))

    def parts(self, condition: Array, is_threaded: bool = False) -> tuple[Array, Array]:
        """p̃ by a spline where it stands, and p* by splines in the frames; each (field, place)."""
        neighbourhood, stretch = self.registration.neighbourhood, self.cases.places.stretch
        weigh = neighbourhood.smooth_weights if self.is_local else neighbourhood.global_weights
        cases, weights = weigh(condition)
        known = self.mollified if len(cases) == len(self.mollified) else self.mollified[cases]
        smooth = np.tensordot(weights.astype(np.float32), known, 1)
        found = {
            each: sources(neighbourhood, each, condition, stretch)
            for each in self.registration.frames
        }
        return smooth, self._bounded(smooth, self.gathered(found, is_threaded))

    def _bounded(self, smooth: Array, sharp: Array) -> Array:
        """Return p*, less whatever would carry p̃ + p* beyond the bounds."""
        for field, (low, high) in enumerate(self.cases.standardized(self.bounds)):
            if np.isfinite(low):
                np.clip(sharp[field], low - smooth[field], high - smooth[field], out=sharp[field])
        return sharp

    def without(self, case: int, axis: int) -> tuple[Array, Array]:
        """A case as its neighbours across one parameter predict it, with frames and without."""
        around, stretch = self.registration.neighbourhood, self.cases.places.stretch
        others, weights = around.around(case)[1:], around.left_out(case, axis)
        found = {
            each: sources_without(around, each, case, weights, stretch)
            for each in self.registration.frames
        }
        smooth, still = (
            np.tensordot(weights, each[others], 1) for each in (self.mollified, self.cases.values)
        )
        return smooth + self._bounded(smooth, self.gathered(found)), still

    def gathered(
        self, found: dict[Frames, dict[int, Contribution]], is_threaded: bool = False
    ) -> Array:
        """The sum of the sharp parts of some cases, each weighted and moved; (field, place)."""
        resampling, groups = self.cases.places.tracking, self.registration.frames
        totals, rows = (
            [np.zeros_like(each[0]) for each in self.sharp],
            np.arange(len(resampling.lattice.y)),
        )

        def add(own: Array) -> None:
            for frames, known, total in zip(groups, self.sharp, totals, strict=True):
                for case, each in found.get(frames, {}).items():
                    add_moved(total, each.weight, known[case], each.shift, own)

        if is_threaded and len(rows) > 1:
            map_threads(add, np.array_split(rows, thread_count()), "Predicting")
        else:
            add(rows)
        order = np.concatenate([each.fields for each in groups]).argsort()
        return resampling.to_points(np.concatenate(totals)[order])


def transport_of(
    cases: Cases,
    survey: FrontSurvey,
    registration: Registration,
    settings: FrontSettings,
    bounds: Array | None = None,
    is_local: bool = True,
) -> Transport:
    """Split every case. The last two arguments are for a stored model, which has its own."""
    settings, resampling = survey.completed(settings), cases.places.tracking
    splitter = Splitter(cases.places, survey.typical_slopes, settings)
    groups, mollified = [each.fields for each in registration.frames], np.empty_like(cases.values)
    sharp = [np.empty((len(cases), len(each), *resampling.lattice.shape), "f4") for each in groups]

    def split(case: int) -> None:
        found = splitter.sharp(cases.on_lattice(case))
        mollified[case] = cases.values[case] - resampling.to_points(found)
        for fields, kept in zip(groups, sharp, strict=True):
            kept[case] = found[fields]

    map_threads(split, range(len(cases)), "Splitting the cases")
    return Transport(
        cases=cases,
        survey=survey,
        registration=registration,
        settings=settings,
        mollified=mollified,
        sharp=tuple(sharp),
        bounds=bounds_of(cases) if bounds is None else bounds,
        is_local=is_local,
    )
