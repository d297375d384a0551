"""The paper's two errors of a whole field (section 5.2)."""

import numpy as np

from ..data.domain import Domain
from ..support.arrays import Array


def relative_l2(predicted: Array, reference: Array, domain: Domain) -> float:
    """‖predicted − reference‖ / ‖reference‖ over the nodes outside the airfoil."""
    outside = ~domain.solid
    exact = reference[outside].astype(float)
    error = predicted[outside] - exact
    return float(np.sqrt(np.square(error).sum() / max(np.square(exact).sum(), 1e-300)))


def surface_mae(predicted: Array, reference: Array, domain: Domain) -> float:
    """The mean absolute difference along the airfoil, evenly in arc length."""
    surface = domain.metric_surface
    return float(np.abs(surface.sample(predicted) - surface.sample(reference)).mean())
