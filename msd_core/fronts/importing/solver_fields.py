"""The requested fields of one solution: in space, in its plane or along its line."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...meshes.aliases import ALIASES
from ...meshes.coincident import check_coincident
from ...meshes.plane import Plane, far_layer_notes, is_flat, is_normal_to_x, to_plane
from ...meshes.readers.ledger import Account
from ...meshes.readers.solution import Mesh, Solution, without_masked_points
from ...meshes.text import is_time, plain_name
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, converted, left_out
from ...support.remedies import Option, Remedy

_BRACKETS = re.compile(r"\[([^]]*)\]|\(([^)]*)\)")
_LENGTHS = {"", "m", "mm", "cm", "km", "um", "µm", "in", "inch", "ft", "-"}

Columns = list[tuple[str, Array]]


class MissingFieldError(MsdError):
    """A solution lacks a field that was asked for."""

    field = "a field"


@dataclass(frozen=True, eq=False)
class Sampled:
    """The requested fields of one solution, at the solver's own points."""

    points: Array  # (point, [x, y]) or, in space, (point, [x, y, z])
    fields: dict[str, Array]  # under the file's names
    plane: Plane | None
    account: Account
    mesh: Mesh | None = None  # if the points lie in space, and not in a plane


def sampled(solution: Solution, wanted: Sequence[str], mapping: Mapping[str, str]) -> Sampled:
    """Return the wanted fields, from point data or cell data, or from both if neither has all.

    `mapping` names the columns of any coordinates that are not recognised.
    """
    try:
        return _sampled(without_masked_points(solution), wanted, mapping)
    except MsdError:
        if not solution.other:
            raise
    with suppress(MsdError):
        return sampled(solution.other, wanted, mapping)
    return _sampled(without_masked_points(_all_at_cells(solution, solution.other)), wanted, mapping)


def _all_at_cells(first: Solution, second: Solution) -> Solution:
    """Return the cell data, with the point data added as means over each cell's corners."""
    at_cells, at_points = (first, second) if first.format.endswith("cell data") else (second, first)
    assert at_cells.mesh
    known, cells = dict(at_cells.columns), at_cells.mesh.cells
    means = [
        (name, cells.centres(values[:, None])[:, 0])
        for name, values in at_points.columns
        if name not in known
    ]
    note = "Fields at the points were averaged over each cell, where the others lie"
    return replace(
        at_cells, columns=at_cells.columns + means, notes=(*at_cells.notes, converted(note))
    )


def coordinates_in(columns: Columns, mapping: Mapping[str, str]) -> dict[str, Array]:
    """Return the coordinates x, y and, if present, z, by name. A line gets y = 0."""
    found = {}
    for axis, own in coordinate_columns(columns, mapping).items():
        if own:
            found[axis] = np.asarray(own[0][1], dtype=float)
        elif axis == "x" or mapping.get(axis):
            raise MsdError(
                f"no column holds {axis}. {_listing(columns)}",
                Remedy("To name one", Option.MAPPING, (axis,), "COLUMN"),
            )
    if not all(np.isfinite(each).all() for each in found.values()):
        raise MsdError("its coordinates are not all finite. Export it again.")
    return {"y": np.zeros_like(found["x"])} | found


def coordinate_columns(columns: Columns, mapping: Mapping[str, str]) -> dict[str, Columns]:
    """Return, for each of x, y and z, a list of the one column that holds it, or an empty one."""
    # X(H2) is a species, and x (m) a coordinate.
    lengths = [
        each for each in columns if _in_brackets(each[0]) in _LENGTHS or _is_component(each[0])
    ]
    found: dict[str, Columns] = {}
    for axis in "xyz":
        if axis in mapping:
            found[axis] = _named(columns, mapping[axis]) if mapping[axis] else []
            continue
        # If x comes with a unit of length or with none, the other axes do too.
        is_x_plain = any(own is found["x"][0] for own in lengths) if found.get("x") else False
        choices = (lengths,) if is_x_plain else (lengths, columns)
        named = (_named(some, each) for some in choices for each in ALIASES[axis].split())
        found[axis] = next(filter(None, named), [])
    return found


