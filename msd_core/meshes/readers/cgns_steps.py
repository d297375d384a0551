"""Which of a CGNS zone's solutions make up its last step, and where their values lie."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.limits import MAX_POINTS, check_bytes
from ..columns import is_variable
from .cgns_tree import Node

_NUMBER = re.compile(r"\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_SOLUTION = re.compile(r"(flow|sol)\D*\d", re.I)
_INITIAL = re.compile(r"(?<![a-z])(init|start)|Init|INIT|Start")
_FINAL = re.compile(r"(?<![a-z])end|End|(?i:final|last)")

Time = tuple[float, ...]  # a sort key for solutions; later ones compare as greater


@dataclass(frozen=True, eq=False)
class ZoneSolution:
    """A solution that covers its whole zone."""

    node: Node
    location: str
    time: Time

    @property
    def is_initial(self) -> bool:
        return self.time[:2] == (0, -1)

    @property
    def arrays(self) -> dict[str, Node]:
        return {each.name: each for each in self.node.children("DataArray_t")}


def last_step(
    zone: Node, shapes: dict[str, list[int]], until: Time = (math.inf,)
) -> tuple[list[ZoneSolution], list[ZoneSolution]]:
    """Return the solutions that make up a zone's last step, and those that it supersedes.

    The last step is the latest solution, and any that add variables to it. `shapes` holds the
    shapes of the zone's vertices and cells, slowest index first. Solutions after `until` are
    ignored.
    """
    steps, flows = dict(pointers(zone, "FlowSolution")), []
    for node in zone.children("FlowSolution_t"):
        if location := whole_location(node, shapes):
            flows.append(ZoneSolution(node, location, _time_key(node.name, steps)))
    flows = [flow for flow in flows if flow.time <= until]
    latest = max((flow.time for flow in flows), default=())
    zone.needs(
        lambda name: (
            (name in steps or _SOLUTION.match(name)) and latest < _time_key(name, steps) <= until
        )
    )
    kept: list[ZoneSolution] = []
    superseded: list[ZoneSolution] = []
    for flow in sorted(flows, key=lambda each: each.time)[::-1]:
        is_stale = any(_is_superseded(flow, later) for later in kept)
        is_stale |= any(flow.time == other.time < latest and any(flow.time) for other in superseded)
        (superseded if is_stale else kept).append(flow)
    return kept[::-1], superseded


def whole_location(solution: Node, shapes: dict[str, list[int]]) -> str:
    """Return "Vertex" or "CellCenter" if a solution covers all of those, and otherwise nothing."""
    location = next((each.text() for each in solution.children("GridLocation_t")), "Vertex")
    return location if location in shapes and _covers_zone(solution, shapes[location]) else ""


def _is_superseded(flow: ZoneSolution, later: ZoneSolution) -> bool:
    """Return whether `later` replaces `flow`, instead of belonging to the same step.

    Solutions of one step hold different variables, the same values, or values at different
    locations (vertices and cell centres).
    """
    if 0 < flow.time[0] < later.time[0]:
        return True
    if flow.is_initial and not later.is_initial and any(map(is_variable, later.arrays)):
        return True
    shared = sorted(flow.arrays.keys() & later.arrays.keys())
    if not shared or flow.location != later.location:
        return bool(shared) and flow.time != later.time
    return len(shared) == len(flow.arrays) or not all(
        _are_equal(flow.arrays[name], later.arrays[name]) for name in shared
    )


def _are_equal(first: Node, second: Node) -> bool:
    return np.array_equal(_read_checked(first), _read_checked(second))


def _read_checked(node: Node) -> Array:
    """Read a node that holds about one value per point, after checking its size.

    The limit is generous, since a rind of ghost cells can multiply the size.
    """
    check_bytes(node.unpacked_bytes(), 80 * MAX_POINTS)
    return node.bulk().ravel()


def pointers(zone: Node, kind: str) -> list[tuple[str, int]]:
    """Return (node name, step) for each node of this `kind` that a zone lists, from step 1."""
    return [
        (_name_in(row), step)
        for iterative in zone.children("ZoneIterativeData_t")
        for listed in iterative.children("DataArray_t")
        if re.fullmatch(rf"{kind}\w*Pointers", listed.name)
        for step, row in enumerate(np.atleast_2d(listed.data().astype("u1")), start=1)
    ]


def zones_by_step(base: Node) -> list[set[str]]:
    """Return the names of each step's zones, if a base lists them and they change. Else none."""
    steps = [
        {_name_in(row) for row in np.atleast_2d(rows)} - {"Null"}
        for iterative in base.children("BaseIterativeData_t")
        for listed in iterative.children("DataArray_t")
        if listed.name == "ZonePointers"
        for rows in np.atleast_2d(listed.data().astype("u1"))
    ]
    return steps if any(each != steps[0] for each in steps) else []


def _name_in(row: Array) -> str:
    """Return the name of a node from one padded row of a list of pointers."""
    return bytes(row).strip(b" \0").decode("latin-1")


def _time_key(name: str, steps: dict[str, int]) -> Time:
    """Return a solution's sort key: its listed step, or else a guess from its name.

    The guess is (0, stage, numbers in the name), with stage -1 for initial and 1 for final.
    """
    if name in steps:
        return (steps[name],)
    stage = -1 if _INITIAL.search(name) else int(bool(_FINAL.search(name)))
    return 0, stage, *map(float, _NUMBER.findall(name))


def _covers_zone(solution: Node, shape: list[int]) -> bool:
    """Return whether a solution covers its whole zone.

    A range or list of points limits it to a part, unless that spans the zone in order.
    """
    for listed in solution.children("IndexArray_t"):
        if len(shape) > 1 or listed.size != shape[0]:
            return False
        if (np.diff(_read_checked(listed)) != 1).any():
            return False
    spans = (each.data().reshape(2, -1) for each in solution.children("IndexRange_t"))
    return all(math.prod((last - first + 1).tolist()) >= math.prod(shape) for first, last in spans)
