"""The fitted front model, which recombines the split training cases at any condition."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...numerics.weighted_sum import weighted_sum
from ...support.arrays import Array
from ...support.rows import Box, Layout, Rows, key_of
from ...support.settings import Stage
from ...support.threads import map_briefly, thread_count
from ...support.workspace import Batch
from ..data.cases import Cases
from ..data.shapes import Shapes
from ..decomposition.split import Splitter
from ..decomposition.survey import FrontSurvey
from ..geometry.tracking import Tracking
from ..registration.frames import Contribution, Frames, Registration, sources, sources_without
from ..registration.warping import add_moved, reach_of, shape_with_margins, with_margins
from ..settings import FrontSettings
from .bounds import bounds_of
from .envelope import Envelope, envelope_of
from .left_out import spline_without
from .totals import Keeper, Total, totals_of

Contributions = dict[Frames, dict[int, Contribution]]  # by group of frames, and by case

_CUBE, _FEW = 40, 12  # nodes along the side of a cube, and the most cubes that get a box each


@dataclass(frozen=True, eq=False)
class Transport:
    """The training cases as p̃ and p*, with the frames that move p* to a new condition.

    Values are standardized, as in `Cases`. Conditions are in the space's coordinates.
    """

    cases: Cases
    survey: FrontSurvey
    registration: Registration
    settings: FrontSettings  # with σ filled in
    mollified: Any  # rows (case, field, place)
    sharp: tuple[Any, ...]  # rows (case, field, *lattice) with margins, for each group of frames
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

    def at_places(self, condition: Array, places: Array, precision: type = np.float32) -> Array:
        """Return the prediction (field, place), which is right at least at these places.

        From a store, only what lies near them is read, unless a total needs the whole field.
        """
        is_partial = isinstance(self.mollified, Rows) and self.mollified.layout.lattice
        shape = self.cases.places.tracking.shape
        boxes = _boxes_around(places, shape) if is_partial and not self.totals else []
        return np.add(*self.parts(condition, boxes=boxes, precision=precision))

    def release(self) -> None:
        """Free the split cases of a fit that was only a trial."""
        self.cases.workspace.release(self.mollified, *self.sharp)

    @cached_property
    def keepers(self) -> list[Keeper]:
        return [Keeper(self.cases, each, self.survey.travel) for each in self.totals]

    def parts(
        self,
        condition: Array,
        is_threaded: bool = False,
        boxes: Sequence[Box] = (),
        precision: type = np.float32,
    ) -> tuple[Array, Array]:
        """Return p̃ and p* at one condition, each (field, place).

        p̃ is interpolated point by point. p* is interpolated in the moving frames: everywhere, or
        only within some separate `boxes` of the lattice, which is much quicker for one slice of a
        volume, but keeps no total. Finite differences need the `precision` np.float64.
        """
        neighbourhood, tracking = self.registration.neighbourhood, self.cases.places.tracking
        is_threaded = is_threaded and len(tracking.shape) > 1  # a line takes too little work
        each_of: Any = map_briefly if is_threaded else map
        near, weights = self._smooth_weights(placed := self.registration.placed(condition))
        if not self.moves_fronts:
            return self._parts_in_place(condition, near, weights.astype(precision), boxes)
        mollifying = each_of(
            partial(_sum_within, boxes, weights.astype(precision), near), [self.mollified]
        )
        found = {
            frames: sources(neighbourhood, frames, placed, tracking, each_of, precision)
            for frames in self.registration.frames
        }
        smooth = next(mollifying)
        limits = self._limits(found)
        whole = (smooth + self.gathered(found, is_threaded, boxes)).clip(*limits)
        if not boxes:
            self._restore_totals(whole, limits, condition, near, weights)
        return smooth, np.subtract(whole, smooth, out=whole)

    def _parts_in_place(
        self, condition: Array, near: Array, weights: Array, boxes: Sequence[Box]
    ) -> tuple[Array, Array]:
        """Return p̃ and p* by a plain spline, in which the cases `near` have these weights."""
        smooth, whole = (
            _sum_within(boxes, weights, near, e) for e in (self.mollified, self.cases.values)
        )
        whole.clip(*(limits := self._limits({})), out=whole)
        if not boxes:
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

    def gathered(
        self, found: Contributions, is_threaded: bool = False, boxes: Sequence[Box] = ()
    ) -> Array:
        """Return the sum (field, place) of some cases' p*, each moved and weighted.

        `found` holds the contribution of each case, for each group of frames.
        """
        tracking, groups = self.cases.places.tracking, self.registration.frames
        precision = next(each.shift.dtype for group in found.values() for each in group.values())
        sums = [np.zeros((len(each.fields), *tracking.shape), precision) for each in groups]

        def add(part: Box) -> None:
            for frames, known, total in zip(groups, self.sharp, sums, strict=True):
                for case, each in found.get(frames, {}).items():
                    fields = _within_reach(known, case, part, each.shift, tracking)
                    add_moved(total, each.weight, fields, each.shift, tracking.wraps, part)

        if is_threaded and not boxes:
            edges = np.linspace(0, tracking.shape[0], thread_count() + 1).astype(int).tolist()
            others = [slice(None)] * (len(tracking.shape) - 1)
            list(map_briefly(add, [(slice(*each), *others) for each in pairwise(edges)]))
        else:
            for box in boxes or [()]:
                add(box)
        order = np.concatenate([each.fields for each in groups]).argsort()
        return tracking.to_points(np.concatenate(sums)[order])


def _sum_within(boxes: Sequence[Box], weights: Array, chosen: Array, rows: Any) -> Array:
    """Return the weighted sum of some rows (field, place), which is right within any `boxes`."""
    if not (boxes and isinstance(rows, Rows) and rows.layout.lattice):
        return weighted_sum(weights, chosen, rows)
    total = np.zeros((rows.shape[1], *rows.layout.lattice), weights.dtype)
    for box in boxes:
        total[:, *box] = weighted_sum(weights, chosen, rows, box)
    return total.reshape(rows.shape[1:])


def _within_reach(sharp: Any, case: int, box: Box, shift: Array, tracking: Tracking) -> Array:
    """Return a case's p* with margins. Of a store, read only what the shift brings into `box`."""
    if not (box and isinstance(sharp, Rows)):
        return sharp[case]
    fields, reach = np.zeros(sharp.shape[1:], sharp.dtype), reach_of(box, shift, tracking)
    fields[:, *reach] = sharp.read_box(case, reach)
    return fields


