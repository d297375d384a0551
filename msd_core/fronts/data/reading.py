"""Checking a user's Dataset, and turning it into `Cases`."""

import math
from dataclasses import replace
from functools import cache as once
from functools import partial
from typing import Any

import numpy as np

from ...meshes.text import is_time
from ...numerics.parameters import Parameter, Space
from ...numerics.scales import chosen_scales
from ...support.arrays import Array, read_only
from ...support.cache import Cache, RecentCaches
from ...support.disk_cache import fingerprint
from ...support.errors import MsdError
from ...support.limits import MAX_FIELD_PARAMETERS, check_fields, check_moving_shapes
from ...support.notes import Note, doubts_among, left_out, notes_from_attributes
from ...support.remedies import Option, Remedy
from ...support.threads import map_threads
from ...support.workspace import Workspace, copying
from .. import LATTICES
from . import split_labels, ugrid
from .attributes import may_conserve, positive, reference_area, stated_up
from .cases import Cases, Field, as_dataset, cache_budget
from .places import Axis, Places
from .raw import Facts, facts_of, rows_of, without_repeats
from .roles import Names, Roles, labels_of, roles_of
from .shapes import Shapes, signed_distances, with_absent_solids
from .standardizing import KEPT_SCALING, fluid_masks, scaling_of, standardized

# A user's Dataset cannot carry a cache, so it is recognized by its content. A refit to the same
# data then reuses its frames.
RECENT = RecentCaches(kept=2)


def cases_of(
    data: Any,
    fields: Names = None,
    parameters: Names = None,
    cache: Cache | None = None,
    lattice: str | None = None,
    conserve: bool | None = None,
    workspace: Workspace | None = None,
) -> Cases:
    """Check a user's Dataset and return it as `Cases`.

    Cases that are NaN throughout, such as the gaps in a grid of parameters, are left out. Without a
    `lattice`, the attribute of that name counts, or else the lattice is chosen to suit the mesh.
    Likewise for `conserve`. Without a `cache`, equal data shares one from `RECENT`. With a
    `workspace` on disk, the values stay where they are, and are read case by case.
    """
    if isinstance(data, Cases):
        return data
    data = ugrid.with_mesh_of(as_dataset(data), fields)
    data = ugrid.with_face_centres(ugrid.with_one_mesh(data))
    workspace = workspace or Workspace()
    roles, is_lazy = roles_of(data, fields, parameters, workspace.is_on_disk), workspace.is_on_disk
    _check_names(roles)
    dimensions = roles.case_dimensions, roles.place_dimensions
    count, size = (math.prod(data.sizes[name] for name in each) for each in dimensions)
    check_fields(count, size, len(roles.fields), is_lazy)
    data = _with_fixed_axes(data, roles, count, size)
    arrays = [rows_of(data[name], *dimensions, is_lazy) for name in roles.fields]
    points = conditions_of(data, roles.parameters, roles.case_dimensions)
    is_test, faces = (
        _is_test(data, roles.case_dimensions),
        ugrid.faces_in(data, roles.place_dimensions),
    )
    area, area_doubt = reference_area(data)
    imported = doubts_among(notes_from_attributes(data.attrs))
    doubts = (*imported, *roles.doubts, *filter(None, [split_labels.doubt(data), area_doubt]))
    stated = data.attrs.get("lattice")
    lattice = lattice or (stated if isinstance(stated, str) and stated in LATTICES else "auto")
    up, conserve = stated_up(data), may_conserve(data, conserve)
    about = {
        name: _attributes(data, name, name in roles.fields)
        for name in (*roles.fields, *roles.parameters, *roles.axes)
    }
    geometry = [data[name].values for name in roles.axes] + ([faces.corners] if faces else [])
    kept_scalings = [data[name].attrs.get(KEPT_SCALING) for name in roles.fields]

    @once
    def all_facts() -> list[list[Facts]]:
        work = partial(facts_of, arrays, is_lazy)
        return workspace.map(work, range(count), "Reading the cases", size)

    content = [all_facts()] if is_lazy else arrays
    choices = roles, doubts, about, lattice, area, up, conserve, *kept_scalings
    key = fingerprint(*choices, points, is_test, *geometry, *content)

    def build() -> Cases:
        kept = np.flatnonzero([not all(e.is_empty for e in own) for own in all_facts()])
        facts = [all_facts()[case] for case in kept]
        space = _space(data, roles, points[kept], is_test[kept])
        training = kept if is_test[kept].all() else kept[~is_test[kept]]
        axes, offsets = _axes(data, roles, training)
        shape = [data.sizes[name] for name in roles.place_dimensions]
        places = Places(roles.place_dimensions, axes, np.ones(shape, dtype=bool))
        is_fluid = fluid_masks(lambda k: arrays[0][kept[k]], facts, roles.fields, space, places)
        places = replace(
            places,
            has_value=is_fluid.any(axis=0).reshape(shape),
            listed_faces=faces
            if not faces or faces.at_faces
            else replace(faces, nodes=places.points),
            has_moving_points=offsets is not None,
            has_moving_solid=len(is_fluid) > 1,
            reference_area=area,
            up=up,
        ).on_lattice(lattice)
        by_field = zip(*(all_facts()[case] for case in training), strict=True)
        scalings = list(map(scaling_of, by_field, kept_scalings))
        values: Any = standardized(arrays, kept, facts, scalings, places)
        if not is_lazy:
            values = read_only(workspace.fill(copying(values, values.layout))[0])
        named = (
            Field(name, *each, about[name])
            for name, each in zip(roles.fields, scalings, strict=True)
        )
        shapes = Shapes(
            None if offsets is None else offsets[kept],
            _distances(places, is_fluid, space, np.isin(kept, training)),
        )
        notes = _empty_cases_note(space, np.delete(points, kept, axis=0))
        cases = Cases(
            space,
            places,
            tuple(named),
            values,
            is_test[kept],
            key,
            doubts,
            notes,
            may_conserve=conserve,
            shapes=shapes,
            workspace=workspace,
        )
        if cases.is_test.all():
            return cases
        return replace(
            cases, space=chosen_scales(space, ~cases.is_test, lambda: cases.train.sample())
        )

    if cache:
        return replace(build(), cache=cache)
    if is_lazy:
        return build()
    own = RECENT.cache_for(key, cache_budget(count * size * len(arrays)))
    return own.get(key, lambda: replace(build(), cache=own))


