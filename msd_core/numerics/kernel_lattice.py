"""Maximizing the marginal likelihood of many outputs over a lattice of hyperparameters.

This is for two inputs. The likelihood has poor local optima, so we search a lattice instead of
following its gradient. One eigendecomposition per pair of length scales serves every output and
every noise level, and is cached for refits on the same inputs.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..support.arrays import Array
from ..support.cache import Cache
from ..support.disk_cache import fingerprint
from ..support.threads import map_threads

SHORTEST, LONGEST = 0.07, 14.0  # length scales, in standard deviations of an input
# Shortest length scale over the median gap, chosen by tests/benchmarks/length_floor.py.
GAP_SHARE = 0.5
SIDE = 10  # length scales tried for each input
LOG_NOISES = np.linspace(np.log(1e-8), np.log(1e2), 31)  # noise variance over signal variance


@dataclass(frozen=True, eq=False)
class LengthScaleGrid:
    """The eigendecomposition of the correlation matrix for every pair of length scales.

    In the shapes below, "..." stands for the indices of the two length scales.
    """

    log_lengths: Array  # (input, SIDE)
    eigenvectors: Array  # (..., eigenvector, case)
    inverses: Array  # (..., noise, eigenvector): 1 / (eigenvalue + noise)
    log_determinants: Array  # (..., noise)


def correlate(squared_distances: Array, correlation: str) -> Array:
    """Return squared-exponential ("gp") or Matérn 3/2 correlations. May overwrite its input."""
    if correlation == "matern":
        r = np.sqrt(3 * squared_distances)
        return (1 + r) * np.exp(-np.minimum(r, 50))
    # The floor keeps subnormal numbers, which are very slow, out of the linear algebra.
    np.minimum(squared_distances, 100, out=squared_distances)
    squared_distances *= -0.5
    return np.exp(squared_distances, out=squared_distances)


class Correlations:
    """The correlation matrices of fixed inputs, for any length scales.

    Gridded inputs have few distinct gaps between cases, so each gap is evaluated only once.
    """

    def __init__(self, inputs: Array, correlation: str) -> None:
        self._correlation, self._inputs = correlation, inputs
        levels = [np.unique(column, return_inverse=True) for column in inputs.T]
        gaps = [np.square(values[:, None] - values) for values, _ in levels]
        self._index: Array | None = None
        if len(gaps) == 2 and gaps[0].size * gaps[1].size < 4 * len(inputs) ** 2:
            (first, i), (second, j) = (np.unique(g.round(13), return_inverse=True) for g in gaps)
            (_, a), (_, b) = levels
            self._index = i[a][:, a] * len(second) + j[b][:, b]
            self._gaps = np.array([first.repeat(len(second)), np.tile(second, len(first))])
        else:
            self._gaps = np.square(inputs.T[:, :, None] - inputs.T[:, None]).reshape(len(gaps), -1)

    def at(self, log_lengths: Array) -> Array:
        """Return one matrix (case, case) for each row of `log_lengths`."""
        values = correlate(np.exp(-2 * log_lengths) @ self._gaps, self._correlation)
        if self._index is not None:
            return values.take(self._index, axis=1)
        return values.reshape(-1, len(self._inputs), len(self._inputs))


def profile_likelihood(misfit: Array, log_determinant: Array, count: int) -> Array:
    """Return the log marginal likelihood, up to a constant, at the best amplitude.

    That amplitude is yᵀK⁻¹y / n, where `misfit` is yᵀK⁻¹y and `count` is n.
    """
    return -0.5 * (count * np.log(misfit / count + 1e-30) + log_determinant)


def search(
    inputs: Array, targets: Array, correlation: str, cache: Cache
) -> tuple[Array, Array, Array]:
    """Find the best hyperparameters for each column of `targets`.

    Return the best lattice point (output, 3), a refined estimate between lattice points
    (output, 3), and the log likelihood at the former. A point is the logs of
    (length, length, noise).
    """
    key, targets32 = ("lattice", fingerprint(inputs, correlation)), targets.astype(np.float32)
    lattice = cache.get(key, lambda: _factorize_lattice(inputs, correlation))

    def best_noises(first: int) -> tuple[Array, ...]:
        vectors = lattice.eigenvectors[first].reshape(-1, len(inputs))
        shares = np.square(vectors @ targets32).reshape(SIDE, len(inputs), -1)
        misfit = lattice.inverses[first] @ shares
        determinants = lattice.log_determinants[first, ..., None]
        return _maximize_over_noise(profile_likelihood(misfit, determinants, len(inputs)))

    rows = map_threads(best_noises, range(SIDE), "Choosing hyperparameters")
    level, lattice_peak, log_noise, refined_peak = (
        np.array(part) for part in zip(*rows, strict=True)
    )
    outputs = np.arange(targets.shape[1])
    best = np.array(np.divmod(refined_peak.reshape(SIDE**2, -1).argmax(axis=0), SIDE))
    here, log_lengths = (*best, outputs), np.take_along_axis(lattice.log_lengths, best, axis=1)
    on_lattice = np.column_stack([*log_lengths, LOG_NOISES[level[here]]])
    offsets = _newton_step(_neighbourhood(refined_peak, best), (best > 0) & (best < SIDE - 1))
    shifted = log_lengths + offsets * np.diff(lattice.log_lengths[:, :2])
    # Interpolate the best noise bilinearly to the refined length scales.
    weights = np.maximum(1 - np.abs(offsets[:, None] - np.array([[-1], [0], [1]])), 0)
    noise = (_neighbourhood(log_noise, best) * weights[0, :, None] * weights[1]).sum(axis=(0, 1))
    return on_lattice, np.column_stack([*shifted, noise]), lattice_peak[here]


def _neighbourhood(values: Array, best: Array) -> Array:
    """Return the values (3, 3, output) around each output's best pair of length scales."""
    first, second = np.clip(best[:, None] + np.array([[-1], [0], [1]]), 0, SIDE - 1)
    return values[first[:, None], second, np.arange(best.shape[1])]


