"""What all models of an airfoil share: `fit`, `predict` and their relatives."""

import dataclasses
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from ...numerics.parameters import Space, is_table
from ...numerics.pod import EXACT_CASES, Pod
from ...numerics.surrogate import Probe, Surrogate
from ...numerics.suspects import suspects_warning
from ...numerics.table import LabelledArray, Table
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.threads import Result, map_threads, serial_blas
from ..body.domain import Domain
from ..body.wall import LOADS, Loads, Wall
from ..data.labelled import FlowTable
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.curved import CurvedFrame
from ..decomposition.frames import Frame
from ..parameters import describe
from ..settings import Settings
from .context import Context, context_of, training_loads
from .gradient_check import CaseSlopes
from .prediction import Prediction, Predictions
from .shock_positions import shock_variables
from .solver_values import SolverModel, SolverValues

MIN_TRAINING_CASES = 3
MAX_TRAINING_CASES = 5000
_MAX_VALUES = 2_000_000_000  # conditions × nodes of one `predict_many`
_BATCH_VALUES = 4_000_000  # values predicted in one batch, which reads the modes only once

Parts = TypeVar("Parts")


@dataclass(frozen=True, eq=False)
class Assembly:
    """The pieces that a model predicts for one condition, on the mean airfoil's grid."""

    mollified: Array
    corrections: dict[str, Array] = dataclasses.field(default_factory=dict)
    frames: dict[str, Frame | CurvedFrame] = dataclasses.field(default_factory=dict)
    presence: dict[str, float] = dataclasses.field(default_factory=dict)
    solver: tuple[SolverModel, Array] | None = (
        None  # the model of the solver's values, and its inputs
    )


