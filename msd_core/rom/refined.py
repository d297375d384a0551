"""Our refinement of the paper's model. docs/refined.md gives the reason for each change."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..data.snapshots import Snapshot, Snapshots, pressure_scale
from ..decomposition.curved import CurvedFrame, curved_frame, place, split_along
from ..decomposition.fronts import SIDES, locate_fronts, sides_of
from ..decomposition.indicator import largest_score, raw_score
from ..settings import Settings, Stage
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.memo import memoize
from ..support.threads import map_threads
from ..uncertainty.calibration import calibrate
from ..uncertainty.error_bars import Band, ErrorBars
from .model import Assembly, Model, Prediction
from .pod import Ensemble, Pod, analyse
from .regression import Regression, fit_regression
from .spline import fit_spline

# An interpolating regression can use the modes that a Gaussian process takes for noise, so each
# POD discards only this share of the energy that the paper's model would.
DISCARDED = {"mollified": 0.03, "sharp": 0.1, "wall": 1e-3, "front": 1e-4}


@dataclass(frozen=True, eq=False)
class RefinedParts:
    """All in Cp, which varies less with M∞ than p does.

    One regression gives the presence of each side, for information only, and then the
    coefficients of the PODs in the order of `all_pods`.
    """

    mollified: Pod
    wall: Pod  # what `mollified` drops, on the few nodes that surface Cp is read from
    corrections: dict[str, Pod]  # for each side with a shock in some training case
    fronts: dict[str, Pod]
    regression: Regression

    def all_pods(self) -> list[Pod]:
        sides = [name for name in SIDES if name in self.fronts]
        return [
            self.mollified,
            self.wall,
            *(pods[name] for name in sides for pods in (self.corrections, self.fronts)),
        ]


@dataclass(frozen=True, eq=False)
class _Fronts:
    presence: Array  # (case, side)
    positions: dict[str, Array]  # (case, row), with or without a shock


class RefinedModel(Model[RefinedParts]):
    """A mollified field plus one correction per side, in a frame that bends with the shock."""

    name = "refined"
    parts_type = RefinedParts
    error_bars_: ErrorBars | None = None

    def _fit_parts(self, training: Snapshots) -> RefinedParts:
        self.error_bars_ = None  # they belonged to the last fit
        inputs, settings = training.parameters, self.settings
        if settings.regression == "auto":
            settings = settings.replace(regression="skewed")
        fronts, ensembles = _fronts(training, settings), _ensembles(training, settings)
        outputs = [fronts.presence.astype(float)]

        def truncated(ensemble: Ensemble, kind: str) -> Pod:
            energy = 1 - DISCARDED[kind] * (1 - settings.energy)
            pod, coefficients = ensemble.truncate(ensemble.rank_for(energy))
            outputs.append(coefficients)
            return pod.compact() if kind in ("mollified", "sharp") else pod

        smooth, corrections, paths = ensembles["mollified"], {}, {}
        mollified = truncated(smooth, "mollified")
        rest = smooth.remainder(mollified.rank, training.domain.wall_nodes)
        wall = truncated(analyse(rest), "wall")
        for name, positions in fronts.positions.items():
            corrections[name] = truncated(ensembles[name], "sharp")
            paths[name] = truncated(analyse(list(positions)), "front")
        regression = fit_regression(inputs, np.hstack(outputs), settings)
        return RefinedParts(mollified, wall, corrections, paths, regression)

    def pods(self) -> dict[str, Pod]:
        return {"mollified": self.parts_.mollified, **self.parts_.corrections}

    def regression_counts(self) -> dict[str, int]:
        return {
            "global": self.parts_.mollified.rank + self.parts_.wall.rank,
            "sharp": sum(pod.rank for pod in self.parts_.corrections.values()),
            "frame": sum(pod.rank for pod in self.parts_.fronts.values()),
            "presence": len(SIDES),
        }

    def calibrate(self, training: Snapshots) -> Self:
        """Cross-validate on the snapshots that were fitted, which makes `band` available."""
        self.check_fitted()
        if not np.array_equal(training.parameters, self.parameters_):
            raise MsdError("Calibrate a model on the same snapshots that it was fitted to.")
        self.error_bars_ = calibrate(self, training)
        return self

    def band(self, prediction: Prediction, level: float = 0.9) -> Band:
        """Error bars for one of this model's predictions."""
        if self.error_bars_ is None:
            raise MsdError("This model has no error bars yet. Call calibrate(snapshots.train).")
        return self.error_bars_.band(prediction, level, self.domain_)

    def split(self, snapshot: Snapshot) -> tuple[Array, dict[str, Array]]:
        """A snapshot as this model sees it: a mollified field and corrections that sum to it."""
        self.check_fitted()
        grid, settings = self.domain_.grid, self.settings
        sides = sides_of(grid, settings)
        frames = self._regressed(np.array([snapshot.case.alpha, snapshot.case.mach]))[-1]
        _, aligned = split_along(snapshot.values, frames, sides, grid, settings)
        corrections = {
            name: place(aligned[name], frames[name], sides[name], grid) for name in frames
        }
        return snapshot.values - sum(corrections.values(), np.zeros(grid.shape)), corrections

    def _regressed(
        self, point: Array
    ) -> tuple[Array, Array, dict[str, Array], dict[str, CurvedFrame]]:
        """Presence, the mollified field, the aligned corrections and their frames."""
        parts, grid = self.parts_, self.domain_.grid
        outputs, fields, start = parts.regression.predict(point), [], len(SIDES)
        for pod in parts.all_pods():
            fields.append(pod.reconstruct(outputs[start : start + pod.rank]))
            start += pod.rank
        fields[0].reshape(-1)[self.domain_.wall_nodes] += fields[1]
        sides = [
            side for name, side in sides_of(grid, self.settings).items() if name in parts.fronts
        ]
        aligned = {side.name: field for side, field in zip(sides, fields[2::2], strict=True)}
        frames = {
            side.name: curved_frame(front.astype(float), side, grid, self.settings)
            for side, front in zip(sides, fields[3::2], strict=True)
        }
        return outputs[: len(SIDES)].clip(0, 1), fields[0], aligned, frames

    def _assemble(self, point: Array) -> Assembly:
        grid, scale = self.domain_.grid, pressure_scale(point[1].item(), self.sound_speed_)
        presence, mollified, aligned, frames = self._regressed(point)
        sides = sides_of(grid, self.settings)
        corrections = {
            name: place(aligned[name], frames[name], sides[name], grid, scale) for name in frames
        }
        mollified *= scale
        return Assembly(
            mollified, corrections, dict(frames), dict(zip(SIDES, presence.tolist(), strict=True))
        )


