"""The baselines: POD and regression of the undivided field, and a plain spline of everything."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...numerics.pod import Ensemble, Pod, analyse
from ...numerics.regression import FieldModel, fit_field
from ...support.arrays import Array
from ...support.settings import Stage
from ...support.threads import map_threads
from ..data.snapshots import Snapshots
from ..settings import Settings
from .context import Context, fitter_for
from .model import Assembly, Model
from .solver_values import SolverModel, fit_solver_model


@dataclass(frozen=True, eq=False)
class StandardParts:
    """The fitted parts of `StandardModel`. Only `PlainSpline` has a `solver`."""

    field: FieldModel
    solver: SolverModel | None = None


class StandardModel(Model[StandardParts]):
    """Standard POD of the undivided field, with a Gaussian process for each mode: the baseline.

    Parameters
    ----------
    settings : Settings, optional
        The settings of the method. The default is the paper's.
    **changes
        Single settings by name; see `Settings`.
        Only `energy` and `regression` act on this model.

    Attributes
    ----------
    ensembles_ : tuple of str
        After `fit`, the names that `pod` takes:
        "standard".

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.StandardModel(energy=0.99).fit(snapshots.train)
    >>> model.predict(alpha=3, mach=0.75).cp.shape
    (100, 100)
    """

    name = "standard"
    parts_type = StandardParts
    first_stage = Stage.REGRESS

    def _fit_parts(self, training: Snapshots, context: Context) -> StandardParts:
        energy, fit = (
            self.settings.energy,
            fitter_for(training.space, self.settings, training.cache),
        )
        return StandardParts(fit_field(plain_ensemble(training, energy), energy, fit))

    def pods(self) -> dict[str, Pod]:
        return {"standard": self.parts_.field.pod}

    def regression_counts(self) -> dict[str, int]:
        return {"global": self.parts_.field.pod.rank, "sharp": 0, "frame": 0, "presence": 0}

    def _assemble(self, points: Array) -> Iterator[Assembly]:
        solver = self.parts_.solver
        for point, field in zip(points, self.parts_.field.predict(points), strict=True):
            yield Assembly(field, solver=(solver, point[None]) if solver else None)


class PlainSpline(StandardModel):
    """A thin-plate spline through the solver's values: what a few lines of SciPy would give."""

    name = "spline"
    first_stage = Stage.MEASURE  # no setting acts on it
    adds_to_grid = False
    _ENERGY = 1 - 1e-6

    def _fit_parts(self, training: Snapshots, context: Context) -> StandardParts:
        fit = fitter_for(training.space, Settings(regression="thin-plate"), training.cache)
        field = fit_field(plain_ensemble(training, self._ENERGY), self._ENERGY, fit)
        if not training.has_loads:
            return StandardParts(field)
        fitters = dict.fromkeys(("mesh", "upper", "lower"), fit)
        return StandardParts(
            field, fit_solver_model(training, context, self._ENERGY, fitters, None)
        )


def plain_ensemble(training: Snapshots, energy: float = 1.0) -> Ensemble:
    """Return the POD analysis of the undivided training fields."""
    fields = np.empty((len(training), *training.domain.grid.shape), dtype=np.float32)

    def read(case: int) -> None:
        fields[case] = training[case].base.values

    map_threads(read, range(len(training)), "Reading the training cases")
    return analyse(fields, energy)
