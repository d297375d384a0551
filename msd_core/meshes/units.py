"""The units of a column of readings, and their conversion to a model's."""

import re
from functools import cache
from typing import Any

from ..support.arrays import Array
from ..support.errors import MsdError

_IN_NAME = re.compile(r"[\[(]([^\])]*)[\])]\s*$")
_NONE = "", "1", "-", "–"
_SHORT_POWERS = re.compile(r"(?<=[a-zA-Z])\^?(-?\d)\b")  # as in "kg m-3"
_PLAIN = re.compile(r"([^\W\d]+(\*\*-?\d)?|1|°[CF]?|%)([ */.·]+[^\W\d]+(\*\*-?\d)?){0,5}")


def units_of(name: str, column: Any) -> str:
    """Return a column's attribute "units", or else what ends its name in brackets."""
    in_name = _IN_NAME.search(name)
    return str(getattr(column, "attrs", {}).get("units", in_name[1] if in_name else "")).strip()


def in_units(values: Array, given: str, wanted: str, name: str) -> tuple[Array, str]:
    """Return the values of the column `name` in the `wanted` units, and a remark on any doubt."""
    if given == wanted or given in _NONE:
        return values, ""
    unchanged = f"The readings' {name} is in {given[:20]}, and was not converted:"
    if wanted in _NONE:
        return values, f"{unchanged} the model's data states no units for it."
    source, target = _parsed(given), _parsed(wanted)
    if source is None or target is None:
        return values, f"{unchanged} the model's is in {wanted}, and one of the two is unknown."
    if not source.is_compatible_with(target):
        raise MsdError(
            f"The readings' {name} is in {given}, which cannot be converted to the model's "
            f"{wanted}. Check the column, or take the units out of its name."
        )
    return _registry().Quantity(values, source).to(target).magnitude, ""


def _parsed(text: str) -> Any:
    """Return Pint's unit, or None. Only a plain product of units reaches Pint's parser."""
    text = _SHORT_POWERS.sub(r"**\1", text.partition(" since ")[0][:40])
    try:
        return _registry().parse_units(text) if _PLAIN.fullmatch(text) else None
    except (AttributeError, TypeError, ValueError):  # Pint's errors derive from these
        return None


@cache
def _registry() -> Any:
    import pint  # slow to import

    return pint.UnitRegistry()
