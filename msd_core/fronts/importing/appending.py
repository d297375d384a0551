"""Adding the cases of further solver files to a set, with that set's fields, points and options."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...support.cache import Cache
from ...support.errors import MsdError
from ...support.notes import left_out, notes_from_attributes, notes_to_attributes
from ...support.workspace import Workspace
from ..data.cases import Cases
from ..data.labelled import case_dimensions
from ..data.reading import cases_of, conditions_of
from ..data.standardizing import KEPT_SCALING
from .request import Request
from .solver_files import listed_files, read_listed


def cases_to_add(data: Any, cases: Cases, table: str, workspace: Workspace) -> Any:
    """Return the cases that `table` lists as a Dataset like `data`, whose `cases` these are."""
    request = replace(Request.stored_in(data.attrs, cases.names), parameters=cases.space.names)
    request = replace(request, is_addition=True, workspace=workspace)
    files = listed_files(table, request.parameters)
    new = read_listed(files, request)
    if not _lies_on(new, cases):
        if cases.places.faces or cases.shapes:
            raise MsdError("The new files are not on the set's own mesh. Use one mesh for all.")
        new = read_listed(files, replace(request, places=cases.places))
    notes = list(notes_from_attributes(new.attrs))
    if missing := [name for name in (*cases.space.names, *cases.names) if name not in new]:
        raise MsdError(f"The new cases have no {missing[0]}, which the set has. Give it to them.")
    others = [name for name in new.data_vars if name not in (*data.variables, "split")]
    if lost := [name for name in others if np.abs(new[name]).max() > 0]:
        notes.append(left_out(f"Left out {', '.join(lost)}, which the set does not have."))
    along = (
        name for name, each in data.variables.items() if "case" in each.dims and name != "case"
    )
    if blank := [name for name in along if name not in new.variables]:
        notes.append(left_out(f"The added cases have no {', '.join(blank)[:200]}."))
    for point in conditions_of(new, cases.space.names, ("case",)):
        cases.space.check_new(point)
    new = new.drop_vars(others)
    for name in (each for each in new.variables if each in data.variables):
        new[name].attrs = dict(data[name].attrs)
    for field in cases.fields:
        new[field.name].attrs[KEPT_SCALING] = [field.centre, field.spread]
    all_notes = dict.fromkeys([*notes_from_attributes(data.attrs), *notes])
    new.attrs = data.attrs | notes_to_attributes(all_notes)
    return new


def joined(data: Any, new: Any, cases: Cases) -> tuple[Any, Cases]:
    """Return the set with the new cases after its own, and all of them as checked `Cases`."""
    import xarray  # slow to import

    if "split" not in data.variables:
        data = data.assign(split=("case", np.full(data.sizes["case"], "train")))
    if data["split"].dtype.kind not in "OSU":  # a number of the user's, and no label
        new = new.drop_vars("split")
    if "case" in data.variables:
        own, count = data["case"].values, new.sizes["case"]
        numbers = 1 + np.arange(count) + (own.max() if own.dtype.kind in "iuf" else len(own))
        new = new.assign_coords(case=numbers if own.dtype.kind in "iuf" else numbers.astype(str))
    for name, each in data.variables.items():  # any numbers that the new cases lack become NaN
        if each.dims == ("case",) and each.dtype.kind in "OSU" and name not in new.variables:
            new = new.assign({name: ("case", np.full(new.sizes["case"], "", each.dtype))})
    fixed = [name for name, each in data.variables.items() if "case" not in each.dims]
    new = new.drop_vars(fixed, errors="ignore")
    new = new.set_coords([name for name in new.data_vars if name in data.coords])
    whole = xarray.concat([data.drop_vars(fixed), new], "case", "all", "minimal", "override")
    whole = whole.merge(data[fixed], compat="override").assign_attrs(new.attrs)
    for name in cases.names:
        whole[name].attrs = dict(new[name].attrs)
    names = cases.names, cases.space.names
    return whole, cases_of(whole, *names, Cache(0), workspace=cases.workspace)


def along_case(data: Any, cases: Cases) -> Any:
    """Return the set with its cases along a dimension "case". Raise if they lie along several."""
    own = case_dimensions(cases, data)
    if len(own) != 1:
        raise MsdError(
            f"Its cases form a lattice of {' and '.join(own)}, to which single ones cannot be "
            "added. Stack those dimensions into one that is called case, and save it again."
        )
    roles = {"fields": list(cases.names), "parameters": list(cases.space.names)}
    return (data if own == ("case",) else data.swap_dims({own[0]: "case"})).assign_attrs(roles)


def _lies_on(new: Any, cases: Cases) -> bool:
    """Return whether imported cases have the set's points, and its solid unless that moves."""
    places, first = cases.places, new[new.attrs["fields"][0]]
    if dict(first.sizes) != {"case": len(first)} | dict(
        zip(places.dimensions, places.has_value.shape, strict=True)
    ):
        return False
    for axis in places.axes if not places.has_moving_points else ():
        theirs, tolerance = new.variables.get(axis.name), 1e-6 * np.ptp(axis.values)
        if theirs is None or theirs.dims != axis.dimensions:
            return False
        if np.abs(theirs.values - axis.values).max() > tolerance:
            return False
    is_fluid = first[0].notnull().transpose(*places.dimensions).values
    return places.has_moving_solid or np.array_equal(is_fluid, places.has_value)
