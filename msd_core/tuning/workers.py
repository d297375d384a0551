"""What local worker processes and a Dask cluster have in common."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..data.dataset import Dataset
from ..data.grid import Grid
from ..data.gridding import to_grid
from ..data.snapshots import Snapshots
from ..evaluation.cross_validation import Trial, cross_validate
from ..settings import Settings


@dataclass(frozen=True, eq=False)
class Task:
    """Workers receive the training cases as CFD points, and grid them once each."""

    dataset: Dataset
    grid: Grid
    sound_speed: float
    model: str

    @classmethod
    def of(cls, training: Snapshots, model: str) -> "Task":
        cases = tuple(replace(each.case, airfoil=each.domain.airfoil) for each in training.train)
        dataset = Dataset(cases, training.domain.airfoil)
        return cls(dataset, training.domain.grid, training.quantity.sound_speed, model)

    @cached_property
    def training(self) -> Snapshots:
        return to_grid(self.dataset, self.grid, sound_speed=self.sound_speed)


def run_trial(task: Task, settings: Settings) -> Trial:
    return cross_validate(task.training, settings, task.model)
