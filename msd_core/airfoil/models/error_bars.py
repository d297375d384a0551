"""Bands around an airfoil's field, its wall, its shocks and its loads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.error_model import BandShape, ErrorModel
from ...support.arrays import Array
from ..body.wall import LOADS
from ..body.wall_shocks import wall_shocks
from .prediction import Prediction

KINDS = ("field", "surface", "wall", "position", "relative_l2", *LOADS)


@dataclass(frozen=True, eq=False, repr=False)
class Band:
    """Half-widths within which the truth lies, value by value, with probability `level`.

    Attributes
    ----------
    level : float
        That probability, from 0.5 to 0.99.
    cp : ndarray, shape (y, x)
        The half-width around the field.
    wall_cp, surface_cp : ndarray, shape (point,)
        The half-widths at the points of the prediction's `wall`, and of its `domain.surface`.
    lift, drag, moment : float
        Their half-widths. NaN without loads, and for a model from a file of version 1.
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
        The half-widths around the fields, or None if the fields were skipped.
    wall_cp : ndarray, shape (case, point)
        As in `Band`. So are `level` and `surface_cp`.
    lift, drag, moment, expected_error : ndarray, shape (case,)
        As in `Band`.
    shocks : dict of str to ndarray, shape (case, 2)
        The interval of x by surface, and NaN where that surface has no shock.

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
    surface_cp: list[Array]  # a list, since the points differ where shapes do
    shocks: dict[str, Array]  # (case, 2); NaN where that surface has no shock
    expected_error: Array
    wall_cp: Array
    lift: Array
    drag: Array
    moment: Array

    @classmethod
    def of(cls, bands: Sequence[Band], has_fields: bool) -> "Bands":
        """Stack the bands of single predictions."""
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
class ErrorBars(ErrorModel):
    """The calibrated error model of an airfoil, which gives each prediction its `Band`."""

    def band(self, prediction: Prediction, level: float) -> Band:
        where = self.factors_at(prediction.context.space, prediction.point, level)
        steep = log_steepness(self.shape, prediction)

        def number(kind: str, level: float = level) -> float:
            return self.half_width(kind, where, level).item() if kind in self.kinds else np.nan

        half, shocks = number("position"), {}
        if np.isfinite(half):
            shocks = wall_shocks(prediction.wall, prediction.mach)
        on_wall = "wall" if "wall" in self.kinds else "surface"
        return Band(
            level=level,
            cp=self.half_width("field", where, level, steep),
            surface_cp=self.half_width(
                "surface", where, level, prediction.domain.surface.sample(steep)
            ),
            shocks={side: (x - half, x + half) for side, (x, _) in shocks.items()},
            expected_error=number("relative_l2", 0.5),
            wall_cp=self.half_width(on_wall, where, level, prediction.along_wall(steep)),
            **{name: number(name) for name in LOADS},
        )


def log_steepness(shape: BandShape, prediction: Prediction) -> Array:
    """Return the logarithm of a prediction's local slope (y, x), on which its band depends."""
    grid = prediction.domain.grid
    sharp = np.gradient(prediction.cp_sharp, grid.dx, axis=1)
    along_y, along_x = np.gradient(prediction.cp_mollified, grid.dy, grid.dx)
    return shape.log_steepness(np.abs(sharp), np.sqrt(along_x**2 + along_y**2))