def _sampled(solution: Solution, wanted: Sequence[str], mapping: Mapping[str, str]) -> Sampled:
    """Return the wanted fields from this solution's own columns, in its plane if it is flat."""
    solution = _within_regions(solution, wanted)
    fields = dict(pair for name in wanted for pair in _field(solution.columns, name))
    numbered = {str(k): np.asarray(each, dtype=float) for k, each in enumerate(fields.values())}
    places, mesh = coordinates_in(solution.columns, mapping), solution.mesh
    others = [each for each in (*solution.columns, *solution.labels) if each[0] not in fields]
    axes = coordinate_columns(solution.columns, mapping).values()
    used = [*fields, *(name for own in axes for name, _ in own)]
    notes: tuple[Note, ...] = (
        converted(f"Read as {solution.format}"),
        *solution.notes,
        *check_coincident(np.column_stack(list(places.values())), list(numbered.values()), others),
        *_order_note(solution, fields),
    )
    if is_normal_to_x(places, mesh):
        places = dict(zip("xyz", (places[axis] for axis in "yzx"), strict=True))
        mesh = mesh and replace(mesh, nodes=mesh.nodes[:, [1, 2, 0]])
        notes += (
            converted("The mesh lies in the y–z plane, so its y became x, and its z became y"),
        )
    if not is_flat(places, mesh):
        points = np.column_stack([places[axis] for axis in "xyz"])
        named = dict(zip(fields, numbered.values(), strict=True))
        return Sampled(points, named, None, solution.account(used, len(points), notes), mesh)
    notes += tuple(far_layer_notes(places | numbered, mesh))
    flat, plane = to_plane(places | numbered, mesh)
    return Sampled(
        points=np.column_stack([flat["x"], flat["y"]]),
        fields={name: flat[str(k)] for k, name in enumerate(fields)},
        plane=plane if plane and plane.faces else None,
        account=solution.account(used, len(flat["x"]), notes),
    )


def _within_regions(solution: Solution, wanted: Sequence[str]) -> Solution:
    """Return the solution without the regions that lack a wanted field."""
    if not solution.regional:
        return solution
    for own, values in (pair for name in wanted for pair in _field(solution.columns, name)):
        array = own if own in solution.regional else own.rpartition(":")[0]
        if array in solution.regional and not (is_kept := ~np.isnan(values)).all():
            note = left_out(f"Left out the region {solution.regional[array]}, which lacks {array}")
            if not is_kept.any():
                raise MsdError("no region has all of these fields. Import them one at a time.")
            return _within_regions(solution.with_points(is_kept, note), wanted)
    return solution


def _order_note(solution: Solution, fields: Mapping[str, Array]) -> list[Note]:
    """Return a note if a field is one of OpenFOAM's symmetric tensors, which VTK reorders."""
    names, wholes = dict(solution.columns), {name.rpartition(":")[0] for name in fields}
    tensors = sorted(each for each in wholes if f"{each}:5" in names and f"{each}:6" not in names)
    if not (tensors and solution.format.startswith("OpenFOAM")):
        return []
    return [converted(f"The components of {', '.join(tensors)} are xx, yy, zz, xy, yz, xz")]


def _field(columns: Columns, name: str) -> Columns:
    """Return the columns of one field, or raise `MissingFieldError`.

    The name is tried as that of a column, then as that of a vector with components, and last under
    the aliases that other solvers use.
    """
    # The time t of a step must not stand in for a missing temperature T.
    columns = [(own, each) for own, each in columns if not is_time(own) or np.ptp(each) > 0]
    parts = [
        (own, values)
        for own, values in columns
        if ":" in own and _is_called(own.rpartition(":")[0], name)
    ]
    if found := _named(columns, name) or parts:
        return found
    aliases = next(
        (each.split() for each in ALIASES.values() if plain_name(name) in each.split()), []
    )
    if not _in_brackets(name) and (
        found := next(filter(None, (_named(columns, k) for k in aliases)), [])
    ):
        return found
    error = MissingFieldError(
        f"it has no field {name[:50]!r}. {_listing(columns)} Choose among those."
    )
    error.field = name[:50]
    raise error


def _named(columns: Columns, name: str) -> Columns:
    """Return a list of the one column with this name, or an empty list.

    An exact match comes first. Raise if several similar names hold different values.
    """
    if exact := [each for each in columns if each[0].strip() == name]:
        return exact[:1]
    alike = [each for each in columns if _is_called(each[0], name)]
    # Fluent repeats the coordinates, which does no harm.
    if other := next(
        (own for own, values in alike[1:] if not np.array_equal(values, alike[0][1])), ""
    ):
        raise MsdError(
            f"{name[:50]!r} could be {alike[0][0][:50]!r} or {other[:50]!r}. Give the whole name.",
            Remedy("For a coordinate", Option.MAPPING),
        )
    return alike[:1]


def _is_called(own: str, name: str) -> bool:
    """Return whether a column's name `own` matches `name`, ignoring case and punctuation.

    Text in brackets must match too, unless `name` has none.
    """
    is_alike = plain_name(own) == plain_name(name) != ""
    return is_alike and _in_brackets(name) in ("", _in_brackets(own))


def _in_brackets(name: str) -> str:
    """Return the text inside a name's brackets, in lower case and without spaces."""
    return "".join(map("".join, _BRACKETS.findall(name))).replace(" ", "").lower()


def _is_component(name: str) -> bool:
    """Return whether a name is that of a component, as in U:0 or Position[0]."""
    return bool(re.search(r"(:\d+|[\[(][ijk012][\])])$", name.strip()))


def _listing(columns: Columns) -> str:
    """Return a sentence that lists the columns, for an error message."""
    return f"It has {', '.join(name[:30] for name, _ in columns[:40])}."
