"""Finding where the lines of a lattice cross a front, and how much the field jumps there.

A front is a run of steep steps between neighbouring nodes that is short and has flat ground on both
sides. A fan or a smooth wave may be as steep, but is not that short.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled

_CORE, _FOOT = 0.25, 0.02  # shares of a front's steepest step: where its core and its flanks end
_MIN_REACH, _REACH_SHARE = 6, 0.02  # the core ends within so many cells, or this share of the line


@dataclass(frozen=True, eq=False)
class Crossings:
    """The places where lines of a lattice cross fronts. Each array has one entry per crossing."""

    first: Array  # the flat index of the node before the front's centre
    second: Array  # that of the node after it
    share: Array  # how far the centre lies from the first node to the second
    before: Array  # the field's value ahead of the front, on the side of the first node
    jump: Array  # its value on the other side, less `before`

    def where(self, is_kept: Array) -> "Crossings":
        return Crossings(*(getattr(self, each.name)[is_kept] for each in fields(self)))

    def spread(self, weights: Array, size: int) -> Array:
        """Return a flat lattice that holds each crossing's weight, shared between its two nodes."""
        found = np.zeros(size, dtype=np.float32)
        np.add.at(found, self.first, (weights * (1 - self.share)).astype(np.float32))
        np.add.at(found, self.second, (weights * self.share).astype(np.float32))
        return found


def crossings_along(field: Array, axis: int, least_jump: float, wraps: bool = False) -> Crossings:
    """Return the crossings along one axis of a field, whose jump is at least `least_jump`."""
    count, stride = field.shape[axis], int(np.prod(field.shape[axis + 1 :]))
    reach = max(round(_REACH_SHARE * count), _MIN_REACH)
    lines, margin = np.moveaxis(field, axis, -1).reshape(-1, count), 3 * reach if wraps else 0
    if wraps:
        lines = np.pad(lines, ((0, 0), (margin, margin)), "wrap")
    found = _scan(np.ascontiguousarray(lines, np.float32), least_jump, reach)
    line, centre, before, jump = found[(found[:, 1] >= margin) & (found[:, 1] < margin + count)].T
    node, line = (centre - margin).astype(int), line.astype(int)
    start = line // stride * count * stride + line % stride
    nodes = start + node * stride, start + (node + 1) % count * stride
    return Crossings(*nodes, centre % 1, before, jump)


@compiled
def _scan(lines: Array, least_jump: float, reach: int) -> Array:
    """Return a row for each front in the lines: its line, its centre, `before` and `jump`."""
    found, count = np.empty((lines.size // 2, 4)), 0
    steps = np.empty(lines.shape[1] - 1, np.float32)
    for row in range(len(lines)):
        line = lines[row]
        for i in range(len(steps)):
            steps[i] = line[i + 1] - line[i]
        for i in range(1, len(steps) - 1):
            size = abs(steps[i])
            if size * reach < least_jump or size <= abs(steps[i - 1]) or size < abs(steps[i + 1]):
                continue
            first, last = _end(steps, i, -1, reach), _end(steps, i, 1, reach)
            jump = line[last + 1] - line[first]
            if min(first, last) >= 0 and abs(jump) >= least_jump and count < len(found):
                moment = 0.0
                for k in range(first, last + 1):
                    moment += (k + 0.5) * steps[k]
                found[count, 0], found[count, 1] = row, moment / jump
                found[count, 2], found[count, 3] = line[first], jump
                count += 1
    return found[:count].copy()


@compiled
def _end(steps: Array, peak: int, way: int, reach: int) -> Any:
    """Return the last step of the front around the step `peak`, going one way.

    Return −1 if there is no such front: its core is too long, or holds a steeper step.
    """
    end = peak
    while steps[end + way] / steps[peak] > _CORE:
        end += way
        is_steeper = steps[end] / steps[peak] > 1 or (way < 0 and steps[end] == steps[peak])
        if is_steeper or abs(end - peak) > reach or not 0 < end < len(steps) - 1:
            return -1
    # The flank goes on for as long as its steps shrink quickly. Beyond it lies the smooth field.
    while 0 <= end + way < len(steps) and steps[end + way] / steps[peak] > _FOOT:
        if steps[end + way] / steps[end] > 1 - 0.5 / reach:
            break
        end += way
    return end