class Model(Surrogate[Settings], Generic[Parts]):
    """A surrogate of the field over α, M∞ and any other parameters of the data.

    Give it `Settings`, single settings by name, or both. `fit` sets `context_` and `parts_`.
    """

    settings_type = Settings
    training_call = "fit(snapshots.train)"
    parts_type: ClassVar[type]
    adds_to_grid: ClassVar[bool] = (
        True  # whether it models solver values as a correction to the grid
    )

    def __repr__(self) -> str:
        made = super().__repr__()
        if not hasattr(self, "parts_"):
            return made
        field = self.context_.quantity.label
        space, ranks = self.context_.space, (f"{k} {v.rank}" for k, v in self.pods().items())
        return (
            f"{made}\nfitted to {field} of {len(space)} cases over {', '.join(space.names)}; "
            f"ranks: {', '.join(ranks)}\n{space.remark_on_scales()}"
        ).rstrip()

    @property
    def domain_(self) -> Domain:
        self.check_fitted()
        return self.context_.domain

    @property
    def space_(self) -> Space:
        self.check_fitted()
        return self.context_.space

    @property
    def field_names_(self) -> tuple[str, ...]:
        self.check_fitted()
        return (self.context_.quantity.name,)

    @property
    def load_names_(self) -> tuple[str, ...]:
        self.check_fitted()
        return LOADS if self.context_.quantity.is_pressure else ()

    @property
    def ensembles_(self) -> tuple[str, ...]:
        self.check_fitted()
        return tuple(self.pods())

    def fit(self, training: Snapshots) -> Self:
        """Learn from every snapshot given, test cases too if they are among them.

        Parameters
        ----------
        training : Snapshots
            From 3 to 5,000 cases, such as `to_grid(dataset).train`.

        Returns
        -------
        self

        Raises
        ------
        MsdError
            If there are too few cases, or too many.

        Warns
        -----
        UserWarning
            If a case is suspect, or some are so close together that they are merged.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> model.ensembles_
        ('mollified', 'upper', 'lower')
        """
        check_training(training)
        doubts = suspects_warning(training.suspects, "fit to snapshots.without_suspects()")
        for warning in filter(None, (doubts, training.space.merge_note())):
            warnings.warn(warning, stacklevel=2)
        return self.fit_quietly(training).keep_loads(training)

    def keep_loads(self, training: Snapshots) -> Self:
        """Store the solver's loads of the training cases, against which `gradient` is checked."""
        loads = training_loads(training) if training.has_loads else None
        return self.adopt(self.parts_, dataclasses.replace(self.context_, case_loads=loads))

    def fit_quietly(self, training: Snapshots) -> Self:
        """Fit without warnings, and without storing the solver's loads."""
        check_training(training)
        # BLAS's own threads spin between calls and take a core from ours, so they pay off only
        # on large problems.
        blas = serial_blas() if len(training) <= EXACT_CASES else nullcontext()
        with training.cache.fit_lock, blas:
            context = context_of(training)
            return self.adopt(self._fit_parts(training, context), context)

    def adopt(self, parts: Parts, context: Context) -> Self:
        """Take on fitted parts, which are fresh or come from a cache or a file."""
        self.parts_, self.context_ = parts, context
        vars(self).pop("_case_slopes", None)
        return self

    def predict(self, alpha: float, mach: float, **others: float) -> Prediction:
        """Predict the flow at one condition.

        Parameters
        ----------
        alpha : float
            Angle of attack, in degrees.
        mach : float
            Mach number of the freestream.
        **others : float
            Any further parameters of the data, in its units.

        Returns
        -------
        Prediction

        Raises
        ------
        MsdError
            If the model is not fitted, or a parameter is missing, unknown or no number.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> model.predict(3, 0.75).extrapolated, model.predict(3, 0.95).extrapolated
        (False, True)
        """
        return next(self.predictions(self._point(alpha, mach, others)[None]))

    def predict_many(
        self, alphas: Any, machs: Any = None, *, fields: bool = True, **others: Any
    ) -> Predictions:
        """Predict the flow at many conditions.

        Parameters
        ----------
        alphas : float, array of shape (case,), or table
            Angles of attack in degrees; or a DataFrame or dict with a column for each parameter.
        machs : float or array, shape (case,)
            Mach numbers. Single numbers are repeated.
        fields : bool
            Whether to keep the fields. Walls and loads alone are much faster with `RefinedModel`.
        **others : float or array, shape (case,)
            Any further parameters of the data.

        Returns
        -------
        Predictions

        Raises
        ------
        MsdError
            If a parameter is missing, lengths differ, or the fields are too many to hold.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> model.predict_many([1, 2, 3], 0.75, fields=False).loads.lift.round(1)
        array([0.5, 0.7, 0.8])
        """
        space = self.space_
        columns = space.columns_of(alphas) if is_table(alphas) else {"alpha": alphas}
        points = space.conditions(columns | ({} if machs is None else {"mach": machs}) | others)
        grid = self.domain_.grid
        if fields and len(points) * grid.size > _MAX_VALUES:
            raise MsdError(f"{len(points):,} fields are too many to hold. Give fields=False.")
        cp = np.empty((len(points), *grid.shape), dtype=np.float32) if fields else None
        walls = self._walls(points)

        def keep(index: int, prediction: Prediction) -> tuple[Wall, Loads | None]:
            if cp is not None:
                np.divide(prediction.values, prediction.scale, out=cp[index])
            return walls[index] if walls else prediction.wall_and_loads()

        rows = walls if walls and not fields else self.each(points, keep, "Predicting")
        return Predictions.of(points, cp, rows, self.context_)

    def gradient(self, alpha: float, mach: float, **others: float) -> dict[str, Loads]:
        """Return the derivatives of lift, drag and moment.

        Parameters
        ----------
        alpha : float
            Angle of attack, in degrees.
        mach : float
            Mach number of the freestream.
        **others : float
            Any further parameters of the data, in its units.

        Returns
        -------
        dict of str to Loads
            By parameter, per unit of that parameter: per degree, for α.

        Raises
        ------
        MsdError
            If the modelled field is no pressure.

        Warns
        -----
        UserWarning
            Where the result contradicts the neighbouring training cases.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> round(model.gradient(2, 0.7)["alpha"].lift, 1)
        0.2
        """
        point, space = self._point(alpha, mach, others), self.context_.space
        self.context_.quantity.check_loads()
        ahead, behind = space.around(point, self._difference_step())
        changes = np.subtract(*np.split(self.loads_at(np.vstack([ahead, behind])), 2))
        slopes = changes / (ahead - behind).diagonal()[:, None]
        if not self._interpolates_loads and (
            found := self._case_slopes.contradiction(point, slopes)
        ):
            warnings.warn(
                f"At {describe(space.named(point))}, the {self.name} model's {found}. Do not "
                "optimize with it; use RefinedModel at its default regression.",
                stacklevel=2,
            )
        return {name: Loads(*row) for name, row in zip(space.names, slopes.tolist(), strict=True)}

    def pod(self, ensemble: str | None = None) -> Any:
        """Return the POD of one ensemble: a snapshot is about `mean + coefficients · modes`.

        Parameters
        ----------
        ensemble : str, optional
            One of `ensembles_`; by default the first.

        Returns
        -------
        xarray.Dataset
            `mean` (y, x), orthonormal `modes` (mode, y, x), `coefficients` (case, mode) with each
            case's parameters, and all `singular_values` and their `energy_fraction` (order).
            Aligned ensembles have (along, across) for (y, x). Values are Cp in `RefinedModel`, and
            p in the others. A model from a file before version 3 has no coefficients.

        Raises
        ------
        MsdError
            If the model has no such ensemble.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> pod = model.pod("mollified")
        >>> pod["modes"].dims, pod["coefficients"].sizes["case"]
        (('mode', 'y', 'x'), 341)
        """
        name = self.checked_ensemble(ensemble)
        pod, table = self.pods()[name], FlowTable(attributes={"ensemble": name})
        is_on_grid = name == self.ensembles_[0]
        table.add_pod(pod, ("y", "x") if is_on_grid else ("along", "across"))
        if is_on_grid:
            for axis in "xy":
                table.add(axis, [axis], getattr(self.domain_.grid, axis))
        if pod.coefficients is not None:
            table.add_conditions(self.context_.space.select(self._cases_of(name)))
        return table.to_xarray()

    def _cases_of(self, ensemble: str) -> Any:
        """Return the indices of the training cases that an ensemble holds."""
        return slice(None)

    def loads_at(self, points: Array) -> Array:
        """Return lift, drag and moment at these conditions, as (condition, load)."""
        return np.array(
            self.each(points, lambda _, each: dataclasses.astuple(each.loads), "Predicting")
        )

    def predictions(self, points: Array) -> Iterator[Prediction]:
        """Yield the prediction at each condition. All are computed as one batch."""
        for point, pieces in zip(
            points, self._assemble(self.context_.space.scaled(points)), strict=True
        ):
            yield self._finish(point, pieces)

    def stream(self, points: Array, with_parts: bool = True) -> Iterator[FlowTable]:
        size = max(_BATCH_VALUES // self.domain_.grid.size, 1)
        for start in range(0, len(points), size):
            batch = points[start : start + size]
            walls = self._walls(batch)  # far quicker together than one by one
            for k, prediction in enumerate(self.predictions(batch)):
                yield prediction.table(with_parts, walls[k] if walls else None)

    def fronts_in(self, tables: Sequence[Table]) -> dict[str, LabelledArray]:
        return shock_variables(tables, self.context_)

    def probe(self, readings: Any, field: str | None = None) -> Probe:
        from .taps import probe_of  # the readers are slow to import

        if field not in (None, *self.field_names_):
            raise MsdError(f"There is no field {field!r}. This model has {self.field_names_[0]}.")
        return probe_of(self, readings, getattr(self, "error_bars_", None))

    def walls_at(self, points: Array) -> Sequence[tuple[Wall, Loads | None]]:
        """Return the wall at each condition, and the loads if the field is the pressure."""
        return self._walls(points) or self.each(
            points, lambda _, each: each.wall_and_loads(), "Predicting"
        )

    def each(
        self, points: Array, use: Callable[[int, Prediction], Result], task: str
    ) -> list[Result]:
        """Return `use(index, prediction)` for every condition, computed in batches and threads."""
        size = max(min(_BATCH_VALUES // self.domain_.grid.size, -(-len(points) // 2)), 1)

        def batch(start: int) -> list[Result]:
            predictions = self.predictions(points[start : start + size])
            return [use(index, each) for index, each in enumerate(predictions, start)]

        batches = map_threads(batch, range(0, len(points), size), task)
        return [result for results in batches for result in results]

    def compare(
        self, cases: Snapshots, measure: Callable[[Prediction, Snapshot], Result], task: str = ""
    ) -> list[Result]:
        """Predict every case, and measure the prediction against its snapshot."""
        self.check_fitted()
        if not len(cases):
            raise MsdError("There are no cases to evaluate. Mark some cases as 'test'.")
        if self.domain_.grid != cases.domain.grid:
            raise MsdError("The model and the snapshots are on different grids. Use one for both.")
        columns = dict(zip(cases.space.names, cases.parameters.T, strict=True))
        return self.each(
            self.context_.space.conditions(columns),
            lambda index, prediction: measure(prediction, cases[index]),
            task or f"Evaluating the {self.name} model",
        )

    @abstractmethod
    def pods(self) -> dict[str, Pod]:
        """Return the POD of each ensemble, by name."""

    @abstractmethod
    def regression_counts(self) -> dict[str, int]:
        """Return how many quantities of each kind are regressed."""

    @abstractmethod
    def _fit_parts(self, training: Snapshots, context: Context) -> Parts: ...

    @abstractmethod
    def _assemble(self, points: Array) -> Iterator[Assembly]:
        """Yield the pieces of the prediction at each point, given in the space's coordinates."""

    @property
    def _interpolates_loads(self) -> bool:
        return False

    @cached_property
    def _case_slopes(self) -> CaseSlopes:
        """The slopes of the loads between training cases.

        Files before version 3 lack the solver's loads, so the model's own stand in.
        """
        loads = self.context_.case_loads
        return CaseSlopes(
            self.context_.space, self.loads_at(self.parameters_) if loads is None else loads
        )

    def _walls(self, points: Array) -> list[tuple[Wall, Loads]] | None:
        """Return the wall and loads at each condition, or None if they need the fields."""
        return None

    def _difference_step(self) -> float:
        """Return the step of `gradient`, as a share of each parameter's range.

        It is this large because fields are in single precision.
        """
        return 1e-3

    def _scale(self, point: Array) -> float:
        """Return the number that divides the modelled field to give Cp."""
        context = self.context_
        return context.quantity.scale(point.item(context.space.axis("mach")))

    def _point(self, alpha: float, mach: float, others: dict[str, float]) -> Array:
        return self.space_.condition({"alpha": alpha, "mach": mach, **others})

    def _finish(self, point: Array, pieces: Assembly) -> Prediction:
        """Add the pieces up, and move them from the mean airfoil to this condition's own."""
        context, scale, solver = self.context_, self._scale(point), None
        mollified, corrections = context.domain.fill(pieces.mollified), pieces.corrections
        values = _total(mollified, [context.domain.fill(each) for each in corrections.values()])
        if pieces.solver:
            gridded = values if self.adds_to_grid else None
            solver = SolverValues(*pieces.solver, context, gridded, scale)
        if slide := context.slide(point):
            corrections = {name: slide.to_physical(each) for name, each in corrections.items()}
            values = slide.to_physical(values)
            if solver:
                slide.correct_near_wall(values, solver.model.cloud, solver.on_cloud * scale)
            mollified = _total(values, [-each for each in corrections.values()])
        frames, presence = pieces.frames, pieces.presence
        return Prediction(
            point=point,
            values=values,
            mollified=mollified,
            corrections=corrections,
            frames=frames,
            presence=presence,
            scale=scale,
            context=context,
            slide=slide,
            solver=solver,
        )


def _total(first: Array, others: list[Array]) -> Array:
    """Return the sum of the arrays, with one allocation at most."""
    for count, each in enumerate(others):
        first = np.add(first, each, out=first if count else None)
    return first


def check_training(training: Snapshots) -> None:
    """Raise unless these are gridded snapshots, neither too few nor too many."""
    if not isinstance(training, Snapshots):
        raise MsdError("A model is fitted to gridded snapshots. Pass to_grid(dataset).train.")
    if len(training) < MIN_TRAINING_CASES:
        raise MsdError(
            f"A model needs at least {MIN_TRAINING_CASES} training cases, and this data has "
            f"{len(training)}. Add cases; one is enough to decompose."
        )
    if len(training) > MAX_TRAINING_CASES:
        raise MsdError(
            f"{len(training):,} training cases are more than the limit of "
            f"{MAX_TRAINING_CASES:,}. Fit to a subset."
        )
