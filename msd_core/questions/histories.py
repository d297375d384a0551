"""Readings that bring a parameter with them, as a transducer's history brings its times."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..meshes.text import is_time
from ..numerics.parameters import Space
from ..numerics.surrogate import Probe
from ..support.arrays import Array
from ..support.errors import MsdError

_MARGIN = 0.02  # of a parameter's range: a reading this far beyond it is still used


def with_given_parameters(
    space: Space, probe: Probe, fixed: Mapping[str, float]
) -> tuple[Probe, dict[str, float]]:
    """Return a probe that predicts each reading at its own parameters, and all that is now fixed.

    A parameter that differs between the readings counts as fixed at its median.
    """
    given = {n: v for n, v in probe.given.items() if space.varies[space.axis(n)]}
    varying, remarks = {name: values for name, values in given.items() if np.ptp(values)}, []
    is_used = np.ones(len(probe.measured), dtype=bool)
    for name, values in list(varying.items()):
        is_within = _is_within(space, name, values)
        if is_within.all() or (is_time(name) and is_within.any()):
            is_used &= is_within
        else:  # such as the local Mach number of each tap
            remarks.append(f"The column {name} was not used, since it leaves the cases' range.")
            del varying[name]
    if clash := [name for name in varying if name in fixed]:
        raise MsdError(f"{clash[0]} is fixed, and a column gives it too. Leave one of them out.")
    if not is_used.all():
        remarks.append(f"Readings beyond the cases' times were left out: {(~is_used).sum()}.")
    held = dict(fixed) | {name: float(np.median(v[is_used])) for name, v in varying.items()}
    constant = {n: float(v[0]) for n, v in given.items() if not np.ptp(v) and n not in held}
    if {*held, *constant} >= set(np.compress(space.varies, space.names)):
        constant = {}  # they label the readings, and the user asks whether those labels are right
    if constant:
        listed = ", ".join(space.parameter(name).text(v) for name, v in constant.items())
        remarks.append(f"Held fixed, as the readings give it: {listed}.")
    probe = replace(probe, remarks=(*probe.remarks, *remarks))
    return _at_own_values(space, probe, varying, is_used) if varying else probe, held | constant


def _is_within(space: Space, name: str, values: Array) -> Array:
    axis = space.axis(name)
    low, high = space.low[axis], space.high[axis]
    is_near = np.abs(values - values.clip(low, high)) <= _MARGIN * (high - low)
    return is_near | (space.periods[axis] > 0)


def _at_own_values(space: Space, probe: Probe, own: dict[str, Array], is_used: Array) -> Probe:
    """Return the probe of the readings that are used, each at its `own` values of parameters."""
    readings, axes = np.flatnonzero(is_used), [space.axis(name) for name in own]
    columns = np.column_stack(list(own.values()))[readings]
    distinct, group = np.unique(columns, axis=0, return_inverse=True)

    def picked(at_all: Callable[[Array], Array], point: Array) -> Array:
        points = np.tile(point, (len(distinct), 1))
        points[:, axes] = distinct
        return at_all(points)[group.ravel(), readings]

    def at_one(function: Callable[[Array], Array] | None) -> Callable[[Array], Array] | None:
        if function is None:
            return None
        return lambda point: picked(lambda points: np.array(list(map(function, points))), point)

    # Only readings at one place count as neighbours.
    places = None if probe.places is None else probe.places[readings]
    if places is not None:
        places = np.c_[
            places, 1e-6 * (np.ptp(places) or 1) * columns / np.ptp(columns, axis=0).clip(1e-300)
        ]
    return replace(
        probe,
        measured=probe.measured[readings],
        predicted=lambda points: np.array([picked(probe.predicted, each) for each in points]),
        places=places,
        given={},
        model_errors=at_one(probe.model_errors),
        is_misplaced=at_one(probe.is_misplaced),
    )
