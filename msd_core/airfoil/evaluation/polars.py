"""Loads along a line through the parameter space, and their sensitivities at a point."""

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
_NEAR = 0.15  # scattered cases within this fraction of the ranges are shown with a line
# The step to each side, as a fraction of a range. A shock's position is too noisy for a derivative.
_HALF_STEP = 0.05


@dataclass(frozen=True, eq=False)
class Polar:
    """Predicted and CFD loads along one parameter. Loads are (point, [lift, drag, moment])."""

    places: Array  # the coordinate of the parameter that varies
    predicted: dict[str, Array]  # by model
    case_places: Array  # that coordinate for the training cases nearest to the line
    case_loads: Array  # from the solver's wall values
    case_distance: float  # their largest distance from the line, as a share of the ranges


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
    """Return, by parameter, the change in drag and the change in the upper shock's x.

    Each is taken over a tenth of the parameter's range, around `point`.
    """
    space = model.context_.space
    ends = np.vstack([each[space.varies] for each in space.around(point, _HALF_STEP)])

    def measure(_: int, prediction: Prediction) -> tuple[float, float]:
        shock = wall_shocks(prediction.wall, prediction.mach).get("upper", (np.nan,))
        return prediction.loads.drag, shock[0]

    found = model.each(ends, measure, "Varying the parameters")
    changes = np.subtract(*np.split(np.array(found), 2))
    names = np.array(space.names)[space.varies].tolist()
    return {
        name: (drag, shift) for name, (drag, shift) in zip(names, changes.tolist(), strict=True)
    }
