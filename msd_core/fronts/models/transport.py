"""The fitted front model, which recombines the split training cases at any condition."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...numerics.weighted_sum import weighted_sum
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
from .envelope import Envelope, envelope_of
from .left_out import spline_without
from .totals import Keeper, Total, totals_of

Contributions = dict[Frames, dict[int, Contribution]]  # by group of frames, and by case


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
    totals: tuple[Total, ...]  # the integrals that predictions conserve
    envelope: Envelope | None  # not in files before version 6
    moves_fronts: bool  # if not, p* is interpolated where it stands

    @property
    def has_envelope(self) -> bool:
        return self.envelope is not None

    @property
    def thresholds(self) -> tuple[float, float]:
        return self.settings.s0, self.settings.s1

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(self.cases.places.tracking, self.survey.typical_slopes, self.settings)

    def at(self, condition: Array) -> Array:
        """Return the prediction p̃ + p* (field, place) at one condition."""
        return np.add(*self.parts(condition))

    @cached_property
    def keepers(self) -> list[Keeper]:
        return [Keeper(self.cases, each, self.survey.travel) for each in self.totals]

    def parts(
        self,
        condition: Array,
        is_threaded: bool = False,
        box: Box = (),
        precision: type = np.float32,
    ) -> tuple[Array, Array]:
        """Return p̃ and p* at one condition, each (field, place).

        p̃ is interpolated point by point. p* is interpolated in the moving frames: everywhere, or
        only within a `box` of the lattice, which is much quicker for one slice of a volume, but
        keeps no total. Finite differences need the `precision` np.float64.
        """
        neighbourhood, tracking = self.registration.neighbourhood, self.cases.places.tracking
        is_threaded = is_threaded and len(tracking.shape) > 1  # a line takes too little work
        each_of: Any = map_briefly if is_threaded else map
        near, weights = self._smooth_weights(placed := self.registration.placed(condition))
        if not self.moves_fronts:
            return self._parts_in_place(condition, near, weights.astype(precision))
        mollifying = each_of(
            partial(weighted_sum, weights.astype(precision), near), [self.mollified]
        )
        found = {
            frames: sources(neighbourhood, frames, placed, tracking, each_of, precision)
            for frames in self.registration.frames
        }
        smooth = next(mollifying)
        limits = self._limits(found)
        whole = (smooth + self.gathered(found, is_threaded, box)).clip(*limits)
        if not box:
            self._restore_totals(whole, limits, condition, near, weights)
        return smooth, np.subtract(whole, smooth, out=whole)

    def _parts_in_place(self, condition: Array, near: Array, weights: Array) -> tuple[Array, Array]:
        """Return p̃ and p* by a plain spline, in which the cases `near` have these weights."""
        smooth, whole = (
            weighted_sum(weights, near, e) for e in (self.mollified, self.cases.values)
        )
        whole.clip(*(limits := self._limits({})), out=whole)
        self._restore_totals(whole, limits, condition, near, weights)
        return smooth, whole - smooth

    def _restore_totals(
        self, whole: Array, limits: Array, condition: Array, near: Array, weights: Array
    ) -> None:
        for keeper in self.keepers:
            field = keeper.total.field
            keeper.restore(whole[field], limits[:, field], keeper.wanted(condition, near, weights))

    def shape_at(self, condition: Array) -> Shapes:
        """Return the mesh and the solid at one condition. Like p̃, they vary smoothly."""
        shapes = self.cases.shapes
        if not shapes:
            return shapes
        return shapes.blended(*self._smooth_weights(self.registration.placed(condition)))

    def _smooth_weights(self, placed: Array) -> tuple[Array, Array]:
        """Return the cases that anything smooth is interpolated from, and their weights."""
        neighbourhood = self.registration.neighbourhood
        weigh = neighbourhood.smooth_weights if self.is_local else neighbourhood.global_weights
        return weigh(placed)

    def _limits(self, found: Contributions) -> Array:
        """Return ([lowest, highest], field, place or 1) for a prediction from these cases."""
        bounds = self.cases.standardized(self.bounds).T[..., None]
        if not (self.envelope and found):
            return bounds
        limits = self.envelope.limits(found)
        return limits.clip(*bounds, out=limits)

    def without(self, case: int, axis: int) -> Array:
        """Predict a training case from the neighbours that differ from it in parameter `axis`."""
        neighbourhood, tracking = self.registration.neighbourhood, self.cases.places.tracking
        if not self.moves_fronts:
            return spline_without(self.cases, neighbourhood, case, axis)
        others, weights = neighbourhood.around(case)[1:], neighbourhood.left_out(case, axis)
        found = {
            each: sources_without(neighbourhood, each, case, weights, tracking)
            for each in self.registration.frames
        }
        smooth = weighted_sum(weights, others, self.mollified)
        return (smooth + self.gathered(found)).clip(*self._limits(found))

    def gathered(self, found: Contributions, is_threaded: bool = False, box: Box = ()) -> Array:
        """Return the sum (field, place) of some cases' p*, each moved and weighted.

        `found` holds the contribution of each case, for each group of frames.
        """
        tracking, groups = self.cases.places.tracking, self.registration.frames
        precision = next(each.shift.dtype for group in found.values() for each in group.values())
        sums = [np.zeros((len(each.fields), *tracking.shape), precision) for each in groups]

        def add(part: Box) -> None:
            for frames, known, total in zip(groups, self.sharp, sums, strict=True):
                for case, each in found.get(frames, {}).items():
                    add_moved(total, each.weight, known[case], each.shift, tracking.wraps, part)

        if is_threaded and not box:
            edges = np.linspace(0, tracking.shape[0], thread_count() + 1).astype(int).tolist()
            others = [slice(None)] * (len(tracking.shape) - 1)
            list(map_briefly(add, [(slice(*each), *others) for each in pairwise(edges)]))
        else:
            add(box)
        order = np.concatenate([each.fields for each in groups]).argsort()
        return tracking.to_points(np.concatenate(sums)[order])


def transport_of(
    cases: Cases,
    survey: FrontSurvey,
    registration: Registration,
    settings: FrontSettings,
    bounds: Array | None = None,
    is_local: bool = True,
    totals: tuple[Total, ...] | None = None,
    has_envelope: bool = True,
    moves_fronts: bool = True,
    only: Array | None = None,
) -> Transport:
    """Split every case, and return the fitted model.

    A saved model stores its own `bounds` and what follows them. If `only` some cases are split, the
    result serves only to predict from those.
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

    map_threads(split, range(len(cases)) if only is None else only, "Splitting the cases")
    return Transport(
        cases=cases,
        survey=survey,
        registration=registration,
        settings=settings,
        mollified=mollified,
        sharp=tuple(sharp),
        bounds=cases.remember("bounds", lambda: bounds_of(cases)) if bounds is None else bounds,
        is_local=is_local,
        totals=totals_of(cases) if totals is None else totals,
        envelope=envelope_of(cases) if has_envelope else None,
        moves_fronts=moves_fronts,
    )
