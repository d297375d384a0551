"""What a fitted model knows of its data: parameters, grid, wall resolution and shapes."""

from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from ...numerics.metric import learn_metric
from ...numerics.parameters import Space
from ...numerics.pod import analyse
from ...numerics.regression import FieldModel, Fitter, fit_field, fitter_of
from ...numerics.spline import SplineFitter, design_of
from ...support.arrays import Array
from ...support.cache import Cache
from ...support.errors import MsdError
from ...support.threads import map_threads
from ..body.domain import Domain, Surface
from ..body.outline import at_vertex, counterparts, signed_area
from ..body.slide import DECAY, Slide, on_vertices
from ..body.wall import Stations, Wall
from ..data.quantity import Quantity
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..parameters import describe, skewed_transform
from ..settings import Settings


@dataclass(frozen=True, eq=False)
class Context:
    """What a fitted model keeps of its training data: parameters, grid, wall and shapes."""

    space: Space
    domain: Domain
    quantity: Quantity
    stations: Stations | None  # where the solver's wall values lie; None in files of version 1
    outlines: FieldModel | None = None  # where shapes differ: the offset from the mean outline
    decay: float = DECAY
    case_loads: Array | None = None  # (case, load), from the solver's wall values

    @cached_property
    def sampling(self) -> Surface:
        return self.stations.sampling(self.domain) if self.stations else self.domain.surface

    def wall_on(self, outline: Array) -> Wall:
        """Return the wall stations on `outline`, with Cp still zero.

        The outline must have the same vertex numbering as the base outline.
        """
        return self._base_wall if outline is self.domain.outline else self._wall(outline)

    @cached_property
    def wall_sides(self) -> dict[str, tuple[Array, Array]]:
        """The indices of each side's stations, and their distances from the nose.

        A distance is a fraction of that side's length.
        """
        wall = self._base_wall
        sides = {"upper": np.flatnonzero(wall.is_upper), "lower": np.flatnonzero(~wall.is_upper)}
        return {name: (at, np.abs(wall.progress[at] - 1)) for name, at in sides.items() if len(at)}

    @cached_property
    def _base_wall(self) -> Wall:
        return self._wall(self.domain.outline)

    def _wall(self, outline: Array) -> Wall:
        assert self.stations
        return self.stations.wall(outline, np.zeros(len(self.stations.centres)))

    def slide(self, point: Array) -> Slide | None:
        """Return the slide between the airfoil at a condition and the mean airfoil.

        Return None if all cases share one airfoil.
        """
        if self.outlines is None:
            return None
        outline = self.domain.outline + self.outlines.predict(self.space.scaled(point)[None])[0]
        if not signed_area(outline) > 0:
            raise MsdError(
                f"{describe(self.space.named(point))} gives an airfoil without thickness. "
                "Stay nearer to the training cases."
            )
        return Slide(Domain(self.domain.grid, outline), self.domain, self.decay)


def context_of(training: Snapshots) -> Context:
    outlines = None
    if training.has_shapes:
        outlines = training.remember("outlines", lambda: _fit_outlines(training))
    stations = stations_on(finest(training), training.domain)
    return Context(training.space, training.domain, training.quantity, stations, outlines)


def training_loads(training: Snapshots) -> Array:
    """Return the loads (case, load), integrated from the solver's wall values."""

    def integrate() -> Array:
        return np.array(map_threads(lambda each: astuple(each.loads), training, "Finding the wall"))

    return training.remember("loads", integrate)


def fitter_for(space: Space, settings: Settings, cache: Cache) -> Fitter:
    """Return the fitter of the regression that the settings name."""
    if settings.regression == "skewed":
        transform = skewed_transform(space, settings.mach_per_degree)
        return SplineFitter(space, design_of(space, transform))
    return fitter_of("gp" if settings.regression == "auto" else settings.regression, space, cache)


def finest(training: Snapshots) -> Snapshot:
    """Return the snapshot whose mesh has the most points."""
    return max(training, key=lambda snapshot: len(snapshot.case.points))


def stations_on(snapshot: Snapshot, base: Domain) -> Stations:
    """Return a snapshot's wall stations, moved to the matching places on the base outline."""
    own, outline = snapshot.stations, snapshot.domain.outline
    if snapshot.domain is base:
        return own
    numbers = counterparts(base.outline, outline)
    return Stations(at_vertex(numbers, own.centres), at_vertex(numbers, own.starts))


def _fit_outlines(training: Snapshots) -> FieldModel:
    """Fit a model of each airfoil's offset from the mean outline, over the parameters."""
    space, base = training.space, training.domain.outline
    offsets = np.array([on_vertices(each.domain.outline, base) - base for each in training])
    metric = learn_metric(space, offsets)
    fit = SplineFitter(space, design_of(space, metric.transform, metric.power))
    return fit_field(analyse(offsets), 1 - 1e-7, fit)
