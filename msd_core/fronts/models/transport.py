"""The fitted front model, which recombines the split training cases at any condition."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ...support.arrays import Array
from ...support.threads import map_briefly, map_threads, thread_count
from ..data.cases import Cases
from ..data.shapes import Shapes
from ..decomposition.split import Splitter
from ..decomposition.survey import FrontSurvey
from ..registration.frames import Contribution, Frames, Registration, sources, sources_without
from ..registration.warping import Box, add_moved, shape_with_margins, with_margins
from ..settings import FrontSettings
from .bounds import bounds_of


@dataclass(frozen=True, eq=False)
class Transport:
    """The training cases as p̃ and p*, with the frames that move p* to a new condition.

    Values are standardized, as in `Cases`. Conditions are in the space's coordinates.
    """

    cases: Cases
    survey: FrontSurvey
    registration: Registration
    settings: FrontSettings  # with σ filled in
    mollified: Array  # (case, field, place)
    sharp: tuple[Array, ...]  # (case, field, *lattice) with margins, for each group of frames
    bounds: Array  # (field, [lowest, highest]): the limits of a prediction, in the user's units
    is_local: bool  # whether p̃ comes from the nearest cases; not in files of version 3

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(self.cases.places.tracking, self.survey.typical_slopes, self.settings)

    def at(self, condition: Array) -> Array:
        """Return the prediction p̃ + p* (field, place) at one condition."""
        return np.add(*self.parts(condition))

    def parts(
        self, condition: Array, is_threaded: bool = False, box: Box = ()
    ) -> tuple[Array, Array]:
        """Return p̃ and p* at one condition, each (field, place).

        p̃ is interpolated point by point. p* is interpolated in the moving frames: everywhere, or
        only within a `box` of the lattice, which is much quicker for one slice of a volume.
        """
        neighbourhood, tracking = self.registration.neighbourhood, self.cases.places.tracking
        is_threaded = is_threaded and len(tracking.shape) > 1  # a line takes too little work
        each_of: Any = map_briefly if is_threaded else map
        under_way = each_of(self._mollified_at, [condition])
        found = {
            frames: sources(neighbourhood, frames, condition, tracking, each_of)
            for frames in self.registration.frames
        }
        smooth = next(under_way)
        return smooth, self._bounded(smooth, self.gathered(found, is_threaded, box))

    def _mollified_at(self, condition: Array) -> Array:
        cases, weights = self._smooth_weights(condition)
        known = self.mollified if len(cases) == len(self.mollified) else self.mollified[cases]
        return np.tensordot(weights.astype(np.float32), known, 1)

    def shape_at(self, condition: Array) -> Shapes:
        """Return the mesh and the solid at one condition. Like p̃, they vary smoothly."""
        shapes = self.cases.shapes
        return shapes.blended(*self._smooth_weights(condition)) if shapes else shapes

    def _smooth_weights(self, condition: Array) -> tuple[Array, Array]:
        """Return the cases that anything smooth is interpolated from, and their weights."""
        neighbourhood = self.registration.neighbourhood
        weigh = neighbourhood.smooth_weights if self.is_local else neighbourhood.global_weights
        return weigh(condition)

    def _bounded(self, smooth: Array, sharp: Array) -> Array:
        """Clip p* in place so that p̃ + p* stays within the bounds, and return it."""
        for field, (low, high) in enumerate(self.cases.standardized(self.bounds)):
            if np.isfinite(low):
                np.clip(sharp[field], low - smooth[field], high - smooth[field], out=sharp[field])
        return sharp

    def without(self, case: int, axis: int) -> tuple[Array, Array]:
        """Predict a training case from the neighbours that differ from it in parameter `axis`.

        Return two predictions (field, place): with moving frames, and by a plain spline.
        """
        neighbourhood, tracking = self.registration.neighbourhood, self.cases.places.tracking
        others, weights = neighbourhood.around(case)[1:], neighbourhood.left_out(case, axis)
        contributions = {
            each: sources_without(neighbourhood, each, case, weights, tracking)
            for each in self.registration.frames
        }
        smooth, unmoved = (
            np.tensordot(weights, each[others], 1) for each in (self.mollified, self.cases.values)
        )
        return smooth + self._bounded(smooth, self.gathered(contributions)), unmoved

    def gathered(
        self, found: dict[Frames, dict[int, Contribution]], is_threaded: bool = False, box: Box = ()
    ) -> Array:
        """Return the sum (field, place) of some cases' p*, each moved and weighted.

        `found` holds the contribution of each case, for each group of frames.
        """
        tracking, groups = self.cases.places.tracking, self.registration.frames
        totals = [np.zeros((len(each.fields), *tracking.shape), "f4") for each in groups]

        def add(part: Box) -> None:
            for frames, known, total in zip(groups, self.sharp, totals, strict=True):
                for case, each in found.get(frames, {}).items():
                    add_moved(total, each.weight, known[case], each.shift, tracking.wraps, part)

        if is_threaded and not box:
            edges = np.linspace(0, tracking.shape[0], thread_count() + 1).astype(int).tolist()
            others = [slice(None)] * (len(tracking.shape) - 1)
            list(map_briefly(add, [(slice(*each), *others) for each in pairwise(edges)]))
        else:
            add(box)
        order = np.concatenate([each.fields for each in groups]).argsort()
        return tracking.to_points(np.concatenate(totals)[order])


def transport_of(
    cases: Cases,
    survey: FrontSurvey,
    registration: Registration,
    settings: FrontSettings,
    bounds: Array | None = None,
    is_local: bool = True,
) -> Transport:
    """Split every case, and return the fitted model.

    `bounds` and `is_local` are given when loading a saved model, which stores its own.
    """
    settings, tracking = survey.completed(settings), cases.places.tracking
    splitter = Splitter(tracking, survey.typical_slopes, settings)
    groups, mollified = [each.fields for each in registration.frames], np.empty_like(cases.values)
    shape = shape_with_margins(tracking.shape)
    sharp = [np.empty((len(cases), len(each), *shape), "f4") for each in groups]

    def split(case: int) -> None:
        found = splitter.sharp(cases.on_lattice(case))
        mollified[case] = cases.values[case] - tracking.to_points(found)
        for fields, kept in zip(groups, sharp, strict=True):
            kept[case] = with_margins(found[fields], tracking.wraps)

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