def _boxes_around(places: Array, shape: tuple[int, ...]) -> list[Box]:
    """Return separate boxes that hold these nodes: one around them all, unless they are few."""
    nodes = np.transpose(np.unravel_index(places, shape))
    cubes, owners = np.unique(nodes // _CUBE, axis=0, return_inverse=True)
    groups = [nodes[owners == k] for k in range(len(cubes))] if len(cubes) <= _FEW else [nodes]
    return [tuple(map(slice, each.min(axis=0), each.max(axis=0) + 1)) for each in groups]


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
    parts: Sequence[Any] | None = None,
    envelope: Envelope | None = None,
) -> Transport:
    """Split every case, and return the fitted model.

    A saved model stores its own `bounds` and what follows them, and a store also the split `parts`
    and the `envelope`. If `only` some cases are split, the result can predict only from those.
    """
    settings = survey.completed(settings)
    mollified, *sharp = parts or _split(cases, survey, registration, settings, only)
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
        envelope=(envelope or envelope_of(cases)) if has_envelope else None,
        moves_fronts=moves_fronts,
    )


def _split(
    cases: Cases,
    survey: FrontSurvey,
    registration: Registration,
    settings: FrontSettings,
    only: Any,
) -> list[Any]:
    """Return the rows of p̃, and then those of p* for each group of frames."""
    tracking, values = cases.places.tracking, cases.values
    splitter = Splitter(tracking, survey.typical_slopes, settings)
    groups = [each.fields for each in registration.frames]

    def split(case: int) -> list[Array]:
        sharp = splitter.sharp(tracking.to_lattice(own := values[case]))
        by_group = (with_margins(sharp[fields], tracking.wraps) for fields in groups)
        return [own - tracking.to_points(sharp), *by_group]

    layouts = split_layouts(cases, registration)
    shared = survey.typical_slopes, settings.key(Stage.REGRESS), *groups
    batch = Batch(
        *("parts", "Splitting the cases", len(cases), split, layouts),
        lambda case: (key_of(values, case), *shared),
    )
    return cases.workspace.fill(batch, only)


def split_layouts(cases: Cases, registration: Registration) -> list[Layout]:
    """Return the layout of one case's p̃, and then that of its p* for each group of frames."""
    shape = shape_with_margins(cases.places.tracking.shape)
    sharp = (Layout((len(each.fields), *shape), lattice=shape) for each in registration.frames)
    return [cases.layout, *sharp]