def _newton_step(around: Array, interior: Array) -> Array:
    """Return the offsets (2, output), in lattice steps, to the maximum of a local quadratic.

    The quadratic is fitted to `around` (3, 3, output). The likelihood has a narrow diagonal ridge,
    so the two length scales must move together.
    """
    slope = np.array([around[2, 1] - around[0, 1], around[1, 2] - around[1, 0]]) / 2 * interior
    sides = np.array([around[2, 1] + around[0, 1], around[1, 2] + around[1, 0]])
    curvature = np.maximum(2 * around[1, 1] - sides, 1e-3)
    mixed = (around[2, 2] - around[2, 0] - around[0, 2] + around[0, 0]) / 4 * interior.all(axis=0)
    limit = 0.8 * np.sqrt(curvature.prod(axis=0))  # keeps the quadratic concave
    mixed = np.clip(mixed, -limit, limit)
    step = (curvature[::-1] * slope + mixed * slope[::-1]) / (curvature.prod(axis=0) - mixed**2)
    return np.clip(step, -1, 1)


def _maximize_over_noise(likelihood: Array) -> tuple[Array, ...]:
    """Maximize the likelihood over the noise levels, which are its middle axis.

    Return the best level's index and its likelihood, then the log noise and the likelihood at the
    maximum interpolated between levels.
    """
    level, last = likelihood.argmax(axis=1), len(LOG_NOISES) - 1
    around = np.clip(level[:, None] + np.array([[-1], [0], [1]]), 0, last)
    below, peak, above = np.take_along_axis(likelihood, around, axis=1).transpose(1, 0, 2)
    # The vertex of the parabola through three levels.
    curvature = 2 * peak - below - above
    usable = (level > 0) & (level < last) & (curvature > 1e-3)
    shift = np.where(usable, (above - below) / (2 * np.maximum(curvature, 1e-3)), 0)
    log_noise = LOG_NOISES[level] + shift * (LOG_NOISES[1] - LOG_NOISES[0])
    return level, peak, log_noise, peak + shift * (above - below) / 4


def log_lengths_of(inputs: Array) -> Array:
    """Return the logs (input, SIDE) of the length scales to try, for standardized inputs.

    They start at half the median gap between an input's values. On gridded cases the likelihood
    favours shorter ones, which fit each line of cases alone and fall to the mean between lines.
    """
    gaps = (np.diff(np.unique(column.round(9))) for column in inputs.T)
    shortest = [max(GAP_SHARE * np.median(gap), SHORTEST) if len(gap) else SHORTEST for gap in gaps]
    return np.linspace(np.log(shortest), np.log(LONGEST), SIDE, axis=1)


def _factorize_lattice(inputs: Array, correlation: str) -> LengthScaleGrid:
    count, log_lengths = len(inputs), log_lengths_of(inputs)
    correlations = Correlations(inputs, correlation)
    values = np.empty((SIDE, SIDE, 1, count))
    vectors = np.empty((SIDE, SIDE, count, count), dtype=np.float32)

    def factorize(first: int) -> None:
        pairs = np.array(list(product(log_lengths[0, [first]], log_lengths[1])))
        values[first, :, 0], columns = np.linalg.eigh(correlations.at(pairs))
        # Adding and subtracting 1024 rounds tiny entries to zero. In single precision they would be
        # subnormal, and so very slow.
        vectors[first] = (columns.mT + 1024) - 1024

    map_threads(factorize, range(SIDE), "Factorizing kernels")
    shifted = np.maximum(values, 0) + np.exp(LOG_NOISES)[:, None]
    return LengthScaleGrid(
        log_lengths, vectors, (1 / shifted).astype(np.float32), np.log(shifted).sum(-1)
    )
