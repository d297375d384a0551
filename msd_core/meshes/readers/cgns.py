"""CGNS in HDF5: structured and unstructured zones, with values at vertices or cell centres."""

import math
import re
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import repeat

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_cell_count, check_points
from ...support.notes import assumed, left_out
from ..columns import is_variable
from .cgns_cells import element_arrays, read_cells
from .cgns_steps import Time, last_step, pointers, whole_location, zones_by_step
from .cgns_tree import Node, Tree
from .files import Format, SolverFile
from .ledger import Part, counted, named, omission, omit
from .pieces import Arrays, Piece, errors_as_damage, join, structured, unstructured
from .solution import Solution, TimeStep

MARK = b"CGNSBase_t"
_DAMAGE_ERRORS = OSError, RuntimeError, AttributeError
_ZONE_NAME = re.compile("zone|bl(oc)?k|dom", re.I)  # matches the usual names of zones
_RIGID_NOTE = assumed("The grid moves as a rigid body; the flow was read in the grid's own frame")


def _read(file: SolverFile, until: Time = (math.inf,)) -> Solution:
    with errors_as_damage("CGNS", *_DAMAGE_ERRORS), ExitStack() as stack:
        return _solution(Tree(file, stack), until)


def _steps(file: SolverFile) -> list[TimeStep]:
    """Return the time steps of the first zone that has a flow, with times from its base."""
    with errors_as_damage("CGNS", *_DAMAGE_ERRORS), ExitStack() as stack:
        bases = Tree(file, stack).root(file).children("CGNSBase_t")
        listed = [steps for base in bases if (steps := zones_by_step(base))]
        zones = (_Zone(each) for base in bases for each in base.children("Zone_t"))
        zone = next((each for each in zones if each.flows), None)
        step_keys = sorted({flow.time for flow in (*zone.earlier, zone.flows[-1])}) if zone else []
        times = [
            each.data().ravel().tolist()
            for base in bases
            for iterative in base.children("BaseIterativeData_t")
            for each in iterative.children("DataArray_t")
            if each.name == "TimeValues"
        ]
    if listed:
        step_keys = [(step,) for step in range(1, len(listed[0]) + 1)]
    if len(step_keys) < 2:
        time = times[0][0] if times and len(times[0]) == 1 else None
        return [TimeStep(time, lambda: _read(SolverFile(file.listed)))]
    known = dict(enumerate(times[0], start=1)) if times else {}
    if (
        all(key[0] in known for key in step_keys if key[0])
        and sum(key[0] > 0 for key in step_keys) > 1
    ):
        found = [(known[int(key[0])], key) for key in step_keys if key[0]]
    else:
        found = list(
            zip(
                known.values() if len(known) == len(step_keys) else repeat(None),
                step_keys,
                strict=False,
            )
        )

    unlisted = counted(Part.STEP, len(step_keys) - len(found))
    why = left_out("Left out the solutions that the file gives no time, such as a first guess")
    notes = [omission(why, unlisted)] if unlisted else []

    def read(key: Time) -> Solution:
        return _read(SolverFile(file.listed), key).with_more(notes, unlisted)

    return [TimeStep(time, partial(read, key)) for time, key in found]


def _solution(tree: Tree, until: Time) -> Solution:
    bases = tree.root(tree.file).children("CGNSBase_t")
    zones = [zone for base in bases for zone in _zones_at(base, until)]
    for base in bases:
        base.needs(lambda name: not zones or _ZONE_NAME.search(name))
    solved = [zone for zone in zones if zone.flows]
    if not solved:
        raise MsdError("it holds no flow at vertices or cell centres. Export the solution.")
    for zone in solved:
        zone.check_size(tree.file)
    is_only_step = until == (math.inf,)
    notes = [left_out(zone.note) for zone in solved if zone.note and is_only_step][:1]
    if is_only_step and any(map(zones_by_step, bases)):
        notes = [
            left_out("The file holds several steps, each with its own zones; the last was read")
        ]
    notes += [_RIGID_NOTE] if any(zone.moves_rigidly for zone in solved) else []
    notes += [
        left_out(f"Passed over a broken link: {why.partition('. ')[0]}") for why in tree.broken[:1]
    ]
    bare = [zone.name for zone in zones if not zone.flows]
    partial_flows = [name for zone in zones for name in zone.partial_flows]
    notes += omit(Part.ZONE, bare, "for holding no flow")
    notes += omit(Part.ZONE, partial_flows, "as solutions on faces or on a part of their zone")
    found = join("CGNS", [replace(zone.piece(), name=zone.name) for zone in solved], tuple(notes))
    held = found.held | named(Part.ZONE, [*(zone.name for zone in zones), *partial_flows])
    return found.with_more(held=held - found.held)


