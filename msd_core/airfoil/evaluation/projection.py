"""What POD alone loses: a model's error if its regression were exact."""

from typing import Any

import numpy as np

from ...numerics.pod import Pod
from ...support.arrays import Array
from ..body.metrics import relative_l2
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.curved import CurvedFrame, curved_frame, place, split_along, weight_profile
from ..decomposition.decompose import decompose
from ..decomposition.frames import unalign
from ..decomposition.fronts import fronts_in, sides_of
from ..decomposition.indicator import largest_score
from ..models.model import Model
from ..models.paper import PaperModel
from ..models.prediction import Prediction
from ..models.refined import RefinedModel


def pod_errors(model: Model[Any], training: Snapshots, cases: Snapshots) -> Array:
    """Return the relative L2 error that POD alone leaves in each case.

    Each case is split in its own frames, and the parts are projected on the model's modes.
    """
    projections = {name: _Projection(pod) for name, pod in model.pods().items()}
    settings, grid = model.settings, training.domain.grid
    largest = largest_score(training, settings)

    def straight(snapshot: Snapshot) -> Array:
        parts = decompose(snapshot, training, settings)
        field = projections["mollified"].of(snapshot.domain.fill(parts.mollified))
        for name, aligned in parts.aligned().items():
            if name in projections:
                sector = parts.detection.traces[name].sector
                field += unalign(projections[name].of(aligned), parts.frames[name], sector, grid)
        return field

    def curved(snapshot: Snapshot, predicted: Prediction) -> Array:
        sides, profile = sides_of(grid, settings), weight_profile(settings)
        own = fronts_in(snapshot, largest, settings)
        frames = {
            name: curved_frame(own[name], sides[name], grid, each.shape) if name in own else each
            for name, each in predicted.frames.items()
            if isinstance(each, CurvedFrame)
        }
        tolerance = settings.support_tolerance
        smooth, aligned = split_along(snapshot.cp, frames, sides, grid, profile, tolerance)
        field = projections["mollified"].of(snapshot.domain.fill(smooth))
        for name, frame in frames.items():
            field += place(projections[name].of(aligned[name]), frame, sides[name], grid)
        return field * snapshot.scale

    def error(predicted: Prediction, snapshot: Snapshot) -> float:
        base = snapshot.base
        if isinstance(model, RefinedModel):
            field = curved(base, predicted)
        elif isinstance(model, PaperModel):
            field = straight(base)
        else:
            field = projections["standard"].of(base.values)
        return relative_l2(field, base.values, base.domain)

    return np.array(model.compare(cases, error, "Projecting on the modes"))


class _Projection:
    """The orthogonal projection of a field onto the mean and the modes of a POD."""

    def __init__(self, pod: Pod) -> None:
        self._pod = pod
        self._nodes = np.concatenate([np.arange(0), *(np.arange(*run) for run in pod.runs)])
        steps = np.float32(1) if pod.steps is None else pod.steps[:, None]
        self._modes = pod.modes * steps

    def of(self, field: Array) -> Array:
        centred = (field - self._pod.mean).astype(np.float32).take(self._nodes)
        return self._pod.reconstruct((self._modes @ centred)[None])[0]
