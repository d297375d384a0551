"""The search for suspect cases, adapted to fields that may change with time."""

from dataclasses import replace

import numpy as np

from ...meshes.text import is_time
from ...numerics.parameters import Space
from ...numerics.suspects import Suspect, find_suspects
from ...support.arrays import Array

_BLOCK, _OVERLAP = 200, 40  # cases searched at once; one spline through more is ill-conditioned


def suspects_in_runs(space: Space, values: Array) -> tuple[Suspect, ...]:
    """Return the cases whose `values` (case, node) disagree with their neighbours.

    A case at the first time is never suspect. Nor is a case suspect merely for repeating the state
    of a distant time, as a periodic flow does.
    """
    time_axes = (k for k, name in enumerate(space.names) if is_time(name) and space.varies[k])
    if (time_axis := next(time_axes, None)) is None:
        return _search_in_blocks(space, values, None)
    steps = space.lines(time_axis)[1]
    found = _search_in_blocks(space, values, (steps == 0) | _has_only_distant_copies(values, steps))
    return tuple(each for each in found if steps[each.index] > 0)


def _has_only_distant_copies(values: Array, steps: Array) -> Array:
    """Return a mask of the cases whose exact copies, if any, lie two or more time steps apart."""
    states = np.unique(values, axis=0, return_inverse=True)[1].ravel()
    is_apart = [(np.diff(np.sort(steps[states == k])) > 1).all() for k in range(states.max() + 1)]
    return np.array(is_apart)[states]


def _search_in_blocks(space: Space, values: Array, may_repeat: Array | None) -> tuple[Suspect, ...]:
    """Return the suspect cases, searching a long series in overlapping blocks.

    The blocks are cut along the parameter that has the most distinct values.
    """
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
