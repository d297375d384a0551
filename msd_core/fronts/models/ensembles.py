"""The POD of a fit's ensembles, which shows what the split and the frames achieve."""

import numpy as np

from ...numerics.pod import Pod, analyse
from ...support.arrays import Array
from ...support.threads import map_threads
from ..geometry.tracking import Wraps
from ..registration.frames import Contribution, Frames, Registration
from ..registration.warping import composed
from .fits import ENERGY
from .transport import Transport

ENSEMBLES = ("mollified", "aligned", "sharp", "standard")
_USUAL_MODES = 30  # kept, or more if the energy needs them; all eigenvalues are kept


def pod_of(fit: Transport, ensemble: str, field: int) -> Pod:
    """Return the POD of one field's ensemble, in the user's units, over the non-solid places."""
    scaling, values = fit.cases.fields[field], fit.cases.values[:, field]
    snapshots = {
        "standard": lambda: values,
        "mollified": lambda: fit.mollified[:, field],
        "sharp": lambda: values - fit.mollified[:, field],
        "aligned": lambda: _aligned(fit, field),
    }[ensemble]()
    found = analyse(snapshots * np.float32(scaling.spread), ENERGY)
    pod, _ = found.truncate(min(len(found.eigenvalues), max(_USUAL_MODES, found.rank_for(ENERGY))))
    if ensemble in ("standard", "mollified"):
        pod.mean[...] += scaling.centre
    return pod


def _aligned(fit: Transport, field: int) -> Array:
    """Return every case's p* (case, place), moved into the frame of the most central case."""
    frames = fit.registration.frames_of(field)
    shifts = _to_centre(fit.registration, frames, fit.cases.places.tracking.wraps)

    def aligned(case: int) -> Array:
        return fit.gathered({frames: {case: Contribution(1.0, shifts[case])}})[field]

    return np.array(map_threads(aligned, range(len(fit.cases)), "Aligning the cases"))


def _to_centre(registration: Registration, frames: Frames, wraps: Wraps) -> Array:
    """Return the shifts (case, axis, *lattice) that move each case onto the most central one.

    Each is composed along the chain of neighbours with the smallest squared residuals.
    """
    from scipy.sparse import csr_array  # slow to import
    from scipy.sparse.csgraph import dijkstra

    neighbourhood = registration.neighbourhood
    steps, pairs = neighbourhood.in_steps(neighbourhood.conditions), neighbourhood.pairs
    centre = np.square(steps - steps.mean(axis=0)).sum(axis=1).argmin()
    costs = csr_array((registration.mismatches**2 + 1e-9, tuple(pairs.T)), (len(steps),) * 2)
    distances, parents = dijkstra(costs, indices=centre, return_predecessors=True)
    shifts = np.zeros((len(steps), *frames.counts.shape[1:]), dtype=np.float32)
    for case in (each for each in distances.argsort() if parents[each] >= 0):
        pair = int(np.flatnonzero((pairs == (parents[case], case)).all(axis=1))[0])
        to_parent = frames.shifts(slice(pair, pair + 1))[0]
        shifts[case] = composed(to_parent, shifts[parents[case]], wraps)
    return shifts
