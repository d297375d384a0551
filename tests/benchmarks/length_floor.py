"""Cross-validation, on the training cases alone, of the shortest GP length scale.

    python -m tests.benchmarks.length_floor

Every other Mach line is held out. A new case lies anywhere between two lines, so Simpson's rule
combines the errors on the lines kept and on those held out.
"""

import numpy as np

from msd_core import PaperModel, StandardModel, evaluate, load_dataset, to_grid
from msd_core.numerics import kernel_lattice

from .timing import header, row


def expected_error(kind, training):
    machs, line = np.unique(training.parameters[:, 1].round(6), return_inverse=True)
    inner = (line > 0) & (line < len(machs) - 1)
    errors = np.zeros(len(training))
    for parity in (0, 1):
        held_out = inner & (line % 2 == parity)
        model = kind().fit(training.select(~held_out))
        errors += np.where(held_out, 2 / 3, 1 / 3) * evaluate(model, training).rel_l2
    return np.average(errors[inner], weights=np.gradient(machs)[line][inner])


if __name__ == "__main__":
    header("Shortest length / gap", "standard", "paper")
    for share in (0.3, 0.4, 0.5, 0.6, 0.8, 1.0):
        kernel_lattice.GAP_SHARE = share
        cases = to_grid(load_dataset()).train  # with a cache of their own
        row(share, *(f"{expected_error(kind, cases):.3f}" for kind in (StandardModel, PaperModel)))
