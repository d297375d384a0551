"""Predicting at the solver's own points: on the wall and in the mesh.

A grid is too coarse for the nose and the wall layer. The residual that it misses there does not
move with the shocks, so it is regressed and added. The wall has a model of its own. Loads are
smooth in the parameters, and are regressed directly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...meshes.cloud import Cloud, around_window, thinned
from ...meshes.sibson import Neighbours
from ...meshes.transfer import Transfer
from ...numerics.pod import analyse
from ...numerics.regression import FieldModel, Fitter, Regression, fit_field
from ...support.arrays import Array
from ...support.threads import map_threads
from ..body.wall import LOADS, Loads, Wall
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from .context import Context, finest, stations_on, training_loads
from .wall_model import WallSide, fit_wall_side

_WALL_SHARE = 1e-3  # the wall's POD discards this fraction of what the mesh's POD discards


@dataclass(frozen=True, eq=False)
class SolverModel:
    """The fitted models of the wall, of the values at the mesh points, and of the loads."""

    cloud: Cloud
    walls: dict[str, WallSide]
    mesh: FieldModel
    loads: dict[str, Regression]  # by name; if empty, the loads are integrated from the wall
    calm_slope: float = 0.2  # the slope of Cp, per chord, at which a change of the wall costs half

    def predict_loads(self, inputs: Array) -> Array:
        return np.hstack([self.loads[name].predict(inputs) for name in LOADS])


@dataclass(frozen=True, eq=False)
class SolverValues:
    """One prediction's values at the solver's points, each computed on first use."""

    model: SolverModel
    inputs: Array  # one row
    context: Context
    gridded: Array | None  # p on the base grid, to which the regressed residual is added
    scale: float

    @cached_property
    def loads(self) -> Loads | None:
        return (
            Loads(*self.model.predict_loads(self.inputs)[0].tolist()) if self.model.loads else None
        )

    @cached_property
    def on_cloud(self) -> Array:
        """The predicted Cp at the points of `model.cloud`."""
        residual = self.model.mesh.predict(self.inputs)[0]
        if self.gridded is None:
            return residual
        sampling = self.model.cloud.sampling(self.context.domain.grid)
        return residual + sampling.apply(self.gridded.ravel()) / self.scale

    def wall(self, outline: Array, alpha: float) -> Wall:
        return predict_walls(self.model, self.inputs, self.context, [outline], [alpha])[0]


def predict_walls(
    model: SolverModel,
    inputs: Array,
    context: Context,
    outlines: Sequence[Array],
    alphas: Sequence[float],
) -> list[Wall]:
    """Predict a wall per condition, changed as little as possible to give the regressed loads.

    A change costs less where Cp is steep around the shock, since a prediction errs most there.
    """
    walls = [context.wall_on(outline) for outline in outlines]
    cp, near_shock = np.zeros((2, len(walls), len(walls[0].x)))
    for name, (points, distances) in context.wall_sides.items():
        cp[:, points], near_shock[:, points] = model.walls[name].predict(inputs, distances)
    if model.loads:
        weights = np.array(list(map(Wall.load_weights, walls, alphas)))  # (condition, load, point)
        lengths = np.maximum([wall.lengths for wall in walls], 1e-12)
        slopes = near_shock**2 * np.abs(np.gradient(cp, axis=1)) / lengths
        shapes = weights * ((1 + slopes / model.calm_slope) / lengths)[:, None]
        missing = model.predict_loads(inputs) - np.matvec(weights, cp)
        cp += np.vecmat(np.matvec(np.linalg.pinv(weights @ shapes.mT), missing), shapes)
    return [replace(wall, cp=row) for wall, row in zip(walls, cp, strict=True)]


def fit_solver_model(
    training: Snapshots,
    context: Context,
    energy: float,
    fitters: Mapping[str, Fitter],
    shocks_at_wall: Mapping[str, Array] | None,
) -> SolverModel:
    """Fit the models of the wall, the mesh points and the loads.

    `fitters` has an entry for "mesh", for each side, and optionally for each load. `shocks_at_wall`
    gives by side the shock's x in each case. If it is None, the solver's values are regressed
    directly, not as residuals of the gridded field.
    """
    against_grid = shocks_at_wall is not None
    cloud, wall, mesh = training.remember(
        ("solver values", against_grid),
        lambda: _collect_solver_values(training, context, against_grid),
    )
    walls, x = {}, context.wall_on(context.domain.outline).x
    for name, (points, distances) in context.wall_sides.items():
        order, shocks = x[points].argsort(), None
        if shocks_at_wall and name in shocks_at_wall:
            shocks = np.interp(shocks_at_wall[name], x[points][order], distances[order])
        wall_energy = 1 - (1 - energy) * _WALL_SHARE
        walls[name] = fit_wall_side(distances, wall[:, points], shocks, wall_energy, fitters[name])
    on_mesh = fit_field(analyse(mesh.copy(), energy), energy, fitters["mesh"])
    loads = zip(LOADS, training_loads(training).T, strict=True)
    return SolverModel(
        cloud,
        walls,
        replace(on_mesh, pod=on_mesh.pod.compact()),
        {name: fitters[name](values[:, None]) for name, values in loads if name in fitters},
    )


def _collect_solver_values(
    training: Snapshots, context: Context, against_grid: bool
) -> tuple[Cloud, Array, Array]:
    """Return the points of the finest mesh, thinned, and every case's Cp on the wall and there.

    The arrays are (case, station) and (case, point). With `against_grid`, the second holds the
    residual after subtracting the gridded field.
    """
    assert context.stations
    grid, model_mesh, centres = context.domain.grid, finest(training).base, context.stations.centres
    layer = None if training.has_shapes else model_mesh.wall_layer
    kept = thinned(model_mesh.case.points, grid, layer.points if layer else None)
    cloud = Cloud(model_mesh.case.points[kept])
    sampled = cloud.sampling(grid)

    def transfer_from(base: Snapshot) -> tuple[Array, Transfer]:
        near = around_window(base.case.points, grid)
        return near, Neighbours(base.case.points[near]).linear(cloud.points)

    def values(snapshot: Snapshot) -> tuple[Array, Array]:
        base, own = snapshot.base, stations_on(snapshot, context.domain).centres
        on_wall, on_cloud = _wall_cp(snapshot), base.case.cp
        if len(own) != len(centres) or np.abs(own - centres).max() > 0.25:
            on_wall = np.interp(centres, own, on_wall)
        if base.mesh_key == model_mesh.mesh_key:
            on_cloud = on_cloud[kept]
        else:
            key = "transfer_from", base.mesh_key, model_mesh.mesh_key
            near, transfer = base.cache.get(key, lambda: transfer_from(base))
            on_cloud = transfer.apply(on_cloud[near].astype(float))
        if against_grid:
            on_cloud = on_cloud - sampled.apply(base.values.ravel()) / base.scale
        return on_wall, on_cloud

    wall, mesh = zip(*map_threads(values, training, "Reading the solver's values"), strict=True)
    return cloud, np.array(wall, dtype=np.float32), np.array(mesh, dtype=np.float32)


def _wall_cp(snapshot: Snapshot) -> Array:
    layer = snapshot.wall_layer
    return snapshot.case.cp[layer.points] if layer else snapshot.wall.cp
