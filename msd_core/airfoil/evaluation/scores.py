"""A model's errors on a set of snapshots, case by case."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...numerics.parameters import Space
from ...numerics.table import Labelled
from ...support.arrays import Array
from ..body.metrics import relative_l2, surface_mae
from ..data.labelled import FlowTable
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.sectors import SECTORS
from ..models.model import Model
from ..models.prediction import Prediction
from .features import shock_features

METRICS = ("rel_l2", "cp_mae")  # the paper's, grid against grid
SOLVER_METRICS = ("wall_cp_mae", "lift_error", "drag_error", "solver_l2")
_BY_SECTOR = ("position_error", "centroid_error", "jump_error", "missed", "false")
_MAX_POINTS = 20_000  # a prediction is compared with the solver at up to this many mesh points


@dataclass(frozen=True, eq=False, repr=False)
class Scores(Labelled):
    """What `evaluate` returns: errors by case.

    `means()` gives the means of the first group below by name, and `solver_means()` of the second.

    Attributes
    ----------
    rel_l2, cp_mae : ndarray, shape (case,)
        The paper's errors on the grid: relative L2, and the mean absolute error of surface Cp.
    solver_l2, wall_cp_mae, lift_error, drag_error : ndarray, shape (case,)
        The errors against the solver's own values. NaN if the field is not the pressure.
    position_error, centroid_error : ndarray, shape (case, sector)
        The error of a shock feature's centroid in chords, along x and as a distance. NaN where
        either field lacks the feature.
    jump_error : ndarray, shape (case, sector)
        The error of a shock feature's jump in Cp.
    missed, false : ndarray of bool, shape (case, sector)
        Features that the model lacks, and those that it makes up.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> msd.evaluate(model, snapshots.test).position_error.shape
    (100, 4)
    """

    l2_name: ClassVar[str] = "relative L2"

    rel_l2: Array
    cp_mae: Array
    reference_features: Array
    predicted_features: Array
    wall_cp_mae: Array  # from here on, against the solver's own values
    lift_error: Array
    drag_error: Array
    solver_l2: Array  # relative L2 at its points within the window
    space: Space
    model: str

    def __repr__(self) -> str:
        means = (
            f"{name} {value:.3g}" for name, value in (self.means() | self.solver_means()).items()
        )
        return f"<Scores of the {self.model} model on {len(self.rel_l2)} cases>\n{', '.join(means)}"

    def solver_means(self) -> dict[str, float]:
        return {name: float(getattr(self, name).mean()) for name in SOLVER_METRICS}

    def table(self) -> FlowTable:
        table = FlowTable(attributes={"model": self.model})
        table.add_conditions(self.space)
        for name in (*METRICS, *SOLVER_METRICS, *_BY_SECTOR):
            table.add(name, ["case", "sector"][: 1 + (name in _BY_SECTOR)], getattr(self, name))
        table.add("sector", ["sector"], SECTORS)
        return table

    def means(self) -> dict[str, float]:
        return {name: float(getattr(self, name).mean()) for name in METRICS}

    def typical_and_worst(self) -> dict[str, int]:
        """Return the indices of the typical case and of the worst case in each of the METRICS.

        The typical case has the median relative L2 error.
        """
        typical = np.argsort(self.rel_l2)[len(self.rel_l2) // 2]
        return {"typical": int(typical)} | {
            key: int(getattr(self, key).argmax()) for key in METRICS
        }

    @property
    def position_error(self) -> Array:
        """The signed streamwise error of the centroid, (case, sector)."""
        return (self.predicted_features - self.reference_features)[..., 0]

    def median_position_error(self) -> Array:
        """Return the median position error by sector.

        It is NaN where no case has a shock in both the prediction and the reference.
        """
        return np.ma.median(np.ma.masked_invalid(self.position_error), axis=0).filled(np.nan)

    @property
    def centroid_error(self) -> Array:
        return np.linalg.norm((self.predicted_features - self.reference_features)[..., :2], axis=-1)

    @property
    def jump_error(self) -> Array:
        return (self.predicted_features - self.reference_features)[..., 2]

    @property
    def missed(self) -> Array:
        return _has_feature(self.reference_features) & ~_has_feature(self.predicted_features)

    @property
    def false(self) -> Array:
        return ~_has_feature(self.reference_features) & _has_feature(self.predicted_features)


def evaluate(model: Model[Any], snapshots: Snapshots) -> Scores:
    def features(cp: Array, snapshot: Snapshot) -> Array:
        table = np.full((len(SECTORS), 3), np.nan)
        for name, feature in shock_features(cp, snapshot.domain, model.settings).items():
            table[SECTORS.index(name)] = feature.x, feature.y, feature.jump
        return table

    def score(prediction: Prediction, snapshot: Snapshot) -> dict[str, Any]:
        cp, reference = prediction.cp, snapshot.values / snapshot.scale
        # A user's own field has no counterpart among the solver's pressures.
        none = dict.fromkeys(SOLVER_METRICS, np.nan)
        return {
            **dict(zip(METRICS, grid_errors(cp, reference, snapshot), strict=True)),
            **(_solver_errors(prediction, snapshot) if snapshots.has_loads else none),
            "reference_features": features(reference, snapshot),
            "predicted_features": features(cp, snapshot),
        }

    rows = model.compare(snapshots, score)
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return Scores(**columns, space=snapshots.space, model=model.name)


def field_errors(model: Model[Any], snapshots: Snapshots) -> Array:
    """Return only the errors named in METRICS, as (case, metric)."""

    def measure(prediction: Prediction, snapshot: Snapshot) -> tuple[float, float]:
        error, on_surface = grid_errors(prediction.values, snapshot.values, snapshot)
        return error, on_surface / snapshot.scale

    return np.array(model.compare(snapshots, measure))


def grid_errors(cp: Array, reference: Array, snapshot: Snapshot) -> tuple[float, float]:
    """Return the relative L2 error, and the mean absolute error along the surface."""
    return relative_l2(cp, reference, snapshot.domain), surface_mae(cp, reference, snapshot.domain)


def _solver_errors(prediction: Prediction, snapshot: Snapshot) -> dict[str, float]:
    """Return the SOLVER_METRICS of one prediction, by name."""
    case, wall = snapshot.case, snapshot.wall
    ours, true = prediction.loads, wall.loads(case.alpha)
    inside = np.flatnonzero(snapshot.domain.grid.holds(*case.points.T))
    if len(inside) > _MAX_POINTS:
        inside = np.sort(np.random.default_rng(0).choice(inside, _MAX_POINTS, replace=False))
    gap = np.linalg.norm(prediction.at(*case.points[inside].T) - case.cp[inside])
    return {
        "wall_cp_mae": prediction.wall.error(wall),
        "lift_error": abs(ours.lift - true.lift),
        "drag_error": abs(ours.drag - true.drag),
        "solver_l2": float(gap / (np.linalg.norm(case.cp[inside]) or 1)),
    }


def _has_feature(features: Array) -> Array:
    return np.isfinite(features[..., 0])
