"""Tecplot ASCII: its records, and which of its zones make up the solution."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from itertools import compress

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_points
from ...support.notes import Note, left_out
from ..columns import axis_columns, x_column
from .cells import Cells
from .files import Format, SolverFile
from .ledger import Part, named, omission, omit, omit_boundaries
from .solution import REPEATED, Mesh, Solution, TimeStep
from .tecplot_header import OPTION_FOLLOWS, at_last_time
from .tecplot_size import check_declared
from .tecplot_zone import Zone, read_zone

_COMMENT = re.compile(r"^[ \t]*#.*$", re.M)
# Quoted text is matched only so that keywords inside it are skipped.
_RECORD = re.compile(
    r'(?=["TVFZGCD])(?:"(?:[^"\\\n]|\\.)*"|\b(TITLE|VARIABLES|FILETYPE)\s{0,99}='
    r"|\b(ZONE|TEXT|GEOMETRY|CUSTOMLABELS|(?:DATASET|VAR)AUXDATA)\b)",
    re.I,
)


def _read(file: SolverFile) -> Solution:
    zones = _all_zones(file)
    volumes, boundaries = _volumes(zones)
    last, notes = _last_step(volumes)
    return _joined(last, (*notes, *omit_boundaries(_titles(boundaries))), zones)


def _steps(file: SolverFile) -> list[TimeStep]:
    """Group the zones into time steps: by their times or, failing that, by repeated nodes."""
    zones, boundaries = _volumes(_all_zones(file))
    timed = [zone for zone in zones if not zone.header.is_static]
    # Times are given, but all strand IDs are 0.
    if not timed and len({zone.header.time for zone in zones}) > 1:
        timed = [zone for zone in zones if zone.header.time is not None]
    groups: dict[float | None, list[Zone]] = {}
    for zone in timed:
        groups.setdefault(zone.header.time, []).append(zone)
    if timed:
        static = sorted(set(zones) - set(timed), key=zones.index)
        found = [(time, static + groups[time]) for time in sorted(groups, key=lambda t: t or 0)]
    else:  # the nth zone on the same nodes belongs to the nth step
        seen = Counter[object]()
        for zone in zones:
            seen[place := _nodes_key(zone, roughly=False)] += 1
            groups.setdefault(seen[place], []).append(zone)
        found = [(None, each) for each in groups.values()]
    return [TimeStep(time, partial(_one_step, each, boundaries)) for time, each in found]


def _one_step(zones: list[Zone], boundaries: list[Zone]) -> Solution:
    latest = list({_nodes_key(zone, roughly=False): zone for zone in zones}.values())
    notes = *_omitted(zones, latest, REPEATED), *omit_boundaries(_titles(boundaries))
    return _joined(latest, notes, zones + boundaries)


def _titles(zones: Iterable[Zone]) -> list[str]:
    return [zone.header.title for zone in zones]


def _omitted(zones: list[Zone], kept: Collection[Zone], why: Note) -> tuple[Note, ...]:
    """Return the note `why` for the zones that are not `kept`, or none if all are."""
    lost = named(Part.ZONE, _titles(set(zones) - set(kept)))
    return (omission(why, lost),) if lost else ()


def _all_zones(file: SolverFile) -> list[Zone]:
    first_records = dict(_records(_COMMENT.sub("", file.first_text)))
    check_declared(file, _names(first_records.get("VARIABLES", "")))
    names: list[str] = []
    zones: list[Zone] = []
    for keyword, body in _records(_COMMENT.sub("", file.text)):
        if keyword == "VARIABLES":
            names = _names(body)
        elif keyword == "ZONE" and len(names) >= 2:
            zones.append(read_zone(body, names, zones, file.reserve_bytes))
    if not zones:
        raise MsdError("it has Tecplot's VARIABLES but no ZONE. Export the volume solution.")
    return zones


def _volumes(zones: list[Zone]) -> tuple[list[Zone], list[Zone]]:
    """Return the zones of the highest dimension, and the boundaries, which repeat their nodes."""
    highest = max(zone.dimension for zone in zones)
    if highest == 1 and all(len(zone.cells) for zone in zones):
        raise MsdError("it holds only surface zones. Export the volume solution.")
    volumes = [zone for zone in zones if zone.dimension == highest]
    return volumes, [zone for zone in zones if zone.dimension < highest]


def _records(text: str) -> Iterator[tuple[str, str]]:
    """Yield the keyword and the following text of each record, such as VARIABLES or ZONE."""
    keyword, start = "", 0
    for found in _RECORD.finditer(text):
        if found[2]:  # in mid-line, a keyword may be just a word in a title
            before = text[max(found.start() - 200, 0) : found.start()].rpartition("\n")[2]
            is_record = not before.strip() or (
                keyword != "ZONE" and OPTION_FOLLOWS.match(text, found.end())
            )
        if found[1] or (found[2] and is_record):
            yield keyword, text[start : found.start()]
            keyword, start = (found[1] or found[2]).upper(), found.end()
    yield keyword, text[start:]


def _last_step(zones: list[Zone]) -> tuple[list[Zone], tuple[Note, ...]]:
    """Return the zones of the last time step, and notes on any that were left out."""
    times = {zone.header.time for zone in zones if not zone.header.is_static}
    current = list(compress(zones, at_last_time([zone.header for zone in zones])))
    # A file need not mark its steps, but no two zones of one step lie on the same nodes.
    ordered = sorted(current, key=lambda zone: (not zone.header.is_static, zone.header.time or 0))
    is_timed = not times and len({zone.header.time for zone in zones}) > 1
    latest = set({_nodes_key(zone, roughly=is_timed): zone for zone in ordered}.values())
    earlier = left_out(f"The file holds {len(times)} time steps; the last was read")
    alike = left_out("Several zones lie on the same nodes, like time steps; the last was read")
    notes = *_omitted(zones, current, earlier), *_omitted(current, latest, alike)
    return [zone for zone in current if zone in latest], notes


def _nodes_key(zone: Zone, roughly: bool) -> object:
    """Return a key that is equal for zones on the same nodes.

    With `roughly`, only the node count and the rounded bounds must agree, as for a deforming mesh.
    """
    on_line = x_column(zone.names) if zone.dimension == 1 else []
    axes = [zone.variables[k] for k in axis_columns(zone.names) or on_line or [0, 1]]
    if not roughly:
        return b"".join(each.tobytes() for each in axes)
    return zone.nodes, *(f"{end(each):.3g}" for each in axes for end in (np.min, np.max))


def _names(body: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,"]+)', body[:50_000])]


def _joined(zones: list[Zone], notes: tuple[Note, ...], every: list[Zone]) -> Solution:
    """Join some `zones` into one solution. They were chosen from `every`."""
    names, axes = zones[0].names, axis_columns(zones[0].names)
    if any(zone.at_cells != zones[0].at_cells for zone in zones):
        raise MsdError(
            "its zones differ in which variables are cell-centred. Export them at the nodes."
        )
    if zones[0].at_cells & set(axes):
        raise MsdError("its coordinates are cell-centred. Export them at the nodes.")
    check_points(sum(zone.nodes for zone in zones))
    columns = [
        (name, np.concatenate([_colocated(zone, k) for zone in zones]))
        for k, name in enumerate(names)
        if not any(k in zone.passive for zone in zones)
    ]
    mesh = None
    if axes and all(len(zone.cells) for zone in zones):
        nodes = np.vstack([np.column_stack([zone.variables[k] for k in axes]) for zone in zones])
        starts = np.cumsum([0, *(zone.nodes for zone in zones)])
        mesh = Mesh(nodes, Cells.joined([zone.typed_cells for zone in zones], starts.tolist()))
    passive = {names[k] for zone in zones for k in zone.passive} - dict(columns).keys()
    notes += omit(Part.COLUMN, sorted(passive), "which some zones have no values for")
    held = named(Part.ZONE, _titles(every)) + named(Part.COLUMN, set(names))
    taken = named(Part.ZONE, _titles(zones))
    return Solution("Tecplot ASCII", columns, mesh, notes, held=held, taken=taken)


def _colocated(zone: Zone, k: int) -> Array:
    """Return variable k of a zone, averaged to the cells if any variable is cell-centred."""
    values = zone.variables[k]
    return values[zone.cells].mean(axis=1) if zone.at_cells and k not in zone.at_cells else values


def _recognises(file: SolverFile) -> bool:
    return bool(
        re.search(r"\bVARIABLES\s{0,99}=", _COMMENT.sub("", file.first_text[:20_000]), re.I)
    )


FORMAT = Format(_recognises, _read, steps=_steps)
