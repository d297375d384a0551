"""The wanted fields of one solution, in its plane or along its line."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..meshes.aliases import ALIASES
from ..meshes.plane import Plane, to_plane
from ..meshes.readers.solution import Solution, without_masked_points
from ..meshes.text import plain_name
from ..support.common import Array, MsdError

Columns = list[tuple[str, Array]]


@dataclass(frozen=True, eq=False)
class Sampled:
    points: Array  # (point, [x, y])
    fields: dict[str, Array]  # under the file's names
    plane: Plane | None
    notes: tuple[str, ...]


def sampled(solution: Solution, wanted: Sequence[str], mapping: Mapping[str, str]) -> Sampled:
    """From the point data or the cell data, whichever has all the fields."""
    try:
        return _sampled(without_masked_points(solution), wanted, mapping)
    except MsdError:
        if solution.other:
            with suppress(MsdError):
                return sampled(solution.other, wanted, mapping)
        raise


def coordinates_in(columns: Columns, mapping: Mapping[str, str]) -> dict[str, Array]:
    """x, y and perhaps z. A line has y = 0."""
    found = {}
    for axis in "xyz":
        spellings = [mapping[axis]] if axis in mapping else ALIASES[axis].split()
        if own := next(filter(None, (_named(columns, each) for each in spellings if each)), None):
            found[axis] = np.asarray(own[0][1], dtype=float)
        elif axis == "x" or mapping.get(axis):
            raise MsdError(
                f"no column holds {axis}. {_listing(columns)} Name one with --map {axis}=COLUMN."
            )
    if not all(np.isfinite(each).all() for each in found.values()):
        raise MsdError("its coordinates are not all finite. Export it again.")
    return {"y": np.zeros_like(found["x"])} | found


def _sampled(solution: Solution, wanted: Sequence[str], mapping: Mapping[str, str]) -> Sampled:
    fields = dict(pair for name in wanted for pair in _field(solution.columns, name))
    numbered = {str(k): np.asarray(each, dtype=float) for k, each in enumerate(fields.values())}
    flat, plane = to_plane(coordinates_in(solution.columns, mapping) | numbered, solution.mesh)
    return Sampled(
        points=np.column_stack([flat["x"], flat["y"]]),
        fields={name: flat[str(k)] for k, name in enumerate(fields)},
        plane=plane if plane and plane.faces else None,
        notes=(f"Read as {solution.format}", *solution.notes),
    )


def _field(columns: Columns, name: str) -> Columns:
    """By its name; or as the components of a vector; or as other solvers call it."""
    parts = [
        (own, values)
        for own, values in columns
        if plain_name(own.rpartition(":")[0]) == plain_name(name)
    ]
    if found := _named(columns, name) or [
        each for each in parts if each[0][-2:] != ":2" or each[1].any()
    ]:
        return found
    kin = next((each.split() for each in ALIASES.values() if plain_name(name) in each.split()), [])
    if found := next(filter(None, (_named(columns, each) for each in kin)), []):
        return found
    raise MsdError(f"it has no field {name[:50]!r}. {_listing(columns)} Choose among those.")


def _named(columns: Columns, name: str) -> Columns:
    exact = [each for each in columns if each[0].strip() == name]
    return (exact or [each for each in columns if plain_name(each[0]) == plain_name(name) != ""])[
        :1
    ]


def _listing(columns: Columns) -> str:
    return f"It has {', '.join(name[:30] for name, _ in columns[:40])}."
