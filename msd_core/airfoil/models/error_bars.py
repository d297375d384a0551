"""Bands around a prediction, and the error to expect at any condition.

An error is modelled as difficulty × distance factor × a random factor. The first two depend on
the condition, and the factor's quantiles on how steep the predicted field is at that place.
`calibration` estimates the parts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...numerics.parameters import Space
from ...numerics.spline import Design, ErrorFactors
from ...support.common import Array, MsdError
from ..body.wall import LOADS
from ..body.wall_shocks import wall_shocks
from .prediction import Prediction

KINDS = ("field", "surface", "wall", "position", "relative_l2", *LOADS)
_FLAT = np.zeros(1)  # the steepness of a quantity that has none
_CANDIDATES = 3721  # conditions among which the next cases are chosen


@dataclass(frozen=True, eq=False, repr=False)
class Band:
    """Half-widths within which the truth lies, value by value, with probability `level`.

    Attributes
    ----------
    level : float
        From 0.5 to 0.99.
    cp : ndarray, shape (y, x)
        Around the field.
    wall_cp, surface_cp : ndarray, shape (point,)
        At the points of the prediction's `wall`, and of its `domain.surface`.
    lift, drag, moment : float
        NaN without loads, and for a model from a file of version 1.
    shocks : dict of str to tuple
        The interval of x, in chords, where a shock meets the "upper" or "lower" surface.
    expected_error : float
        The median relative L2 error to expect.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> training = snapshots.train.select(snapshots.train.parameters[:, 0] <= 3)
    >>> model = msd.RefinedModel().fit(training).calibrate(training)
    >>> list(model.band(model.predict(2, 0.75)).shocks)
    ['upper']
    """

    level: float
    cp: Array  # half-width on (y, x)
    surface_cp: Array  # half-width at the points of `domain.surface`
    shocks: dict[str, tuple[float, float]]  # interval of x where a shock meets each surface
    expected_error: float  # relative L2
    wall_cp: Array  # half-width at the points of `prediction.wall`
    lift: float  # half-widths; NaN without loads, and for a model from a file of version 1
    drag: float
    moment: float

    def __repr__(self) -> str:
        return (
            f"<Band at {self.level:.0%}: lift ± {self.lift:.2g}, drag ± {self.drag:.2g}; "
            f"expected relative L2 {self.expected_error:.2g}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Bands:
    """The error bars of `Predictions`. `bands[k]` is the `Band` of one case.

    Attributes
    ----------
    cp : ndarray, shape (case, y, x), or None
        Unless the fields were skipped.
    wall_cp : ndarray, shape (case, point)
        As in `Band`, like `level` and `surface_cp`.
    lift, drag, moment, expected_error : ndarray, shape (case,)
        As in `Band`.
    shocks : dict of str to ndarray, shape (case, 2)
        NaN where that surface has no shock.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> training = snapshots.train.select(snapshots.train.parameters[:, 0] <= 3)
    >>> model = msd.RefinedModel().fit(training).calibrate(training)
    >>> model.band(model.predict_many([1, 2], 0.75)).lift.shape
    (2,)
    """

    level: float
    cp: Array | None  # unless the fields were skipped
    surface_cp: list[Array]  # whose points differ where shapes do
    shocks: dict[str, Array]  # (case, 2); NaN where that surface has no shock
    expected_error: Array
    wall_cp: Array
    lift: Array
    drag: Array
    moment: Array

    @classmethod
    def of(cls, bands: Sequence[Band], has_fields: bool) -> "Bands":
        names = "expected_error", "wall_cp", *LOADS
        sides = dict.fromkeys(side for each in bands for side in each.shocks)
        return cls(
            level=bands[0].level,
            cp=np.array([each.cp for each in bands]) if has_fields else None,
            surface_cp=[each.surface_cp for each in bands],
            shocks={k: np.array([b.shocks.get(k, (np.nan,) * 2) for b in bands]) for k in sides},
            **{name: np.array([getattr(each, name) for each in bands]) for name in names},
        )

    def __len__(self) -> int:
        return len(self.lift)

    def __getitem__(self, case: int) -> Band:
        names = "surface_cp", "expected_error", "wall_cp", *LOADS
        shocks = {side: each[case].tolist() for side, each in self.shocks.items()}
        return Band(
            level=self.level,
            cp=np.empty((0, 0)) if self.cp is None else self.cp[case],
            shocks={side: (low, high) for side, (low, high) in shocks.items() if low <= high},
            **{name: getattr(self, name)[case] for name in names},
        )

    def __repr__(self) -> str:
        return f"<Bands at {self.level:.0%}, of {len(self)} predictions>"


@dataclass(frozen=True, eq=False)
class BandShape:
    """The constants of the error model. A model stores them."""

    levels: tuple[float, ...] = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
    neighbours: int = 6  # held-out cases that set the width of the average of their errors
    smooth_share: float = 0.05  # of the mollified field's slope, in the steepness
    spread: int = 2  # cells to each side, since a misplaced shock also errs beside its prediction

    def __post_init__(self) -> None:
        if not 0 <= self.spread < 8:
            raise ValueError("the spread is out of range")

    def log_steepness(self, prediction: Prediction) -> Array:
        """Mostly the slope of the sharp correction: the nose is steep too, but does not move."""
        grid = prediction.domain.grid
        sharp = np.gradient(prediction.cp_sharp, grid.dx, axis=1)
        along_y, along_x = np.gradient(prediction.cp_mollified, grid.dy, grid.dx)
        slope = np.abs(sharp) + self.smooth_share * np.sqrt(along_x**2 + along_y**2)
        widened = self._filtered(self._filtered(slope, np.maximum), np.add)
        return np.log(np.maximum(widened / (2 * self.spread + 1) ** 2, 1e-6))

    def _filtered(self, field: Array, combine: Callable[..., Array]) -> Array:
        (ny, nx), width = field.shape, 2 * self.spread + 1
        padded = np.pad(field, self.spread, mode="symmetric")
        rows = reduce(combine, (padded[k : k + ny] for k in range(width)))
        return reduce(combine, (rows[:, k : k + nx] for k in range(width)))

    def average(
        self, known: Array, logarithms: Array, at: Array, leave_out: Array | None = None
    ) -> Array:
        """The geometric mean, around each point `at`, of values at `known` points."""
        squared = sum(np.square(a[:, None] - b) for a, b in zip(at.T, known.T, strict=True))
        squared = np.where(False if leave_out is None else leave_out, 1e6, squared)
        nearest = np.sort(squared, axis=1)[:, : self.neighbours]
        width = nearest.mean(axis=1, keepdims=True) + 1e-12
        weights = np.exp(-(squared - nearest[:, :1]) / width)
        return np.exp(weights @ logarithms / weights.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Quantiles:
    """The error of one kind of value. The tables are (level, steepness)."""

    points: Array  # held-out cases, in the design's coordinates
    difficulties: Array  # the logarithm of their mean error per unit of distance_factor
    steepness: Array  # ascending logarithms
    factors: Array  # of the interpolation error, over difficulty × distance_factor
    floors: Array  # of the error that POD leaves even at a training case


@dataclass(frozen=True, eq=False)
class ErrorBars:
    design: Design
    shape: BandShape
    kinds: dict[str, Quantiles]  # lacks those that too few cases have

    def band(self, prediction: Prediction, level: float) -> Band:
        lowest, *_, highest = self.shape.levels
        if not lowest <= level <= highest:
            raise MsdError(f"A band's level must be from {lowest} to {highest}, not {level}.")
        where, steep = (
            self.design.error_factors(prediction.context.space.scaled(prediction.point)[None]),
            self.shape.log_steepness(prediction),
        )

        def number(kind: str, level: float = level) -> float:
            return self._half_width(kind, where, level).item() if kind in self.kinds else np.nan

        half, shocks = number("position"), {}
        if np.isfinite(half):
            shocks = wall_shocks(prediction.wall, prediction.mach)
        on_wall = "wall" if "wall" in self.kinds else "surface"
        return Band(
            level=level,
            cp=self._half_width("field", where, level, steep),
            surface_cp=self._half_width(
                "surface", where, level, prediction.domain.surface.sample(steep)
            ),
            shocks={side: (x - half, x + half) for side, (x, _) in shocks.items()},
            expected_error=number("relative_l2", 0.5),
            wall_cp=self._half_width(on_wall, where, level, prediction.along_wall(steep)),
            **{name: number(name) for name in LOADS},
        )

    def expected_error(self, space: Space, conditions: Array, added: Array | None = None) -> Array:
        """The median relative L2 error at each condition, if CFD were also run at `added`."""
        design = self.design if added is None else self.design.with_cases(space.scaled(added))
        return self._half_width("relative_l2", design.error_factors(space.scaled(conditions)), 0.5)

    def error_map(self, space: Space, point: Array, across: int, up: int, side: int = 80) -> Array:
        """The expected error (up, across) over two parameters' ranges, the others as at `point`."""
        conditions = np.tile(point, (side, side, 1))
        conditions[..., across] = space.along(across, side)
        conditions[..., up] = space.along(up, side)[:, None]
        return self.expected_error(space, conditions.reshape(side**2, -1)).reshape(side, side)

    def next_cases(self, space: Space, count: int = 5) -> Array:
        """Where to run CFD next: the worst condition, then the worst once that is known, ..."""
        shares = np.random.default_rng(0).uniform(-0.05, 1.05, (_CANDIDATES, len(space.names)))
        candidates = space.at_shares(shares.clip(0, 1))
        chosen = candidates[:0]
        for _ in range(count):
            worst = self.expected_error(space, candidates, chosen).argmax()
            chosen = np.vstack([chosen, candidates[worst]])
            candidates = candidates[(candidates != candidates[worst]).any(axis=1)]
        return chosen

    def _half_width(
        self, kind: str, where: ErrorFactors, level: float, steepness: Array = _FLAT
    ) -> Array:
        """For one condition and many values, or many conditions and one value."""
        table = self.kinds[kind]
        factors, floors = (
            np.array([np.interp(level, self.shape.levels, column) for column in each.T])
            for each in (table.factors, table.floors)
        )
        difficulty = self.shape.average(table.points, table.difficulties, where.points)
        widths = np.hypot(difficulty * where.distance_factor * factors, where.noise_factor * floors)
        if len(table.steepness) == 1:
            return widths * np.ones(np.shape(steepness))
        return np.interp(steepness, table.steepness, widths)
