"""The CF conventions: which values are missing, and which variables only describe others."""

from typing import Any

import numpy as np

# What netCDF leaves in values that were never written, unless a _FillValue says otherwise.
_FLOAT_FILL = 9.969209968386869e36
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_REFERRING_ATTRIBUTES = "bounds", "climatology", "grid_mapping"


def helper_variables(data: Any) -> list[str]:
    """Return the names of variables that only describe others, such as a time step's bounds."""
    named = {
        str(metadata[key])
        for each in data.variables.values()
        for metadata in (each.attrs, each.encoding)
        for key in _REFERRING_ATTRIBUTES
        if key in metadata
    }
    return [name for name in data.variables if name in named and name not in data.dims]


def valid_values(array: Any) -> Any:
    """Return a DataArray with NaN in place of netCDF's default fill and out-of-range values."""
    if array.dtype.kind not in "fiu":
        return array
    values, metadata = array.values, array.encoding | array.attrs
    stored = np.dtype(array.encoding.get("dtype", array.dtype))
    scale, offset = (array.encoding.get(k, v) for k, v in (("scale_factor", 1), ("add_offset", 0)))
    tolerance = abs(scale) / 2 if stored.kind in "iu" else 0
    is_missing = np.zeros((), dtype=bool)
    if stored.kind == "f":
        is_missing = np.abs(values) > 0.99 * _FLOAT_FILL
        is_missing &= np.isfinite(values)
    elif (
        "dtype" in array.encoding
        and "_FillValue" not in metadata
        and stored.str[1:] in _DEFAULT_FILLS
    ):
        is_missing = (
            np.abs(values - (float(_DEFAULT_FILLS[stored.str[1:]]) * scale + offset)) < tolerance
        )
    for limit, is_upper in _limits(metadata):
        if limit.dtype.kind == stored.kind:  # the limit is packed like the stored values
            limit, is_upper = float(limit) * scale + offset, is_upper == (scale > 0)
        is_missing = is_missing | (
            values > limit + tolerance if is_upper else values < limit - tolerance
        )
    return array.where(~is_missing) if is_missing.any() else array


def _limits(metadata: dict[str, Any]) -> list[tuple[Any, bool]]:
    """Return the limits of a variable's valid range, each as (value, is the upper limit)."""
    both = np.ravel(metadata.get("valid_range", ()))
    found = zip(both, (False, True), strict=True) if len(both) == 2 else ()
    single = ((metadata[k], k == "valid_max") for k in ("valid_min", "valid_max") if k in metadata)
    limits = [(np.asarray(limit), is_upper) for limit, is_upper in (*found, *single)]
    return [each for each in limits if each[0].dtype.kind in "fiu" and each[0].size == 1]


def with_valid_values(data: Any) -> Any:
    """Return a Dataset with `valid_values` applied to every data variable.

    Packed variables lose their valid ranges, which may be in packed units.
    """
    found = data.assign({name: valid_values(each) for name, each in data.data_vars.items()})
    for name, each in found.data_vars.items():
        if {"scale_factor", "add_offset"} & data[name].encoding.keys():
            each.attrs = {k: v for k, v in each.attrs.items() if not k.startswith("valid_")}
    return found