def _with_fixed_axes(data: Any, roles: Roles, count: int, size: int) -> Any:
    """Return the data with each coordinate that is only repeated for every case given once."""
    for name in (each for each in roles.axes if {*data[each].dims} & {*roles.case_dimensions}):
        if (fixed := without_repeats(data[name].variable, roles.case_dimensions)) is None:
            check_moving_shapes(count, size)
        else:
            data = data.assign_coords({name: fixed})
    return data


def _distances(places: Places, is_fluid: Array, space: Space, is_training: Array) -> Array | None:
    """Return each case's signed distances (case, place) from its solid, if the solids differ."""
    if not places.has_moving_solid:
        return None
    found = map_threads(
        lambda each: signed_distances(places.points, each), is_fluid, "Finding solids"
    )
    distances = np.array(found, dtype=np.float32)[:, places.has_value.ravel()]
    return with_absent_solids(distances, space.coordinates / space.span, is_training)


def conditions_of(data: Any, names: tuple[str, ...], dimensions: tuple[str, ...]) -> Array:
    """Return the parameter values (case, parameter), with durations in seconds.

    The case `dimensions` are flattened into one.
    """
    columns = [per_case(data, name, dimensions) for name in names]
    seconds = [c / np.timedelta64(1, "s") if c.dtype.kind == "m" else c for c in columns]
    count = math.prod(data.sizes[name] for name in dimensions)
    return np.array(seconds, dtype=float).reshape(len(names), count).T


def per_case(data: Any, name: str, dimensions: tuple[str, ...]) -> Array:
    """Return a variable's value in each case, with the case `dimensions` flattened into one."""
    return (
        data[name].variable.set_dims({each: data.sizes[each] for each in dimensions}).values.ravel()
    )


def _attributes(data: Any, name: str, is_field: bool = False) -> dict[str, Any]:
    """Return the attributes of a variable that results inherit: units, names and any period."""
    given = data[name].attrs
    names = "units", "long_name", "standard_name"
    found: dict[str, Any] = {key: str(given[key]) for key in names if key in given}
    if "period" in given and not is_field:
        found["period"] = positive(given["period"], f"The period of {name}")
    return found


def _check_names(roles: Roles) -> None:
    """Raise if a name clashes with that of a result, or is both a field and a parameter."""
    parts = ("mollified", "sharp", "indicator", "band")
    result_names = {"extrapolated", *(f"{name}_{part}" for name in roles.fields for part in parts)}
    user_names = *roles.fields, *roles.parameters, *roles.axes
    if taken := next((name for name in user_names if name in result_names), None):
        raise MsdError(
            f"The name {taken!r} is needed for a result. Rename that variable, or leave it out."
        )
    if both := next((name for name in roles.fields if name in roles.parameters), None):
        raise MsdError(f"{both} is named as a field and as a parameter. Choose one.")


