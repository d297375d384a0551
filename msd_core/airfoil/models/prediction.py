"""What a model returns: fields on its grid, and values where the solver's data lives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...numerics.parameters import Space
from ...numerics.table import Labelled
from ...support.arrays import Array
from ...support.errors import MsdError
from ..body.domain import Domain, Surface
from ..body.slide import Slide
from ..body.wall import LOADS, Loads, Wall, surface_wall
from ..data.labelled import FlowTable, SplitField, gridded_table
from ..decomposition.curved import CurvedFrame
from ..decomposition.frames import Frame
from ..parameters import describe
from .context import Context
from .solver_values import SolverValues


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(SplitField):
    """What a model's `predict` returns: values = mollified + the corrections.

    Attributes
    ----------
    values, mollified : ndarray, shape (y, x)
        The modelled field and its smooth part: the paper's p in m²/s², unless another was chosen.
    corrections : dict of str to ndarray, shape (y, x)
        The sharp corrections, by sector or side. The standard model has none.
    cp, cp_mollified, cp_sharp : ndarray, shape (y, x)
        The field and its parts divided by `scale`: Cp, or that other field.
    scale : float
        The kinematic dynamic pressure, or 1.
    field_name : str
        "cp" for the pressure, or the name of the other field.
    frames : dict of str to Frame or CurvedFrame
        The frame of each correction.
    presence : dict of str to float
        How likely a shock is in each sector or side, from 0 to 1.
    wall : Wall
        The field along the airfoil.
    loads : Loads
        Lift, drag and moment. Raises `MsdError` if the field is not the pressure.
    domain : Domain
        The grid, and the airfoil at this condition.
    condition : dict of str to float
        The parameters; `label` has them as text.
    extrapolated : bool
        Whether they are beyond a range, or over half a spacing from the cases' convex hull.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> model.predict(3, 0.75).label
    'α = 3.00°, M∞ = 0.750'
    """

    point: Array
    values: Array  # the paper's pressure p, on (y, x)
    mollified: Array
    corrections: dict[str, Array]
    frames: dict[str, Frame | CurvedFrame]
    presence: dict[str, float]
    scale: float  # divide by this for Cp
    context: Context
    slide: Slide | None
    solver: SolverValues | None  # if None, everything is read from the grid

    def __repr__(self) -> str:
        outside = ", extrapolated" if self.extrapolated else ""
        where = f"at {self.label}{outside}, on {self.domain.grid}"
        if not self.context.quantity.is_pressure:
            return f"<Prediction of {self.field_name} {where}>"
        return f"<Prediction {where}>\n{self.loads}"

    @property
    def field_name(self) -> str:
        return self.context.quantity.name

    @property
    def condition(self) -> dict[str, float]:
        return self.context.space.named(self.point)

    @property
    def label(self) -> str:
        return describe(self.condition)

    @property
    def alpha(self) -> float:
        return self.condition["alpha"]

    @property
    def mach(self) -> float:
        return self.condition["mach"]

    @property
    def domain(self) -> Domain:
        return self.slide.domain if self.slide else self.context.domain

    @cached_property
    def extrapolated(self) -> bool:
        return self.context.space.is_outside(self.point)

    @property
    def cp_corrections(self) -> dict[str, Array]:
        return {name: field / self.scale for name, field in self.corrections.items()}

    @cached_property
    def wall(self) -> Wall:
        if self.solver:
            return self.solver.wall(self.domain.outline, self.alpha)
        if self.context.stations is None:
            return surface_wall(self.cp, self.domain)
        cp = self.along_wall(self.values) / self.scale
        return replace(self.context.wall_on(self.domain.outline), cp=cp)

    @cached_property
    def loads(self) -> Loads:
        self.context.quantity.check_loads()
        return (self.solver and self.solver.loads) or self.wall.loads(self.alpha)

    def along_wall(self, field: Array) -> Array:
        """Interpolate a field on this grid to the points of `wall`."""
        return self._sampling.sample(field)

    @cached_property
    def _sampling(self) -> Surface:
        if self.slide and self.context.stations:
            return self.context.stations.sampling(self.domain)
        return self.context.sampling

    def at(self, x: Any, y: Any) -> Array:
        """Return the field at any points. `RefinedModel` adds what the grid misses near the wall.

        Parameters
        ----------
        x, y : float or array
            The coordinates in chords, with shapes that broadcast.

        Returns
        -------
        ndarray
            Cp, and NaN outside the grid's window.

        Raises
        ------
        MsdError
            If x or y is not numeric, or their shapes disagree.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> model.predict(3, 0.75).at([0.3, 9], 0.2).round(1)
        array([-1., nan])
        """
        try:
            x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        except (TypeError, ValueError) as error:
            raise MsdError("Give x and y as numbers, or as arrays of one shape.") from error
        cp, inside = np.full(x.shape, np.nan), self.domain.grid.holds(x, y)
        points = np.column_stack([x[inside], y[inside]])
        if self.solver:
            points = self.slide.to_base(points) if self.slide else points
            cp[inside] = self.solver.model.cloud.interpolate(self.solver.on_cloud, points)
        else:
            cp[inside] = self.domain.grid.sample(self.cp, *points.T)
        return cp

    def wall_and_loads(self) -> tuple[Wall, Loads | None]:
        """Return the wall, and the loads if the field is the pressure."""
        return self.wall, self.loads if self.context.quantity.is_pressure else None

    def table(
        self, with_parts: bool = True, known: tuple[Wall, Loads | None] | None = None
    ) -> FlowTable:
        """Return the prediction as labelled arrays. `known` is `wall_and_loads`, if at hand."""
        names = ("cp", "cp_mollified", "cp_sharp") if with_parts else ("cp",)
        fields = {name: getattr(self, name) for name in names}
        table = gridded_table(fields, self.domain, self.condition, self.context.space.parameters)
        table.add_wall(*(known or self.wall_and_loads()))
        if with_parts:
            table.add("extrapolated", [], self.extrapolated)
        return table.of_field(self.field_name)


@dataclass(frozen=True, eq=False, repr=False)
class Walls:
    """The walls of several predictions. Each array is (case, point)."""

    x: Array
    y: Array
    cp: Array

    def __repr__(self) -> str:
        return f"<Walls: {len(self.cp)} of {self.cp.shape[1]} points>"


@dataclass(frozen=True, eq=False, repr=False)
class Predictions(Labelled):
    """What a model's `predict_many` returns.

    Attributes
    ----------
    parameters : ndarray, shape (case, parameter)
        The conditions.
    cp : ndarray, shape (case, y, x), or None
        The fields, unless they were skipped.
    wall : object
        `x`, `y` and `cp`, each of shape (case, point).
    loads : Loads
        Each load is an array (case,). Raises `MsdError` if the field is not the pressure.
    extrapolated : ndarray of bool, shape (case,)
        As in `Prediction`.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> model.predict_many({"alpha": [1, 2], "mach": [0.7, 0.8]}).cp.shape
    (2, 100, 100)
    """

    parameters: Array  # (case, parameter)
    cp: Array | None  # (case, y, x), unless the fields were skipped
    wall: Walls
    known_loads: Loads | None
    context: Context

    @classmethod
    def of(
        cls,
        points: Array,
        cp: Array | None,
        rows: Sequence[tuple[Wall, Loads | None]],
        context: Context,
    ) -> "Predictions":
        """Stack the wall and the loads of each condition, which `rows` holds."""
        walls = (np.array([getattr(wall, name) for wall, _ in rows]) for name in ("x", "y", "cp"))
        columns: Any = (np.array([getattr(each, name) for _, each in rows]) for name in LOADS)
        loads = Loads(*columns) if context.quantity.is_pressure else None
        return cls(parameters=points, cp=cp, wall=Walls(*walls), known_loads=loads, context=context)

    @property
    def loads(self) -> Loads:
        self.context.quantity.check_loads()
        return cast(Loads, self.known_loads)

    def __len__(self) -> int:
        return len(self.parameters)

    def __repr__(self) -> str:
        fields = "without fields" if self.cp is None else f"on {self.context.domain.grid}"
        return f"<Predictions at {len(self)} conditions, {fields}>"

    @cached_property
    def extrapolated(self) -> Array:
        return np.array([self.context.space.is_outside(point) for point in self.parameters])

    def table(self) -> FlowTable:
        table = FlowTable()
        table.add_conditions(Space(self.context.space.parameters, self.parameters))
        if self.cp is not None:
            table.add("cp", ["case", "y", "x"], self.cp)
            for axis in "xy":
                table.add(axis, [axis], getattr(self.context.domain.grid, axis))
        for name in ("x", "y", "cp"):
            table.add(f"wall_{name}", ["case", "wall"], getattr(self.wall, name))
        for name in LOADS if self.known_loads else ():
            table.add(name, ["case"], getattr(self.loads, name))
        table.add("extrapolated", ["case"], self.extrapolated)
        return table.of_field(self.context.quantity.name)
