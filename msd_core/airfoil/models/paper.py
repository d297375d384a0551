"""The paper's mollified-sharp model (section 4 and appendix B.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...numerics.pod import Ensemble, Pod, analyse, sketch_key
from ...numerics.regression import FieldModel, Regression, fit_field
from ...support.arrays import Array
from ...support.settings import Stage
from ...support.threads import map_threads
from ..data.snapshots import Snapshots
from ..decomposition.decompose import decompose
from ..decomposition.frames import frame_from_descriptor, unalign
from ..decomposition.indicator import largest_score
from ..decomposition.sectors import SECTORS, sectors_of
from ..settings import Settings
from .context import Context, fitter_for
from .model import Assembly, Model


@dataclass(frozen=True, eq=False)
class SectorModel:
    """The aligned correction of one sector, and where to put it."""

    correction: FieldModel
    frame: Regression
    cases: Array | None  # indices of its training cases; None in files before version 3


@dataclass(frozen=True, eq=False)
class PaperParts:
    """The fitted parts of `PaperModel`."""

    mollified: FieldModel
    presence_of: tuple[str, ...]
    presence: Regression
    sectors: dict[str, SectorModel]  # only those with enough aligned snapshots
    detections: Array  # the number of training cases with a shock, by sector
    aligned: Array  # how many of those have a valid frame


@dataclass(frozen=True, eq=False)
class _SectorData:
    """One sector's training data: its cases, their frame descriptors and aligned corrections."""

    cases: list[int]
    descriptors: Array
    ensemble: Ensemble


@dataclass(frozen=True, eq=False)
class _TrainingData:
    """The decomposed training cases, which depend on neither the POD energy nor the regression."""

    mollified: Ensemble
    presence: Array  # (case, sector)
    sectors: dict[str, _SectorData]
    aligned: Array


class PaperModel(Model[PaperParts]):
    """Schmidt's model: POD and Gaussian processes for p̃, and for the aligned p* of each sector.

    Parameters
    ----------
    settings : Settings, optional
        The settings of the method. The default is the paper's.
    **changes
        Single settings by name; see `Settings`.
        Those worth tuning are `sigma`, the kernel's width in chords, and the detector's
        thresholds `s0`, `s1`, `tau_s` and `tau_i`.

    Attributes
    ----------
    ensembles_ : tuple of str
        After `fit`, the names that `pod` takes:
        "mollified", and each of the sectors "I" to "IV" that has enough shocks.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.PaperModel(sigma=0.075).fit(snapshots.train)
    >>> list(model.predict(alpha=3, mach=0.75).corrections)
    ['I']
    """

    name = "paper"
    parts_type = PaperParts

    def _fit_parts(self, training: Snapshots, context: Context) -> PaperParts:
        settings, energy = self.settings, self.settings.energy
        key = "straight", settings.key(Stage.ALIGN), sketch_key(len(training), energy)
        data = training.remember(key, lambda: _training_data(training, settings), bulky=True)
        fit, sectors = fitter_for(training.space, settings, training.cache), {}
        mollified, presence = (
            fit_field(data.mollified, energy, fit),
            fit(data.presence.astype(float)),
        )
        for name, sector in data.sectors.items():
            fit = fitter_for(training.space.select(sector.cases), settings, training.cache)
            correction = fit_field(sector.ensemble, energy, fit)
            sectors[name] = SectorModel(correction, fit(sector.descriptors), np.array(sector.cases))
        detections = data.presence.sum(axis=0)
        return PaperParts(
            mollified=mollified,
            presence_of=SECTORS,
            presence=presence,
            sectors=sectors,
            detections=detections,
            aligned=data.aligned,
        )

    def pods(self) -> dict[str, Pod]:
        sharp = {name: sector.correction.pod for name, sector in self.parts_.sectors.items()}
        return {"mollified": self.parts_.mollified.pod, **sharp}

    def _cases_of(self, ensemble: str) -> Any:
        sector = self.parts_.sectors.get(ensemble)
        return sector.cases if sector else slice(None)

    def regression_counts(self) -> dict[str, int]:
        sectors = self.parts_.sectors.values()
        return {
            "global": self.parts_.mollified.pod.rank,
            "sharp": sum(sector.correction.pod.rank for sector in sectors),
            "frame": 6 * len(sectors),
            "presence": len(SECTORS),
        }

    def _assemble(self, points: Array) -> Iterator[Assembly]:
        parts, settings, grid = self.parts_, self.settings, self.domain_.grid
        presences, sectors = parts.presence.predict(points).clip(0, 1), sectors_of(grid, settings)
        found = {}
        for name, model in parts.sectors.items():
            is_present = presences[:, parts.presence_of.index(name)] >= settings.presence_threshold
            if len(present := np.flatnonzero(is_present)):
                rows = (
                    model.frame.predict(points[present]),
                    model.correction.predict(points[present]),
                )
                found[name] = dict(zip(present.tolist(), zip(*rows, strict=True), strict=True))
        # Placed one condition at a time, so that its fields are still in the processor's cache.
        for k, mollified in enumerate(parts.mollified.predict(points)):
            presence = dict(zip(parts.presence_of, presences[k].tolist(), strict=True))
            pieces = Assembly(mollified, presence=presence)
            for name in (name for name in found if k in found[name]):
                sector, (descriptor, aligned) = sectors[name], found[name][k]
                frame = frame_from_descriptor(descriptor, sector, settings)
                if sector.contains(*frame.centre):
                    pieces.corrections[name] = unalign(aligned, frame, sector, grid)
                    pieces.frames[name] = frame
            yield pieces


def _training_data(training: Snapshots, settings: Settings) -> _TrainingData:
    largest_score(training, settings)  # cache it now, before every thread asks for it
    mollified = np.empty((len(training), *training.domain.grid.shape), dtype=np.float32)
    presence = np.zeros((len(training), len(SECTORS)), dtype=bool)

    def split_case(case: int) -> dict[str, tuple[Array, Array]]:
        parts = decompose(training[case].base, training, settings)
        mollified[case] = training.domain.fill(parts.mollified)
        presence[case] = [name in parts.detection.traces for name in SECTORS]
        aligned = parts.aligned()
        return {name: (parts.frames[name].descriptor(), aligned[name]) for name in aligned}

    found = map_threads(split_case, range(len(training)), "Decomposing the training cases")
    sectors, counts = {}, []
    for name in SECTORS:
        cases = [case for case, by_sector in enumerate(found) if name in by_sector]
        counts.append(len(cases))
        if len(cases) >= settings.min_snapshots:
            descriptors, fields = zip(*(found[case].pop(name) for case in cases), strict=True)
            sectors[name] = _SectorData(
                cases, np.array(descriptors), analyse(fields, settings.energy)
            )
    return _TrainingData(analyse(mollified, settings.energy), presence, sectors, np.array(counts))