@memoize(
    8,
    key=lambda training, settings: (
        training.key,
        settings.key(Stage.DETECT),
        settings.mach_per_degree,
    ),
)
def _fronts(training: Snapshots, settings: Settings) -> _Fronts:
    """A front for every case. Without a shock it continues those of the others.

    The correction there is just a band of the smooth field, so a shock fades in with no switch.
    """
    grid, largest = training.domain.grid, largest_score(training, settings)
    found = map_threads(
        lambda snapshot: locate_fronts(raw_score(snapshot, settings), largest, grid, settings),
        training,
        "Locating shock fronts",
    )
    presence, positions = np.array([[name in each for name in SIDES] for each in found]), {}
    for name, present in zip(SIDES, presence.T, strict=True):
        if present.any():
            known = np.array([each[name] for each in found if name in each])
            spline = fit_spline(training.parameters[present], known, settings.mach_per_degree)
            everywhere = spline.design.basis(training.parameters) @ spline.weights
            positions[name] = everywhere.clip(known.min(axis=0), known.max(axis=0))
    return _Fronts(presence, positions)


@memoize(
    1,
    key=lambda training, settings: (
        training.key,
        settings.key(Stage.MOLLIFY),
        settings.mach_per_degree,
    ),
)
def _ensembles(training: Snapshots, settings: Settings) -> dict[str, Ensemble]:
    domain, fronts = training.domain, _fronts(training, settings).positions
    grid, sides = domain.grid, sides_of(domain.grid, settings)
    mollified = np.empty((len(training), *grid.shape), dtype=np.float32)

    def split_case(case: int) -> dict[str, Array]:
        frames = {
            name: curved_frame(fronts[name][case], sides[name], grid, settings) for name in fronts
        }
        cp = training[case].values / np.float32(training[case].scale)
        smooth, aligned = split_along(cp, frames, sides, grid, settings)
        mollified[case] = domain.fill(smooth)
        return aligned

    aligned = map_threads(split_case, range(len(training)), "Splitting along the fronts")
    sharp = {name: analyse([each[name] for each in aligned]) for name in fronts}
    return {"mollified": analyse(mollified), **sharp}
