"""What local worker processes and a Dask cluster have in common."""

from dataclasses import dataclass

from ..data.dataset import Dataset
from ..data.grid import Grid
from ..data.snapshots import Snapshots, to_grid
from ..settings import Settings
from ..support.memo import memoize
from .cross_validation import Trial, cross_validate


@dataclass(frozen=True, eq=False)
class Task:
    """Workers receive the training cases as CFD points, and grid them once each."""

    dataset: Dataset
    grid: Grid
    sound_speed: float
    model: str

    @classmethod
    def of(cls, training: Snapshots, model: str) -> "Task":
        dataset = Dataset(tuple(item.case for item in training.train), training.domain.airfoil)
        return cls(dataset, training.domain.grid, training.sound_speed, model)


def run_trial(task: Task, settings: Settings) -> Trial:
    return cross_validate(_gridded(task.dataset, task.grid, task.sound_speed), settings, task.model)


@memoize(1, key=lambda dataset, *others: (dataset.fingerprint, *others))
def _gridded(dataset: Dataset, grid: Grid, sound_speed: float) -> Snapshots:
    return to_grid(dataset, grid, sound_speed=sound_speed)
