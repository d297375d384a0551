"""Prepare the fields of a user for `Cases`: find the solids, and measure each field's scale."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...numerics.parameters import Space
from ...support.arrays import Array
from ...support.disk_cache import fingerprint
from ...support.errors import MsdError
from ...support.limits import check_moving_shapes
from ...support.rows import Computed, Layout, Rows
from .places import Places
from .raw import Facts, gaps_key
from .shapes import filled, is_speckled

# The attribute in which a field keeps its centre and spread when cases are appended. Its earlier
# cases then keep their standardized values, and so their registration.
KEPT_SCALING = "msd_scaling"
_MAX_USUAL_SOLID = 2 / 3  # if more of the cases share one solid, the others have gaps by mistake

Scaling = tuple[float, float]  # a centre and a spread


def fluid_masks(
    first_field: Callable[[int], Array],
    facts: list[list[Facts]],
    names: Sequence[str],
    space: Space,
    places: Places,
) -> Array:
    """Return where the cases have values: one mask (1, point) for all, or one for each case.

    `first_field` reads a case, and `facts` are (case, field). Raise if the NaNs look like gaps
    in the data, and not like a solid that changes its shape.
    """
    gaps = [each[0].gaps for each in facts]
    usual, count = Counter(gaps).most_common(1)[0]
    if count > _MAX_USUAL_SOLID * len(gaps):
        masks = ~np.isnan(first_field(gaps.index(usual)))[None]
    else:
        check_moving_shapes(len(gaps), places.has_value.size)
        masks = np.array([~np.isnan(first_field(case)) for case in range(len(gaps))])
        emptiest = masks[masks.sum(axis=1).argmin()]
        if is_speckled(places.points, ~emptiest, masks.any(axis=0) & ~emptiest):
            masks = (masks.mean(axis=0) >= 0.5)[None]
    expected = gaps if len(masks) > 1 else [gaps_key(~masks[0])] * len(gaps)
    for name, own in zip(names, zip(*facts, strict=True), strict=True):
        if odd := [k for k, each in enumerate(own) if each.is_infinite]:
            where = space.describe(space.points[odd[0]])
            raise MsdError(f"{name} is infinite at {where}. Leave that case out.")
        if odd := [k for k, each in enumerate(own) if each.gaps != expected[k]]:
            raise MsdError(
                f"{name} is NaN at other places at {space.describe(space.points[odd[0]])} than "
                "in the rest of the data. NaN marks a solid, which is the same in all fields and "
                "changes with the parameters or not at all. Leave that case out, or fill its gaps."
            )
    return masks


def scaling_of(training: Sequence[Facts], kept: Any) -> Scaling:
    """Return a field's mean and deviation in training, or the `kept` ones if they are near."""
    means, variances = np.transpose([(each.mean, each.variance) for each in training])
    varies = max(each.high for each in training) > min(each.low for each in training)
    centre, spread = (
        float(means.mean()),
        math.sqrt(variances.mean() + means.var()) if varies else 1.0,
    )
    if np.shape(kept) == (2,) and np.asarray(kept).dtype.kind == "f":
        old_centre, old_spread = map(float, kept)
        if abs(old_centre - centre) < spread and spread / 2 < old_spread < 2 * spread:
            return old_centre, old_spread
    return centre, spread


def standardized(
    arrays: Sequence[Any],
    kept: Array,
    facts: list[list[Facts]],
    scalings: Sequence[Scaling],
    places: Places,
) -> Rows:
    """Return the values (case, field, place) of the `kept` cases, whose `facts` these are.

    A case's own solid is filled with its nearest values.
    """
    has_value = places.has_value.ravel()
    points = places.fluid_points if places.has_moving_solid else None
    layout = Layout((len(arrays), int(has_value.sum())))
    # All results on a case are named after its key, and depend on the lattice too.
    mesh = [each.values for each in places.axes] + ([places.faces.corners] if places.faces else [])
    lattice = places.dimensions, places.lattice_kind, places.periods, places.has_moving_solid
    shared = fingerprint(places.has_value, *lattice, *mesh)

    def read(case: int) -> Array:
        values = np.empty(layout.shape, np.float32)
        for row, array, (centre, spread) in zip(values, arrays, scalings, strict=True):
            row[:] = (array[int(kept[case])][has_value].astype(float) - centre) / spread
        return values if points is None else filled(points, values)

    def key(case: int) -> str:
        return fingerprint(shared, scalings, [each.content for each in facts[case]])

    return Computed(len(kept), layout, read, key)
