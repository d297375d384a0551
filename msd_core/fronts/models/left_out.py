"""Predicting a sample of the training cases from their neighbours, which is a fit's own check."""

import numpy as np

from ...numerics.parameters import Space
from ...numerics.spline import local_count, nearest
from ...numerics.weighted_sum import weighted_sum
from ...support.arrays import Array
from ..data.cases import Cases
from ..data.neighbours import Neighbourhood
from ..decomposition.survey import spread_over

Trial = tuple[int, int]  # a case, and the parameter across which it is predicted

_SAMPLED = 8  # cases


def trials_in(space: Space) -> list[Trial]:
    """Return a sample of cases for each parameter. It avoids the ranges' ends where it can."""
    is_end = (space.points == space.low) | (space.points == space.high)
    axes = [k for k in np.flatnonzero(space.varies).tolist() if not is_end[:, k].all()]
    trials = []
    for axis in axes:
        ends = is_end.sum(axis=1) + len(space.names) * is_end[:, axis]
        inner = np.flatnonzero(ends == ends.min())
        sample = inner[spread_over(space.points[inner], max(_SAMPLED // len(axes), 3))]
        trials += [(case, axis) for case in sample.tolist()]
    return trials


def spline_without(cases: Cases, neighbourhood: Neighbourhood, case: int, axis: int) -> Array:
    """Predict a case by a plain spline through those that differ from it in one parameter."""
    own = neighbourhood.conditions[case]
    offsets = neighbourhood.steps_from_case(case)
    others = np.flatnonzero(np.abs(offsets[:, axis]) > 0.01)
    near = others[nearest(offsets[others], np.zeros(1), local_count(int(cases.space.varies.sum())))]
    return weighted_sum(neighbourhood.weights(near, own, case).astype("f4"), near, cases.values)