def _axes(data: Any, roles: Roles, training: Array) -> tuple[tuple[Axis, ...], Array | None]:
    """Return the spatial coordinates, and their offsets (case, axis, point) if the cases differ.

    Coordinates that differ are averaged over the cases whose indices are `training`.
    """
    axes, offsets = [], []
    sizes = {name: data.sizes[name] for name in (*roles.case_dimensions, *roles.place_dimensions)}
    count = math.prod(sizes[name] for name in roles.case_dimensions)
    for name in roles.axes:
        array = data[name].variable
        if array.dtype.kind not in "fiu" or not np.isfinite(array.values).all():
            raise MsdError(f"The coordinate {name} is not all finite numbers. Correct it.")
        first = array.isel({each: 0 for each in array.dims if each in roles.case_dimensions})
        dimensions = tuple(each for each in roles.place_dimensions if each in first.dims)
        values, moved = first.transpose(*dimensions).values.copy(), np.zeros((1, 1))
        if (array != first).any():
            whole = array.set_dims(sizes).values.reshape(count, -1)
            mean, dimensions = whole[training].mean(axis=0, dtype=float), roles.place_dimensions
            values, moved = mean.reshape([sizes[each] for each in dimensions]), whole - mean
        if dimensions == (name,) and len(np.unique(values)) < values.size:
            raise MsdError(f"The coordinate {name} repeats a value. Keep each once.")
        axis = Axis(name, dimensions, values, _attributes(data, name))
        if np.ptp(values) > axis.attributes.get("period", np.inf) * (1 + 1e-5) and values.ndim == 1:
            raise MsdError(f"The values of {name} span more than its period. Select one period.")
        axes.append(axis)
        offsets.append(moved)
    if all(each.size == 1 for each in offsets):
        return tuple(axes), None
    moves = np.stack(np.broadcast_arrays(*offsets), axis=1).astype(np.float32)
    _check_one_topology(
        roles,
        moves[training],
        Places(
            roles.place_dimensions,
            tuple(axes),
            np.ones([sizes[n] for n in roles.place_dimensions], bool),
        ).points,
    )
    return tuple(axes), moves


def _check_one_topology(roles: Roles, offsets: Array, points: Array) -> None:
    """Raise unless the cases' meshes are one mesh, bent: points that are near must move alike."""
    from scipy.spatial import KDTree  # slow to import

    sample = np.random.default_rng(0).permutation(len(points))[:2000]
    near = KDTree(points).query(points[sample], 2)[1][:, 1]
    if (
        np.square(offsets[..., sample] - offsets[..., near]).sum()
        > np.square(offsets[..., sample]).sum() / 2
    ):
        raise MsdError(
            f"The coordinate {roles.axes[0]} differs between cases, and not as one mesh that "
            "changes its shape. Interpolate them all onto the same points.",
            Remedy("To have that done for solver files", Option.SOLVER_FIELDS),
        )


def _empty_cases_note(space: Space, points: Array) -> tuple[Note, ...]:
    """Return a note on the cases at `points` (case, parameter), which have no values, if any."""
    if not len(points):
        return ()
    listed = "; ".join(map(space.describe, points[:3]))
    more = f"; and {len(points) - 3} more" if len(points) > 3 else ""
    return (left_out(f"Left out the cases that are NaN throughout: {listed}{more}."),)


def _is_test(data: Any, dimensions: tuple[str, ...]) -> Array:
    """Return a mask of the test cases. Without a usable variable `split`, there are none."""
    split = data.variables.get("split")
    if split is None or split.dtype.kind not in "OSU" or not {*split.dims} <= {*dimensions}:
        return np.zeros(math.prod(data.sizes[name] for name in dimensions), dtype=bool)
    return np.array(
        list(map(split_labels.is_test, per_case(data, "split", dimensions).astype(str)))
    )


def _space(data: Any, roles: Roles, points: Array, is_test: Array) -> Space:
    """Return the parameter space of `points` (case, parameter), after checking them."""
    if not len(points):
        raise MsdError("There is no case with any values. Check the selection.")
    if not roles.parameters:
        raise MsdError(
            "No parameter tells the cases apart.", Remedy("To name one", Option.PARAMETERS)
        )
    parameters = []
    for name, column in zip(roles.parameters, points.T, strict=True):
        if not (np.abs(column) < 1e30).all():
            raise MsdError(f"The parameter {name} is not finite in every case. Leave those out.")
        texts = _attributes(data, name) | ({"units": "s"} if data[name].dtype.kind == "m" else {})
        about = texts.get("long_name", ""), texts.get("units", "")
        period = float(texts.get("period", 0))
        parameters.append(
            Parameter(
                name, *about, moves_fronts=is_time(name), is_time=is_time(name), period=period
            )
        )
    space = Space(_with_flight_symbols(parameters), read_only(points))
    if space.varies.sum() > MAX_FIELD_PARAMETERS:
        raise MsdError(
            f"{space.varies.sum()} parameters vary ({', '.join(space.names)[:200]}), beyond the "
            f"limit of {MAX_FIELD_PARAMETERS}.",
            Remedy("To name those that matter", Option.PARAMETERS),
        )
    _, first, counts = np.unique(
        np.c_[points, is_test], axis=0, return_index=True, return_counts=True
    )
    if counts.max() > 1:
        labels = labels_of(data, roles.case_dimensions)
        raise MsdError(
            f"The case {space.describe(points[first[counts.argmax()]])} appears twice. Keep one of "
            "them, or add the parameter that tells them apart"
            + (f": {labels[0]} is text, and would have to be a number." if labels else ".")
        )
    return space


def _with_flight_symbols(parameters: list[Parameter]) -> tuple[Parameter, ...]:
    """Show α and M∞ as such, if the data's long names say that it is of a body in flight."""
    symbols = {"angle of attack": "α", "mach number": "M∞"}
    found = [symbols.get(each.long_name.lower(), "") for each in parameters]
    if found.count("α") != 1 or found.count("M∞") > 1:
        return tuple(parameters)
    return tuple(replace(each, shown_as=s) for each, s in zip(parameters, found, strict=True))
