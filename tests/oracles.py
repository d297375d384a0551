"""The method as the appendices state it, row by row and with no thought for speed."""

from types import SimpleNamespace

import numpy as np
import shapely
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import label, map_coordinates
from scipy.signal import fftconvolve


def sibson(points, target):
    """Natural-neighbour weights from two Voronoi diagrams, drawn by GEOS."""
    box = shapely.box(-1e3, -1e3, 1e3, 1e3)

    def cell(diagram, point):
        return next(each for each in diagram if each.contains(shapely.Point(point)))

    before = shapely.voronoi_polygons(shapely.MultiPoint(points), extend_to=box).geoms
    after = shapely.voronoi_polygons(shapely.MultiPoint([*points, target]), extend_to=box).geoms
    new = cell(after, target)
    weights = np.zeros(len(points))
    for old in before:
        if old.intersects(new):
            weights[shapely.contains_xy(old, points)] = old.intersection(new).area / new.area
    return weights


def raw_score(flow):
    grid, solid = flow.domain.grid, flow.domain.solid
    dp_dy, dp_dx = np.gradient(flow.cp, grid.dy, grid.dx)
    speed = np.maximum(np.hypot(flow.u, flow.v), 1e-300)
    rise = np.maximum((flow.u * dp_dx + flow.v * dp_dy) / speed, 0)
    low, high = np.percentile(flow.cp[~solid], [1, 99])
    weighting = 0.5 + 0.5 * np.tanh(2 * (flow.local_mach - 0.99))
    weighting *= flow.local_mach.max() >= 0.9
    return np.where(solid, 0, np.sqrt(grid.dx * grid.dy) * rise / (high - low) * weighting)


def decompose(p, score, largest, grid, settings):
    score = score.astype(float)
    indicator = np.where(score < settings.s0 * largest, 0, score / (settings.s1 * largest))
    indicator = np.minimum(indicator, 1)
    x, y = np.meshgrid(grid.x, grid.y)
    regions = {
        "I": (x >= 0) & (x <= 1) & (y > 0),
        "II": (x >= 0) & (x <= 1) & (y < 0),
        "III": (x > 1) & (y > 0),
        "IV": (x > 1) & (y < 0),
    }
    weights = {}
    for name, region in regions.items():
        local = indicator * region
        if local.max() > settings.tau_s and local.sum() * grid.dx * grid.dy > settings.tau_i:
            side = region.any(axis=1) if name in ("I", "II") else None
            weights[name] = _weight(_trace(local, side, grid), side, grid, settings.sigma)
    total = sum(weights.values(), np.zeros(grid.shape))
    weights = {name: weight / np.maximum(total, 1) for name, weight in weights.items()}
    mollified, sharp = _split(p.astype(float), weights, grid)
    return SimpleNamespace(indicator=indicator, weights=weights, mollified=mollified, sharp=sharp)


def _trace(local, side, grid):
    trace = np.zeros(grid.shape)
    for j, line in enumerate(local):
        if line.any():
            active = np.flatnonzero(line)
            distance = np.abs(grid.x[active] - (grid.x * line).sum() / line.sum())
            trace[j, active[distance.round(11).argmin()]] = 1
    if side is not None:
        rows = np.flatnonzero(trace.any(axis=1))
        closest = rows[np.abs(grid.y[rows]).argmin()]
        trace[side & (np.abs(grid.y) < abs(grid.y[closest]))] = trace[closest]
    return trace


def _weight(trace, side, grid, sigma):
    radius = sigma * np.sqrt(132 / 7)
    ny, nx = int(radius / grid.dy), int(radius / grid.dx)
    dy, dx = np.mgrid[-ny : ny + 1, -nx : nx + 1]
    r = np.hypot(dx * grid.dx, dy * grid.dy) / radius
    kernel = np.maximum(1 - r, 0) ** 6 * (35 * r**2 + 18 * r + 3)
    padded = np.zeros((grid.ny + 2 * ny, grid.nx + 2 * nx))
    for j, i in np.argwhere(trace):
        padded[j : j + 2 * ny + 1, i : i + 2 * nx + 1] += kernel
    smooth = padded[ny : ny + grid.ny, nx : nx + grid.nx]
    smooth = smooth / fftconvolve(np.ones(grid.shape), kernel, mode="same")
    if side is not None:
        smooth[~side] = 0
    return np.array([line / line.max() if line.any() else line for line in smooth])


def _split(p, weights, grid):
    gradient = np.gradient(p, grid.dx, axis=1)
    mollified, sharp = p.copy(), {name: np.zeros(grid.shape) for name in weights}
    for j in range(grid.ny if weights else 0):
        runs, count = label(np.any([weight[j] > 1e-3 for weight in weights.values()], axis=0))
        for run in range(1, count + 1):
            at = np.flatnonzero(runs == run)
            if len(at) < 2:
                continue
            x, slope = grid.x[at], gradient[j, at]
            total = sum(weight[j, at] for weight in weights.values())
            modified = (1 - total) * slope
            for name, weight in weights.items():
                eta = weight[j, at]
                if (area := np.trapezoid(eta, x)) > 0:
                    spread = np.trapezoid(eta * slope, x) * eta / area
                    modified += spread
                    sharp[name][j, at] = cumulative_trapezoid(eta * slope - spread, x, initial=0)
            line = p[j, at[0]] + cumulative_trapezoid(modified, x, initial=0)
            mollified[j, at] = line + (p[j, at[-1]] - line[-1]) * (x - x[0]) / (x[-1] - x[0])
            rest = p[j, at] - mollified[j, at] - sum(part[j, at] for part in sharp.values())
            for name, weight in weights.items():
                sharp[name][j, at] += weight[j, at] / total * rest
    return mollified, sharp


def align(field, frame, grid, nodes):
    x, y = frame.to_physical(*np.meshgrid(np.linspace(-1, 1, nodes), np.linspace(-1, 1, nodes)))
    return map_coordinates(field, [(y - grid.y_min) / grid.dy, (x - grid.x_min) / grid.dx], order=1)
