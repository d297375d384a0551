"""Data whose roles are not plain, put in order by a role for each of its arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..meshes.text import plain_name
from ..support.errors import MsdError
from .roles import ACROSS, UP, is_time

ROLES = "unused", "field", "x", "y", "parameter"


def arrays_in(data: Any) -> dict[str, tuple[int, ...]]:
    """The shapes of those that could have a role. A bare dimension stands for its numbering."""
    found = {
        n: each.shape
        for n, each in data.variables.items()
        if each.dtype.kind in "fiu" and each.ndim
    }
    bare = (
        {}
        if "is_unnamed" in data.attrs
        else {n: (k,) for n, k in data.sizes.items() if n not in data.variables}
    )
    return found | bare


def guessed_roles(data: Any) -> dict[str, str]:
    shapes, roles = arrays_in(data), dict[str, str]()
    for role, known in (("x", ACROSS), ("y", UP)):
        roles |= dict.fromkeys([n for n in shapes if plain_name(n) in known][:1], role)
    others = {name: shape for name, shape in shapes.items() if name not in roles}
    widest = max(others.values(), key=lambda shape: (len(shape), np.prod(shape)), default=())
    spatial = {size for name in roles for size in shapes[name]}
    for name, shape in others.items():
        if shape == widest and len(shape) > 1:
            roles[name] = "field"
        elif len(shape) == 1 and shape[0] in widest and name in data.variables:
            is_apart = (
                shape[0] not in spatial or widest.count(shape[0]) > len(spatial) or is_time(name)
            )
            roles[name] = "parameter" if is_apart else "unused"
    return {name: roles.get(name, "unused") for name in shapes}


def with_roles(data: Any, roles: Mapping[str, str], is_x_first: bool = False) -> Any:
    """Where x and y are equally long, `is_x_first` says which axis of a field is which."""
    import xarray  # slow to import

    fields, xs, ys, parameters = ([n for n in roles if roles[n] == role] for role in ROLES[1:])
    if not fields or not parameters:
        raise MsdError(f"No array is a {'parameter' if fields else 'field'}. Choose one.")
    if len(xs) > 1 or len(ys) > 1:
        raise MsdError("Two arrays are the same coordinate. Choose one x, and at most one y.")
    if other := next((n for n in fields if data[n].shape != data[fields[0]].shape), None):
        raise MsdError(f"{fields[0]} and {other} differ in shape. Choose fields that are alike.")
    axes = dict(zip("x" * len(xs) + "y" * len(ys), xs + ys, strict=True))
    arrays = {
        name: data[name].variable.to_base_variable() for name in (*fields, *parameters, *xs, *ys)
    }
    if "split" in data.variables and data["split"].dtype.kind in "OSU":
        arrays["split"] = data["split"].variable
    if "is_unnamed" in data.attrs:
        order = list(axes.values())[:: -1 if is_x_first else 1]
        dimensions = _matched(
            {n: each.shape for n, each in arrays.items()}, fields, order, parameters
        )
        arrays = {n: xarray.Variable(dimensions[n], arrays[n].values) for n in dimensions}
    coordinates = {axis: arrays.pop(name) for axis, name in axes.items()}
    if taken := next((name for name in arrays if name in coordinates), None):
        raise MsdError(
            f"The array {taken} is not the coordinate {taken}. Rename it, or make it that."
        )
    # A coordinate along one dimension of a grid gives that dimension its name.
    own = [each.dims for each in coordinates.values()]
    names = {
        each.dims[0]: axis
        for axis, each in coordinates.items()
        if each.ndim == 1 == own.count(each.dims)
    }
    every = {
        n: xarray.Variable([names.get(d, d) for d in v.dims], v.values, v.attrs)
        for n, v in (arrays | coordinates).items()
    }
    found = xarray.Dataset(every, attrs={"fields": fields, "parameters": parameters})
    return found.set_coords(list(coordinates))


def _matched(
    shapes: dict[str, tuple[int, ...]], fields: list[str], axes: list[str], parameters: list[str]
) -> dict[str, list[str]]:
    """By length: coordinates take a field's axes from the last, and parameters from the first."""
    whole, taken = shapes[fields[0]], dict[str, list[int]]()
    for name in (*axes, *parameters):
        shape, group = shapes[name], axes if name in axes else parameters
        fits = [
            list(range(k, k + len(shape)))
            for k in range(len(whole))
            if whole[k : k + len(shape)] == shape
        ]
        fits = fits[:: -1 if name in axes else 1]
        free = [each for each in fits if not any({*each} & {*other} for other in taken.values())]
        shared = [each for each in fits if any(taken.get(other) == each for other in group)]
        if not (free or shared):
            raise MsdError(
                f"{name} of shape {shape} fits no axis of {fields[0]}, of shape {whole}. "
                "Check its role."
            )
        taken[name] = (free or shared)[0]
    taken |= {name: list(range(len(whole))) for name in fields}
    cases = [taken[name] for name in parameters if shapes[name] == shapes.get("split")]
    taken |= {"split": cases[0]} if cases else {}
    return {name: [f"axis_{k}" for k in each] for name, each in taken.items()}
