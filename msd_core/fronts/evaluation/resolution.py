"""The error that more cases do not remove: a thin front is blurred when it falls between nodes."""

import numpy as np

from ...support.arrays import Array
from ..data.cases import Cases
from ..decomposition.split import Splitter
from ..registration.warping import add_moved, with_margins


def blur_of_moving(cases: Cases, splitter: Splitter, case: int) -> Array:
    """Return the error (field, place) of moving a case's p* by half a cell.

    p* is moved there and back. That interpolates twice, so the error is half of the difference.
    """
    tracking, sharp = cases.places.tracking, splitter.sharp(cases.on_lattice(case))
    half = np.full((len(tracking.shape), *tracking.shape), 0.5, np.float32)
    there, back = np.zeros((2, *sharp.shape), np.float32)
    add_moved(there, 1.0, with_margins(sharp, tracking.wraps), half, tracking.wraps)
    add_moved(back, 1.0, with_margins(there, tracking.wraps), -half, tracking.wraps)
    return tracking.to_points(back - sharp) / 2
