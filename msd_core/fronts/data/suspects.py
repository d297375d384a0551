"""Suspect cases among fields that may change with time."""

from dataclasses import replace

import numpy as np

from ...numerics.parameters import Space
from ...numerics.suspects import Suspect, find_suspects
from ...support.arrays import Array
from .roles import is_time

_BLOCK, _OVERLAP = 200, 40  # cases searched at once; one spline through more is ill-conditioned


def suspects_in_runs(space: Space, values: Array) -> tuple[Suspect, ...]:
    """Search `values` (case, node). An initial state is no suspect, nor is a phase that returns."""
    clocks = (k for k, name in enumerate(space.names) if is_time(name) and space.varies[k])
    if (clock := next(clocks, None)) is None:
        return _in_blocks(space, values, None)
    steps = space.lines(clock)[1]
    found = _in_blocks(space, values, (steps == 0) | _is_phase(values, steps))
    return tuple(each for each in found if steps[each.index] > 0)


def _is_phase(values: Array, steps: Array) -> Array:
    """Mark the cases whose copies, if any, are all at least two time steps from each other."""
    kinds = np.unique(values, axis=0, return_inverse=True)[1].ravel()
    is_apart = [(np.diff(np.sort(steps[kinds == k])) > 1).all() for k in range(kinds.max() + 1)]
    return np.array(is_apart)[kinds]


def _in_blocks(space: Space, values: Array, may_repeat: Array | None) -> tuple[Suspect, ...]:
    """A long series is searched piece by piece, along the parameter that has the most values."""
    counts = [len(space.lines(axis)[0]) for axis in range(len(space.names))]
    longest = int(np.argmax(counts))
    is_series = counts[longest] > _BLOCK / 2 and np.prod(counts, dtype=float) < 4 * len(space)
    if len(space) <= _BLOCK or not is_series:
        return find_suspects(space, values, may_repeat)
    order, runs = space.points[:, longest].argsort(kind="stable"), len(space) // counts[longest]
    size, margin = max(_BLOCK, 30 * runs), max(_OVERLAP, 8 * runs)
    found = []
    for start in range(0, len(order), size):
        block = order[max(start - margin, 0) : start + size + margin]
        repeats = None if may_repeat is None else may_repeat[block]
        for each in find_suspects(space.select(block), values[block], repeats):
            if block[each.index] in order[start : start + size]:
                found.append(replace(each, index=int(block[each.index])))
    return tuple(sorted(found, key=lambda each: each.index))
