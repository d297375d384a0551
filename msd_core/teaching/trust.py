"""How far to trust the front model: at one condition, and along each parameter from there."""

from collections.abc import Mapping

import numpy as np

from ..fronts.evaluation.bands import expected_errors, load_half_widths
from ..fronts.model import FrontModel
from ..support.arrays import Array

# A prediction is poor if its centred L2 error exceeds this size with more than this chance.
_LARGE_ERROR, _CHANCE = 0.15, 0.1
_SAMPLES = 160  # along a parameter

Stretches = list[tuple[float, float]]


def expected_at(model: FrontModel, field: int, condition: Mapping[str, float]) -> float:
    """Return the error to expect in one field of a calibrated model's prediction."""
    return float(_errors(model, model.space_.condition(condition)[None], 0.5)[0, field])


def is_poor_at(model: FrontModel, field: int, condition: Mapping[str, float]) -> bool:
    return bool(_are_poor(model, model.space_.condition(condition)[None])[0, field])


def load_bars(model: FrontModel, condition: Mapping[str, float]) -> dict[str, Array]:
    """Return the half-width of the 90% band around each load of a calibrated model."""
    assert model.error_bars_
    return load_half_widths(model.parts_, model.error_bars_, model.space_.condition(condition), 0.9)


def poor_stretches(
    model: FrontModel, field: int, condition: Mapping[str, float]
) -> dict[str, Stretches]:
    """Return where predictions are poor along each parameter, while the others stay as they are."""
    space, found = model.space_, {}
    for axis in np.flatnonzero(space.varies).tolist():
        ends = space.along(axis, 2 * _SAMPLES + 1)  # every second one is the middle of a stretch
        points = np.tile(space.condition(condition), (_SAMPLES, 1))
        points[:, axis] = ends[1::2]
        is_poor = _are_poor(model, points)[:, field]
        changes = ends[2 * np.flatnonzero(np.diff(is_poor, prepend=False, append=False))].tolist()
        found[space.names[axis]] = list(zip(changes[::2], changes[1::2], strict=True))
    return found


def _are_poor(model: FrontModel, points: Array) -> Array:
    return _errors(model, points, 1 - _CHANCE) > _LARGE_ERROR


def _errors(model: FrontModel, points: Array, level: float) -> Array:
    assert model.error_bars_
    return expected_errors(model.parts_, model.error_bars_, points, level)
