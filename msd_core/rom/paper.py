"""The paper's mollified-sharp model (section 4 and appendix B.3)."""

from dataclasses import dataclass

import numpy as np

from ..data.snapshots import Snapshots
from ..decomposition.decompose import decompose
from ..decomposition.frames import frame_from_descriptor, unalign
from ..decomposition.indicator import largest_score
from ..decomposition.sectors import SECTORS, sectors_of
from ..settings import Settings, Stage
from ..support.arrays import Array
from ..support.memo import memoize
from ..support.threads import map_threads
from .model import Assembly, FieldModel, Model, fit_field
from .pod import Ensemble, Pod, analyse
from .regression import Regression, fit_regression


@dataclass(frozen=True, eq=False)
class SectorModel:
    """The aligned correction of one sector, and where to put it."""

    correction: FieldModel
    frame: Regression


@dataclass(frozen=True, eq=False)
class PaperParts:
    mollified: FieldModel
    presence: Regression
    sectors: dict[str, SectorModel]  # only those with enough aligned snapshots
    detections: Array  # training cases with a shock, by sector
    aligned: Array  # of those, the ones with a valid frame


@dataclass(frozen=True, eq=False)
class _SectorData:
    cases: list[int]
    descriptors: Array
    ensemble: Ensemble


@dataclass(frozen=True, eq=False)
class _TrainingData:
    """Everything that the POD energy and the regression leave unchanged."""

    mollified: Ensemble
    presence: Array  # (case, sector)
    sectors: dict[str, _SectorData]
    aligned: Array


class PaperModel(Model[PaperParts]):
    """A model of the mollified field plus one of the aligned correction in each sector."""

    name = "paper"
    parts_type = PaperParts

    def _fit_parts(self, training: Snapshots) -> PaperParts:
        settings, inputs = self.settings, training.parameters
        data = _training_data(training, settings)
        mollified = fit_field(data.mollified, inputs, settings)
        presence = fit_regression(inputs, data.presence.astype(float), settings)
        sectors = {
            name: SectorModel(
                fit_field(sector.ensemble, inputs[sector.cases], settings),
                fit_regression(inputs[sector.cases], sector.descriptors, settings),
            )
            for name, sector in data.sectors.items()
        }
        return PaperParts(mollified, presence, sectors, data.presence.sum(axis=0), data.aligned)

    def pods(self) -> dict[str, Pod]:
        sharp = {name: sector.correction.pod for name, sector in self.parts_.sectors.items()}
        return {"mollified": self.parts_.mollified.pod, **sharp}

    def regression_counts(self) -> dict[str, int]:
        sectors = self.parts_.sectors.values()
        return {
            "global": self.parts_.mollified.pod.rank,
            "sharp": sum(sector.correction.pod.rank for sector in sectors),
            "frame": 6 * len(sectors),
            "presence": len(SECTORS),
        }

    def _assemble(self, point: Array) -> Assembly:
        parts, settings = self.parts_, self.settings
        presence = dict(
            zip(SECTORS, parts.presence.predict(point).clip(0, 1).tolist(), strict=True)
        )
        sectors = sectors_of(self.domain_.grid, settings)
        corrections, frames = {}, {}
        for name, model in parts.sectors.items():
            if presence[name] < settings.presence_threshold:
                continue
            sector = sectors[name]
            frame = frame_from_descriptor(model.frame.predict(point), sector, settings)
            if sector.contains(*frame.centre):
                aligned = model.correction.predict(point)
                corrections[name] = unalign(aligned, frame, sector, self.domain_.grid)
                frames[name] = frame
        return Assembly(parts.mollified.predict(point), corrections, dict(frames), presence)


@memoize(1, key=lambda training, settings: (training.key, settings.key(Stage.ALIGN)))
def _training_data(training: Snapshots, settings: Settings) -> _TrainingData:
    largest_score(training, settings)  # once, before the threads each ask for it
    mollified = np.empty((len(training), *training.domain.grid.shape), dtype=np.float32)
    presence = np.zeros((len(training), len(SECTORS)), dtype=bool)

    def split_case(case: int) -> dict[str, tuple[Array, Array]]:
        parts = decompose(training[case], training, settings)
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
            sectors[name] = _SectorData(cases, np.array(descriptors), analyse(fields))
    return _TrainingData(analyse(mollified), presence, sectors, np.array(counts))
