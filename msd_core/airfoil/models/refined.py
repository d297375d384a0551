"""Our refinement of the paper's model. docs/refined.md gives the reason for each change."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap
from typing import Any, Self, overload

import numpy as np

from ...numerics.error_model import DEVIATION_LEVEL, DEVIATIONS
from ...numerics.kernels import support_radius
from ...numerics.pod import Ensemble, Pod, analyse, sketch_key
from ...numerics.regression import Regression
from ...numerics.spline import Spline
from ...numerics.table import LabelledArray, Table
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.settings import Stage
from ...support.threads import map_threads
from ..body.slide import Slide
from ..body.wall import LOADS, Loads, Wall
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.curved import (
    CurvedFrame,
    FrameShape,
    curved_frame,
    place,
    split_along,
    weight_profile,
)
from ..decomposition.fronts import SIDES, Side, sides_of
from ..settings import Settings
from .calibration import calibrate
from .context import Context
from .error_bars import Band, Bands, ErrorBars
from .guides import FIELD, Fronts, fitters_of, fronts_of, guidance_of, guided_inputs
from .model import Assembly, Model
from .prediction import Prediction, Predictions
from .solver_values import SolverModel, fit_solver_model, predict_walls

# An interpolating regression can use the modes that a Gaussian process takes for noise, so each
# POD discards only this share of the energy that the paper's model would.
DISCARDED = {"mollified": 0.03, "sharp": 0.1, "near wall": 1e-3, "front": 1e-4, "solver": 1.0}
_WALL_BATCH_SIZE = 500
_WALL_ROW = {"upper": 0, "lower": -1}


@dataclass(frozen=True, eq=False)
class SideModel:
    """The model of one side of the airfoil: its aligned correction and its front."""

    correction: Pod
    front: Pod
    regression: Regression  # the coefficients of both, in this order


@dataclass(frozen=True, eq=False)
class RefinedParts:
    """The fitted parts of `RefinedModel`.

    All fields are Cp, which varies less with M∞ than p does. The regressions take `guided_inputs`.
    """

    guides: dict[str, Spline]
    mollified: Pod
    near_wall: Pod  # what `mollified` drops, on the few nodes that surface Cp is read from
    near_wall_nodes: Array
    presence_of: tuple[str, ...]  # sides; their presence is for information only
    regression: Regression  # the presences, then the coefficients of both PODs
    shape: FrameShape
    sides: dict[str, SideModel]  # only the sides with a shock in some training case
    solver: SolverModel | None


class RefinedModel(Model[RefinedParts]):
    """Our refinement of the paper's model, and the most accurate of the three.

    It adds to a mollified field one correction for each side of the airfoil, in a frame that bends
    with the shock, and regresses both by splines in a learned metric. Its wall and loads come from
    the solver's own values. Call `fit`, then `predict`, `predict_many` or `gradient`; for error
    bars, `calibrate` and then `band`.

    Parameters
    ----------
    settings : Settings, optional
        The settings of the method. The default is the paper's.
    **changes
        Single settings by name; see `Settings`.
        Those worth tuning are `sigma`, the kernel's width in chords, and the detector's
        thresholds `s0`, `s1`, `tau_s` and `tau_i`. Settings of the paper's frames do nothing.

    Attributes
    ----------
    ensembles_ : tuple of str
        After `fit`, the names that `pod` takes:
        "mollified", and each of the sides "upper" and "lower" that has a shock.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> prediction = model.predict(alpha=3, mach=0.75)
    >>> prediction.cp.shape, round(prediction.loads.lift, 2)
    ((100, 100), 0.83)
    """

    name = "refined"
    parts_type = RefinedParts
    error_bars_: ErrorBars | None

    def adopt(self, parts: RefinedParts, context: Context) -> Self:
        if parts is not vars(self).get("parts_"):
            self.error_bars_ = None  # any error bars belong to the previous fit
        return super().adopt(parts, context)

    def _fit_parts(self, training: Snapshots, context: Context) -> RefinedParts:
        settings, nodes = self.settings, training.domain.wall_nodes
        fronts, ensembles = fronts_of(training, settings), _ensembles(training, settings)
        fitters = fitters_of(training, settings, [FIELD, *fronts.branches])

        def truncated(ensemble: Ensemble, kind: str) -> tuple[Pod, Array]:
            pod, coefficients = ensemble.truncate(ensemble.rank_for(_energy(settings, kind)))
            return pod.compact() if kind in ("mollified", "sharp") else pod, coefficients

        mollified, smooth = truncated(ensembles["mollified"], "mollified")
        rest = analyse(ensembles["mollified"].remainder(mollified.rank, nodes))
        (near_wall, near), sides = truncated(rest, "near wall"), {}
        for name, branches in fronts.branches.items():
            correction, sharp = truncated(ensembles[name], "sharp")
            paths = training.remember(("paths", name, fronts.key), partial(analyse, branches))
            front, path = truncated(paths, "front")
            sides[name] = SideModel(correction, front, fitters[name](np.hstack([sharp, path])))

        def fit_solver() -> SolverModel:
            solver_fitters = dict.fromkeys(("mesh", *SIDES), fitters[FIELD]) | fitters
            solver_fitters |= fitters_of(training, settings, list(LOADS), fitters)
            shocks_at_wall = {
                name: each[:, 0, _WALL_ROW[name]] for name, each in fronts.branches.items()
            }
            return fit_solver_model(
                training, context, _energy(settings, "solver"), solver_fitters, shocks_at_wall
            )

        key = "solver model", fronts.key, settings.key(Stage.REGRESS, Stage.REGRESS)
        # A user's own field has no solver values, and a fold is scored on the grid alone.
        has_solver = training.has_loads and not training.is_gridded_only
        return RefinedParts(
            guides=guidance_of(training, settings).guides,
            mollified=mollified,
            near_wall=near_wall,
            near_wall_nodes=nodes,
            presence_of=tuple(SIDES),
            regression=fitters[FIELD](np.hstack([fronts.presence, smooth, near])),
            shape=FrameShape(support_radius(settings)),
            sides=sides,
            solver=training.remember(key, fit_solver) if has_solver else None,
        )

    def pods(self) -> dict[str, Pod]:
        sharp = {name: side.correction for name, side in self.parts_.sides.items()}
        return {"mollified": self.parts_.mollified, **sharp}

    def regression_counts(self) -> dict[str, int]:
        sides = self.parts_.sides.values()
        return {
            "global": self.parts_.mollified.rank + self.parts_.near_wall.rank,
            "sharp": sum(side.correction.rank for side in sides),
            "frame": sum(side.front.rank for side in sides),
            "presence": len(SIDES),
        }

    def calibrate(self, training: Snapshots) -> Self:
        """Cross-validate on the snapshots that were fitted, which makes `band` available.

        Parameters
        ----------
        training : Snapshots
            Those given to `fit`. They need seven values of M∞, or of the parameter that varies.

        Returns
        -------
        self

        Raises
        ------
        MsdError
            If they are other snapshots, or too few.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> training = snapshots.train.select(snapshots.train.parameters[:, 0] <= 3)
        >>> model = msd.RefinedModel().fit(training).calibrate(training)
        >>> model.band(model.predict(2, 0.75)).level
        0.9
        """
        self.check_fitted()
        if not np.array_equal(training.parameters, self.parameters_):
            raise MsdError("Calibrate a model on the same snapshots that it was fitted to.")
        self.error_bars_ = calibrate(self, training, guidance_of(training, self.settings).transform)
        return self

    @overload
    def band(self, prediction: Prediction, level: float = 0.9) -> Band: ...

    @overload
    def band(self, prediction: Predictions, level: float = 0.9) -> Bands: ...

    def band(self, prediction: Prediction | Predictions, level: float = 0.9) -> Band | Bands:
        """Return error bars. They hold for each value separately, within the training range only.

        Parameters
        ----------
        prediction : Prediction or Predictions
            A prediction that this model made.
        level : float
            The probability that the truth lies inside, from 0.5 to 0.99.

        Returns
        -------
        Band or Bands

        Raises
        ------
        MsdError
            If the model is not calibrated, or the level is out of range.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> training = snapshots.train.select(snapshots.train.parameters[:, 0] <= 3)
        >>> model = msd.RefinedModel().fit(training).calibrate(training)
        >>> prediction = model.predict(2, 0.75)
        >>> model.band(prediction, 0.5).lift < model.band(prediction, 0.95).lift
        True
        """
        bars = self._error_bars()
        if isinstance(prediction, Prediction):
            return bars.band(prediction, level)
        if not isinstance(prediction, Predictions):
            raise MsdError(
                "A band belongs to a prediction. Give what predict or predict_many gave."
            )
        has_fields = prediction.cp is not None

        def band(_: int, each: Prediction) -> Band:
            whole = bars.band(each, level)
            return replace(whole, cp=whole.cp.astype(np.float32) if has_fields else np.empty(0))

        return Bands.of(self.each(prediction.parameters, band, "Finding error bars"), has_fields)

    def expected_error(self, prediction: Prediction | Predictions) -> Any:
        """Return how far to trust a prediction: the median relative L2 error to expect.

        Parameters
        ----------
        prediction : Prediction or Predictions
            A prediction that this model made.

        Returns
        -------
        xarray.Dataset
            One figure for each case, under the field's name.

        Raises
        ------
        MsdError
            If the model is not calibrated.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> training = snapshots.train.select(snapshots.train.parameters[:, 0] <= 3)
        >>> model = msd.RefinedModel().fit(training).calibrate(training)
        >>> float(model.expected_error(model.predict(2, 0.75))["cp"]) < 0.02
        True
        """
        found = np.asarray(self.band(prediction).expected_error)
        about = {"long_name": "expected relative L2 error", "units": "1"}
        variable = LabelledArray(("case",) * found.ndim, found, about)
        return Table({self.field_names_[0]: variable}).to_xarray()

    def suggestions(self, count: int) -> Array:
        if not self.error_bars_:
            return super().suggestions(count)
        return self.error_bars_.next_cases(self.space_, count)

    def with_error(self, table: Table, point: Array, deviations: float) -> Table:
        band = self._error_bars().band(next(iter(self.predictions(point[None]))), DEVIATION_LEVEL)
        (field,), scale = self.field_names_, deviations / DEVIATIONS
        widths = {field: band.cp, f"wall_{field}": band.wall_cp}
        widths |= {name: np.nan_to_num(getattr(band, name)) for name in self.load_names_}
        return table.plus({name: scale * each for name, each in widths.items()})

    def _error_bars(self) -> ErrorBars:
        if self.error_bars_ is None:
            raise MsdError("This model has no error bars yet. Call calibrate(snapshots.train).")
        return self.error_bars_

    def split(self, snapshot: Snapshot) -> tuple[Array, dict[str, Array]]:
        """Split a snapshot along the fronts that this model predicts at its condition.

        Parameters
        ----------
        snapshot : Snapshot
            A case on the model's grid.

        Returns
        -------
        mollified : ndarray, shape (y, x)
            In the units of the snapshot's `values`.
        corrections : dict of str to ndarray, shape (y, x)
            By side. With `mollified` they sum to those values.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> model = msd.RefinedModel().fit(snapshots.train)
        >>> mollified, corrections = model.split(snapshots.test[0])
        >>> list(corrections)
        ['upper', 'lower']
        """
        frames = self.predict(**snapshot.case.condition).frames
        curved = {name: each for name, each in frames.items() if isinstance(each, CurvedFrame)}
        grid, sides, settings = self.domain_.grid, self._sides, self.settings
        profile, tolerance = weight_profile(settings), settings.support_tolerance
        _, aligned = split_along(snapshot.base.values, curved, sides, grid, profile, tolerance)
        corrections = {
            name: place(aligned[name], curved[name], sides[name], grid) for name in curved
        }
        if snapshot.base is not snapshot:
            slide = Slide(snapshot.domain, snapshot.base.domain)
            corrections = {name: slide.to_physical(each) for name, each in corrections.items()}
        return snapshot.values - sum(corrections.values(), np.zeros(grid.shape)), corrections

    def loads_at(self, points: Array) -> Array:
        if (solver := self.parts_.solver) is None:
            return super().loads_at(points)
        inputs = guided_inputs(self.context_.space.scaled(points), self.parts_.guides)
        return solver.predict_loads(inputs)

    def _walls(self, points: Array) -> list[tuple[Wall, Loads]] | None:
        if (solver := self.parts_.solver) is None:
            return None
        context, rows = self.context_, list[tuple[Wall, Loads]]()
        for batch in np.array_split(points, 1 + len(points) // _WALL_BATCH_SIZE):
            inputs, alphas = (
                guided_inputs(context.space.scaled(batch), self.parts_.guides),
                batch[:, context.space.axis("alpha")],
            )
            outlines = [(context.slide(point) or context).domain.outline for point in batch]
            walls = predict_walls(solver, inputs, context, outlines, alphas.tolist())
            rows += zip(walls, starmap(Loads, solver.predict_loads(inputs).tolist()), strict=True)
        return rows

    @property
    def _interpolates_loads(self) -> bool:
        return bool(self.parts_.solver) and self.settings.regression == "auto"

    def _difference_step(self) -> float:
        return 1e-5 if self.parts_.solver else super()._difference_step()

    @property
    def _sides(self) -> dict[str, Side]:
        return sides_of(self.domain_.grid, self.settings)

    def _assemble(self, points: Array) -> Iterator[Assembly]:
        parts, grid, sides = self.parts_, self.domain_.grid, self._sides
        inputs, count = guided_inputs(points, parts.guides), len(parts.presence_of)
        outputs = parts.regression.predict(inputs)
        smooth, near = _reconstruct(outputs[:, count:], parts.mollified, parts.near_wall)
        by_side = {
            name: _reconstruct(side.regression.predict(inputs), side.correction, side.front)
            for name, side in parts.sides.items()
        }
        for k, (point, mollified) in enumerate(zip(points, smooth, strict=True)):
            scale, frames, corrections = self._scale(point), {}, {}
            mollified.reshape(-1)[parts.near_wall_nodes] += near[k]
            mollified *= scale
            for name, (aligned, branches) in by_side.items():
                side = sides[name]
                frames[name] = curved_frame(branches[k].astype(float), side, grid, parts.shape)
                corrections[name] = place(aligned[k], frames[name], side, grid, scale)
            presence = (min(max(each, 0.0), 1.0) for each in outputs[k, :count].tolist())
            yield Assembly(
                mollified,
                corrections,
                dict(frames),
                dict(zip(parts.presence_of, presence, strict=True)),
                (parts.solver, inputs[k : k + 1]) if parts.solver else None,
            )


def _reconstruct(coefficients: Array, first: Pod, second: Pod) -> tuple[Array, Array]:
    """Reconstruct two fields from the coefficients of two PODs, stored side by side."""
    rank = first.rank
    return first.reconstruct(coefficients[:, :rank]), second.reconstruct(coefficients[:, rank:])


def _energy(settings: Settings, kind: str) -> float:
    """Return the fraction of the energy that the POD of this kind keeps."""
    return 1 - DISCARDED[kind] * (1 - settings.energy)


def _ensembles(training: Snapshots, settings: Settings) -> dict[str, Ensemble]:
    fronts = fronts_of(training, settings)
    key = (
        "curved",
        fronts.key,
        settings.key(Stage.MOLLIFY),
        sketch_key(len(training), settings.energy),
    )
    return training.remember(key, lambda: _split_all(training, fronts, settings), bulky=True)


def _split_all(training: Snapshots, fronts: Fronts, settings: Settings) -> dict[str, Ensemble]:
    """Split every training case. Return the ensembles "mollified" and one for each side."""
    domain, shape = training.domain, FrameShape(support_radius(settings))
    grid, sides, profile = domain.grid, sides_of(domain.grid, settings), weight_profile(settings)
    mollified = np.empty((len(training), *grid.shape), dtype=np.float32)

    def split_case(case: int) -> dict[str, Array]:
        frames = {
            name: curved_frame(each[case], sides[name], grid, shape)
            for name, each in fronts.branches.items()
        }
        cp = training[case].base.values / np.float32(training[case].scale)
        smooth, aligned = split_along(cp, frames, sides, grid, profile, settings.support_tolerance)
        mollified[case] = domain.fill(smooth)
        return aligned

    aligned = map_threads(split_case, range(len(training)), "Splitting along the fronts")
    sharp = {
        name: analyse([each[name] for each in aligned], _energy(settings, "sharp"))
        for name in fronts.branches
    }
    return {"mollified": analyse(mollified, _energy(settings, "mollified")), **sharp}