def _zones_at(base: Node, until: Time) -> list["_Zone"]:
    """Return the zones of a base that exist at its last step up to `until`."""
    nodes = base.children("Zone_t")
    if not (listed := zones_by_step(base)):
        return [_Zone(each, until) for each in nodes]
    names = listed[int(min(until[0], len(listed))) - 1]
    own = [each for each in nodes if each.name in names]
    # A zone that exists for one step may list its one solution under any step.
    return [zone if (zone := _Zone(each, until)).flows else _Zone(each) for each in own]


class _Zone:
    """A CGNS zone, with the solutions of its last step up to `until`."""

    def __init__(self, node: Node, until: Time = (math.inf,)) -> None:
        self._node, self.name = node, node.name
        sizes = node.data().reshape(3, -1)[:2, ::-1].tolist()  # slowest index first
        self._shapes = dict(zip(("Vertex", "CellCenter"), sizes, strict=True))
        check_points(math.prod(self._shapes["Vertex"]))
        self.flows, self.earlier = last_step(node, self._shapes, until)
        node.needs(lambda name: not self.flows)
        self.partial_flows = [
            f"{node.name}/{each.name}"
            for each in node.children("FlowSolution_t")
            if not whole_location(each, self._shapes)
        ]
        self.moves_rigidly = bool(node.children("RigidGridMotion_t"))
        latest = self.flows[-1].node.name[:40] if self.earlier else ""
        self.note = latest and f"The file holds several steps; the last was read, {latest}"

    def check_size(self, file: SolverFile) -> None:
        """Count this zone against the file's size limits, before any large array is read."""
        file.reserve_points(math.prod(self._shapes["Vertex"]))
        check_cell_count(math.prod(self._shapes["CellCenter"]))
        for parent in (self._grid(), *(flow.node for flow in self.flows)):
            for each in parent.children("DataArray_t"):
                file.reserve_bytes(each.unpacked_bytes())
        for each in element_arrays(self._node):
            file.reserve_bytes(each.unpacked_bytes(least_each=8))

    def piece(self) -> Piece:
        places = _arrays(self._grid(), self._shapes["Vertex"])
        axes = ["CoordinateX", "CoordinateY", "CoordinateZ"][: 2 + ("CoordinateZ" in places)]
        nodes = np.column_stack([places[axis] for axis in axes])
        data: dict[str, Arrays] = {"Vertex": {}, "CellCenter": {}}
        for flow in self.flows:
            flow.node.needs(is_variable)
            data[flow.location] |= _arrays(flow.node, self._shapes[flow.location])
        if len(self._shapes["Vertex"]) > 1:
            return structured(self._shapes["Vertex"], nodes, *data.values())
        cells = read_cells(self._node)
        self._node.needs(lambda name: len(cells) < self._shapes["CellCenter"][0])
        return unstructured(nodes, cells, *data.values())

    def _grid(self) -> Node:
        """Return the node with the coordinates: this step's, if the zone has one grid per step."""
        grids, step = pointers(self._node, "GridCoordinates"), int(self.flows[-1].time[0])
        own = next((name for name, at in grids if at == step and name != "Null"), "GridCoordinates")
        self._node.needs(lambda name: name == own)
        for grid in self._node.children("GridCoordinates_t"):
            if grid.name == own:
                grid.needs(lambda name: name.startswith("Coordinate"))
                return grid
        raise MsdError(f"its zone {self._node.name} has no coordinates. Export it with its grid.")


def _arrays(parent: Node, shape: list[int]) -> Arrays:
    """Return a node's arrays, flattened and without the rind (CGNS's planes of ghost cells)."""
    rinds = [each.data().reshape(-1, 2)[::-1].tolist() for each in parent.children("Rind_t")]
    rind = rinds[0] if rinds else [(0, 0)] * len(shape)
    sides = list(zip(shape, rind, strict=True))
    padded = [before + side + after for side, (before, after) in sides]
    core = tuple(slice(before, before + side) for side, (before, _) in sides)

    def values(node: Node) -> Array:
        if node.size == math.prod(shape):  # an array given on a range of points may have no rind
            return node.bulk().ravel()
        if node.size != math.prod(padded):
            raise ValueError("an array does not fit its zone")
        return node.bulk().reshape(padded)[core].ravel()

    return {each.name: values(each) for each in parent.children("DataArray_t")}


def _recognises(file: SolverFile) -> bool:
    return file.start.startswith(b"\x89HDF") and any(file.matches(MARK))


FORMAT = Format(_recognises, _read, steps=_steps)
