"""The wing and the bubble against the step, and how the cost of a volume grows."""

import resource
import warnings

import numpy as np
import psutil

import msd_core as msd
from tests.moving_shapes import blast, fitted, unseen_error

from .timing import duration, header, in_a_new_process, row, seconds

MOST = {"step": None, "wing": 1.5, "bubble": 12}  # times the step's fit
MEMORY_LIMIT = 1500  # MB
SHAPES = [(30, 36, 48), (65, 78, 103)]  # the second has ten times the nodes


def measure(source):
    """Return a fit's time, the memory before it and its peak in MB, and its test error."""
    warnings.simplefilter("ignore")
    fitted(blast((8, 8, 8))).predict(time=0.1)  # loads the compiled code
    before = psutil.Process().memory_info().rss / 1e6
    data, models = msd.load_fields(source) if isinstance(source, str) else blast(source, 9), []
    took = seconds(lambda: models.append(fitted(data)))
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return took, before, peak, unseen_error(models[0], data)


def run():
    header("Set", "Fit", "Over the step's", "At most", "Peak memory", "Test centred L2")
    found = {name: in_a_new_process(measure, name) for name in MOST}
    for name, (took, _, peak, error) in found.items():
        ratio = took / found["step"][0]
        is_missed = ratio > (MOST[name] or 1) or peak > MEMORY_LIMIT
        promise = f"{MOST[name] or ''}{' MISSED' if is_missed else ''}"
        row(name, duration(took), f"{ratio:.2f}", promise, f"{peak:.0f} MB", f"{error:.4f}")
    print()
    header("Nodes of a volume", "Fit", "Added memory")
    found = [in_a_new_process(measure, shape) for shape in SHAPES]
    costs = np.array([(took, peak - before) for took, before, peak, _ in found])
    for shape, (took, memory), growth in zip(SHAPES, costs, costs / costs[0], strict=True):
        cells = f"{duration(took)} ({growth[0]:.1f}×)", f"{memory:.0f} MB ({growth[1]:.1f}×)"
        row(f"{np.prod(shape):,}", *cells)
