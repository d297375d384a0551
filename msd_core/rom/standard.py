"""The baseline: POD and regression of the undivided field."""

import numpy as np

from ..data.snapshots import Snapshots
from ..settings import Stage
from ..support.arrays import Array
from .model import Assembly, FieldModel, Model, fit_field
from .pod import Ensemble, Pod, analyse


class StandardModel(Model[FieldModel]):
    """Standard POD-GPR. Only the `energy` and `regression` settings act on it."""

    name = "standard"
    parts_type = FieldModel
    first_stage = Stage.REGRESS

    def _fit_parts(self, training: Snapshots) -> FieldModel:
        return fit_field(plain_ensemble(training), training.parameters, self.settings)

    def pods(self) -> dict[str, Pod]:
        return {"standard": self.parts_.pod}

    def regression_counts(self) -> dict[str, int]:
        return {"global": self.parts_.pod.rank, "sharp": 0, "frame": 0, "presence": 0}

    def _assemble(self, point: Array) -> Assembly:
        return Assembly(self.parts_.predict(point))


def plain_ensemble(training: Snapshots) -> Ensemble:
    fields = np.empty((len(training), *training.domain.grid.shape), dtype=np.float32)
    for field, snapshot in zip(fields, training, strict=True):
        field[:] = snapshot.values
    return analyse(fields)
