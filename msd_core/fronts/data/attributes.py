"""What the attributes of a user's Dataset state, once checked."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from ...support.errors import MsdError
from ...support.notes import doubtful

_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")


def positive(value: Any, what: str) -> float:
    """Return an attribute as a positive number, or raise."""
    if not (number := _positive_or_zero(value)):
        raise MsdError(f"{what} is {str(value)[:30]!r}. Give a positive number, or remove it.")
    return number


def reference_area(data: Any) -> tuple[float, str]:
    """Return the attribute "reference_area" or 0, and a warning if it is not a plain number."""
    if "reference_area" not in data.attrs:
        return 0.0, ""
    if area := _positive_or_zero(given := data.attrs["reference_area"]):
        return area, ""
    before_units = re.fullmatch(r"\s*([\d.]+(?:[eE][-+]?\d+)?)\s*\[?[a-zA-Z].*", str(given))
    area = _positive_or_zero(before_units and before_units[1])
    taken = f"{area:g} in the coordinates' units is used" if area else "the planform is used"
    return area, doubtful(f"reference_area is {str(given)[:30]!r}, so {taken}. Give a number.")


def stated_up(data: Any) -> str:
    """Return the attribute "up" in the form "z+" or "y-", or "" if there is none."""
    given = str(data.attrs.get("up", "")).strip().lower()
    if given and not re.fullmatch(r"[-+]?[xyz]|[xyz][-+]", given):
        raise MsdError(f"up is {given[:30]!r}. Give an axis and a sign, such as z+ or y-.")
    return given and given.strip("+-") + ("-" if "-" in given else "+")


def may_conserve(data: Any, given: bool | None) -> bool:
    """Return whether to conserve totals: as `given`, or as the attribute "conserve" says."""
    word = str(data.attrs.get("conserve", "yes") if given is None else given).lower()
    if word not in (*_YES, *_NO):
        raise MsdError(f"conserve is {word[:30]!r}. Give True or False; in a file, 1 or 0.")
    return word in _YES


def _positive_or_zero(value: Any) -> float:
    with suppress(TypeError, ValueError):
        if 0 < (number := float(np.asarray(value).item())) < np.inf:
            return number
    return 0.0
