"""Colour scales that suit some values."""

import numpy as np

from ..support.arrays import Array
from . import theme


def sequential(label: str, *samples: Array) -> theme.Scale:
    """Limits that hold nearly all values; a stagnation point alone would waste the colours."""
    low, high = np.nanquantile(np.concatenate([each.ravel() for each in samples]), [0.001, 0.998])
    return theme.Scale(label, theme.SEQUENTIAL, float(low), float(high if high > low else low + 1))


def centred(label: str, values: Array) -> theme.Scale:
    return theme.centred(label, float(np.nanquantile(np.abs(values), 0.999)) or 1.0)
