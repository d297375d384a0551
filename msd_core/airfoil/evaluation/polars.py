"""Loads along a line through the parameter space, and what they respond to at a point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support.arrays import Array
from ..body.wall_shocks import wall_shocks
from ..data.snapshots import Snapshots
from ..models.context import training_loads
from ..models.model import Model
from ..models.prediction import Prediction

_POINTS = 41
_NEAR = 0.15  # of the ranges: scattered cases this close to a line are shown with it
_NUDGE = 0.05  # of a range, to each side; a shock's position is too rough for a derivative


@dataclass(frozen=True, eq=False)
class Polar:
    """Loads are (point, [lift, drag, moment])."""

    places: Array  # the coordinate of the parameter that varies
    predicted: dict[str, Array]  # by model
    case_places: Array  # of the training cases nearest to the line
    case_loads: Array  # from the solver's wall values
    case_distance: float  # of the farthest of them from the line, as a share of the ranges


def polar(models: Mapping[str, Model[Any]], training: Snapshots, name: str, point: Array) -> Polar:
    """Vary one parameter over its training range, with the others as at `point`."""
    space, points = training.space, np.tile(point, (_POINTS, 1))
    axis = space.axis(name)
    points[:, axis] = space.along(axis, _POINTS)
    distances = space.distances({k: v for k, v in space.named(point).items() if k != name})
    cases = distances < distances.min() + 1e-9
    if cases.sum() == 1:
        cases |= distances < _NEAR
    return Polar(
        space.scaled(points)[:, axis],
        {label: model.loads_at(points) for label, model in models.items()},
        space.coordinates[cases, axis],
        training_loads(training)[cases],
        float(distances[cases].max()),
    )


def influences(model: Model[Any], point: Array) -> dict[str, tuple[float, float]]:
    """The change of drag, and of the upper shock's x, over a tenth of each parameter's range."""
    space = model.context_.space
    ends = np.vstack([each[space.varies] for each in space.around(point, _NUDGE)])

    def measure(_: int, prediction: Prediction) -> tuple[float, float]:
        shock = wall_shocks(prediction.wall, prediction.mach).get("upper", (np.nan,))
        return prediction.loads.drag, shock[0]

    found = model.each(ends, measure, "Varying the parameters")
    changes = np.subtract(*np.split(np.array(found), 2))
    names = np.array(space.names)[space.varies].tolist()
    return {
        name: (drag, shift) for name, (drag, shift) in zip(names, changes.tolist(), strict=True)
    }
