"""Nested dataclasses as flat dictionaries of arrays, for the cache on disk. No pickle."""

import dataclasses
import types
import typing
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from .arrays import Array

Record = TypeVar("Record")


class NotStorableError(TypeError):
    """The error for a record that holds something other than arrays, numbers and text."""


def flatten(value: Any, name: str = "") -> dict[str, Array]:
    """Return the contents of `value` as arrays, keyed by dotted names such as "pod.mean".

    Dataclasses, tuples and dictionaries with text keys may be nested. None is left out.
    """
    if value is None:
        return {}
    if dataclasses.is_dataclass(value):
        children = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        children["kind"] = type(value).__name__
    elif isinstance(value, tuple):
        children = {str(k): child for k, child in enumerate(value)}
    elif isinstance(value, dict):
        children = value
    elif isinstance(value, np.ndarray | np.generic | int | float | str):
        return {name: np.asarray(value)}
    else:
        raise NotStorableError(f"{name} is a {type(value).__name__}")
    flat: dict[str, Array] = {}
    for key, child in children.items():
        flat |= flatten(child, _join(name, key))
    return flat


def restore(kind: type[Record], arrays: Mapping[str, Array], name: str = "") -> Record:
    """Invert `flatten`. Only classes named in the annotations of `kind` are ever built."""
    return typing.cast(Record, _restore(kind, arrays, name))


def _restore(kind: Any, arrays: Mapping[str, Array], name: str) -> Any:
    origin, options = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        if (tag := _join(name, "kind")) in arrays:
            by_name = {option.__name__: option for option in options}
            return _restore(by_name[str(arrays[tag])], arrays, name)
        if name not in arrays and types.NoneType in options:
            return None
        return _restore(options[0], arrays, name)
    if origin is tuple:
        return tuple(_restore(dict[str, options[0]], arrays, name).values())  # type: ignore[valid-type]
    if origin is dict:
        start = _join(name, "")
        keys = [key.removeprefix(start).split(".")[0] for key in arrays if key.startswith(start)]
        return {key: _restore(options[1], arrays, start + key) for key in dict.fromkeys(keys)}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        names = [field.name for field in dataclasses.fields(kind)]
        return kind(**{key: _restore(hints[key], arrays, _join(name, key)) for key in names})
    if kind in (bool, int, float, str):
        return kind(arrays[name].item())
    return None if kind is Any else arrays[name]


def _join(name: str, key: str) -> str:
    return f"{name}.{key}" if name else key
