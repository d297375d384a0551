"""Tecplot ASCII: ordered and finite-element zones, packed by point or by block."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...io.limits import MAX_POINT_VALUES, check_points
from ...support.arrays import Array
from ...support.errors import MsdError
from ..text import plain_name
from .solution import Mesh, Solution, truncated

_CORNERS = {"LINESEG": 2, "TRIANGLE": 3, "QUADRILATERAL": 4, "TETRAHEDRON": 4, "BRICK": 8}
_ZONE = re.compile(r"^[ \t]*ZONE\b", re.I | re.M)
_DATA = re.compile(r"^[ \t]*([-+.\d]|nan\b|inf\b)", re.I | re.M)
_OPTION = re.compile(r'\b(\w{1,40})\s*=\s*("[^"]*"|\([^)]*\)|[^\s,]+)')
_ASIDES = re.compile(
    r"^[ \t]*(#|TEXT\b|GEOMETRY\b|\w*AUXDATA\b|CUSTOMLABELS\b|FILETYPE\b|TITLE\b).*$", re.I | re.M
)


@dataclass(frozen=True, eq=False)
class _Zone:
    variables: list[Array]
    at_cells: set[int]
    cells: Array


def read_tecplot(text: str) -> Solution:
    head, *bodies = _ZONE.split(_ASIDES.sub("", text))
    listed = re.split(r"VARIABLES\s*=", head, maxsplit=1, flags=re.I)[-1]
    names = [
        quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,"]+)', listed[:50_000])
    ]
    if not (bodies and len(names) >= 2):
        raise MsdError("it has Tecplot's VARIABLES but no ZONE. Export the volume solution.")
    # Zones of lines are boundaries, which repeat nodes of the volume.
    zones = [
        zone
        for zone in (_read_zone(body, len(names)) for body in bodies)
        if zone.cells.shape[1] != 2
    ]
    if not zones:
        raise MsdError("it holds only surface zones. Export the volume solution.")
    if any(zone.at_cells != zones[0].at_cells for zone in zones):
        raise MsdError(
            "its zones differ in which variables are cell-centred. Export them at the nodes."
        )
    axes = [
        k
        for axis in "xyz"
        for k, name in enumerate(names)
        if plain_name(name) in (axis, f"coordinate{axis}")
    ]
    axes = axes if len(axes) in (2, 3) else [0, 1]
    if zones[0].at_cells & set(axes):
        raise MsdError("its coordinates are cell-centred. Export them at the nodes.")
    columns = [np.concatenate([_located(zone, k) for zone in zones]) for k in range(len(names))]
    check_points(len(columns[0]))
    nodes = [np.column_stack([zone.variables[k] for k in axes]) for zone in zones]
    starts = np.cumsum([0, *map(len, nodes)])
    cells = [
        zone.cells + start for zone, start in zip(zones, starts, strict=False) if len(zone.cells)
    ]
    mesh = Mesh(np.vstack(nodes), cells) if cells else None
    return Solution("Tecplot ASCII", list(zip(names, columns, strict=True)), mesh)


def _located(zone: _Zone, k: int) -> Array:
    """If any variable is at the cells, all are brought there."""
    values = zone.variables[k]
    return values[zone.cells].mean(axis=1) if zone.at_cells and k not in zone.at_cells else values


def _read_zone(body: str, count: int) -> _Zone:
    if not (data := _DATA.search(body, body.find("\n") + 1)):
        raise truncated("a zone has no data")
    options = {
        key.upper(): value.upper()
        for key, value in _OPTION.findall(body[: min(data.start(), 20_000)])
    }
    if shared := options.keys() & {"VARSHARELIST", "PASSIVEVARLIST", "CONNECTIVITYSHAREZONE", "D"}:
        raise MsdError(
            f"a zone uses {min(shared)}. Export one solution, without shared or passive variables."
        )
    shape = [_count(options, key) or 1 for key in "KJI"]
    nodes, elements = _count(options, "NODES", "N"), _count(options, "ELEMENTS", "E")
    check_points(max(nodes, math.prod(shape), elements // 4))
    numbers = _numbers(body[data.start() :])
    at_cells = _cell_centred(options.get("VARLOCATION", ""), count)
    if nodes:
        element = options.get("ZONETYPE", options.get("ET", "QUADRILATERAL")).removeprefix("FE")
        if element not in _CORNERS:
            raise MsdError(f"zones of type {element[:30]} are not read. Export it as VTU or CSV.")
        corners, cell_count = _CORNERS[element], elements
    else:
        nodes = math.prod(shape) if options.keys() & set("IJK") else len(numbers) // count
        cells, corners = _ordered_cells(shape), 0
        cell_count = len(cells)
    ends = np.cumsum([cell_count if k in at_cells else nodes for k in range(count)])
    needed = int(ends[-1]) + corners * cell_count
    if len(numbers) < needed or not nodes:
        raise truncated(f"a zone has {len(numbers):,} of its {needed:,} numbers")
    if len(numbers) > needed:
        raise MsdError(
            "a zone has more numbers than its header and VARIABLES say. Export it again."
        )
    # Tecplot's default packing has changed over its versions, so the first line decides.
    by_point = len(_numbers(body[data.start() :].partition("\n")[0])) == count
    packing = options.get("DATAPACKING", options.get("F", "POINT" if by_point else "BLOCK"))
    if packing.endswith("BLOCK") or at_cells:
        variables = np.split(numbers[: ends[-1]], ends[:-1])
    else:
        variables = list(numbers[: ends[-1]].reshape(nodes, count).T)
    if corners:
        listed = numbers[ends[-1] :].reshape(-1, corners)
        if not ((listed >= 1) & (listed <= nodes)).all():
            raise MsdError("its cells refer to nodes that it does not have. Export it again.")
        cells = listed.astype(int) - 1
    return _Zone(variables, at_cells, cells)


def _count(options: dict[str, str], *keys: str) -> int:
    text = next((options[key] for key in keys if key in options), "0")
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise MsdError(f"a zone's {keys[0]} is {text[:30]!r}, not a count. Export it again.")
    return int(text)


def _numbers(text: str) -> Array:
    text = text.replace(",", " ").replace("D", "E").replace("d", "e")
    try:
        if "*" not in text:
            return np.fromstring(text, sep=" ")
        # "3*0.5" repeats a value.
        repeats, _, values = zip(*(token.rpartition("*") for token in text.split()), strict=True)
        counts = [int(repeat or 1) for repeat in repeats]
        if sum(counts) > MAX_POINT_VALUES:
            raise ValueError("too many repeats")
        return np.repeat(np.array(values, dtype=float), counts)
    except (ValueError, OverflowError, DeprecationWarning) as error:
        raise MsdError(
            "a zone is truncated or holds text among its numbers. Export it again."
        ) from error


def _cell_centred(location: str, count: int) -> set[int]:
    """The variables named in a VARLOCATION, either ([3-5,7]=CELLCENTERED) or a list of words."""
    if "[" not in location:
        words = re.findall("NODAL|CELLCENTERED", location)
        return {k for k, word in enumerate(words[:count]) if word != "NODAL"}
    sets = " ".join(re.findall(r"\[([^]]*)\]\s*=\s*CELLCENTERED", location))
    ranges = re.findall(r"([0-9]{1,6})(?:\s*-\s*([0-9]{1,6}))?", sets)
    return {
        k
        for first, last in ranges
        for k in range(max(int(first) - 1, 0), min(int(last or first), count))
    }


def _ordered_cells(shape: list[int]) -> Array:
    """The corners of each cell of an I × J × K block; none for a mere list of points."""
    sides = [side for side in shape if side > 1]
    if len(sides) < 2:
        return np.empty((0, 4), dtype=int)
    index = np.arange(math.prod(sides)).reshape(sides)
    windows = np.lib.stride_tricks.sliding_window_view(index, (2,) * len(sides))
    return windows.reshape(-1, 2 ** len(sides))
