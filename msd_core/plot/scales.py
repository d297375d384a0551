"""Colour scales that suit some values."""

import numpy as np

from ..support.arrays import Array
from . import theme


def sequential(label: str, *samples: Array) -> theme.Scale:
    """Return a sequential scale that covers nearly all values.

    Extremes are left out, or a stagnation point alone would use up much of the colour range.
    """
    low, high = np.nanquantile(np.concatenate([each.ravel() for each in samples]), [0.001, 0.998])
    return theme.Scale(label, theme.SEQUENTIAL, float(low), float(high if high > low else low + 1))


def centred(label: str, values: Array) -> theme.Scale:
    """Return a diverging scale, centred on zero, that covers 99.9% of the values."""
    return theme.centred(label, float(np.nanquantile(np.abs(values), 0.999)) or 1.0)
