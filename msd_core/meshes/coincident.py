"""Values that differ at one and the same point. They are never merged without a word."""

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.notes import Note, converted
from .text import is_time

_ALIKE = 1e-3  # values that differ by less than this share of their range are the same
_MIXING = np.array([1, np.pi / 4, np.e / 5])  # makes one number of a point, to sort by


def check_coincident(
    points: Array, fields: Sequence[Array], columns: Sequence[tuple[str, Array]]
) -> list[Note]:
    """Return a note if some `points` (point, axis) repeat with other values of the `fields`.

    That is usual where zones meet. Raise instead if one of the file's `columns` tells whole copies
    of the points apart, since those are different cases.
    """
    order = np.argsort(points @ _MIXING[: points.shape[1]])
    repeats = np.flatnonzero((points[order[1:]] == points[order[:-1]]).all(axis=1))
    first, second = order[repeats], order[repeats + 1]
    differs = np.zeros(len(repeats), dtype=bool)
    for values in fields:
        differs |= np.abs(values[first] - values[second]) > _ALIKE * np.ptp(values)
    if not differs.any():
        return []
    distinct = len(points) - len(repeats)
    copies = len(points) / distinct
    for name, values in columns if copies > 1.5 else ():
        is_telling = np.count_nonzero(values[first] != values[second]) > distinct / 2
        is_discrete = is_telling and len(np.unique(values)) <= 2 * copies
        if is_telling and not is_discrete and is_time(name):
            raise MsdError(
                f"its points repeat at several times, but the column {name[:50]!r} differs within "
                "each of them too. Round it, so that all points of one step have one time."
            )
        if is_discrete:
            raise MsdError(
                f"its points repeat, with other values, for each value of the column "
                f"{name[:50]!r}. Write one file for each value, and list them in a table. Without "
                "an airfoil, a column that is called time needs no table."
            )
    return [converted("Some points are there several times with different values, and were merged")]
