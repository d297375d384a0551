"""One Gaussian process per output, with hyperparameters by marginal likelihood.

Each output has covariance amplitude · (correlation + noise · I) around its sample mean. The
likelihood has poor local optima, so the two length scales are searched on a lattice. One
eigendecomposition per lattice point serves every output and every noise level, and outlives a
refit on the same inputs. The best amplitude is known in closed form.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_solve

from ..support.arrays import Array
from ..support.disk_cache import fingerprint
from ..support.memo import MEGABYTE, memoize
from ..support.threads import map_threads

SHORTEST, LONGEST = 0.07, 14.0  # length scales, in standard deviations of an input
LATTICE_SIDE = 11
GAP_SHARE = 0.5  # chosen by tests/benchmarks/length_floor.py
LOG_NOISES = np.linspace(np.log(1e-8), np.log(1e2), 31)  # noise variance over signal variance
SEARCH_CASES = 400  # beyond this many, hyperparameters are chosen on a subset


@dataclass(frozen=True, eq=False)
class GaussianProcesses:
    """Independent processes over shared inputs. Per-output arrays have the output first."""

    correlation: str
    inputs: Array  # (case, 2)
    lengths: Array  # (output, 2), in the units of the inputs
    noises: Array
    means: Array
    weights: Array  # (output, case)

    def predict(self, point: Array) -> Array:
        """Every output at one (α, M∞)."""
        distances = self.lengths**-2.0 @ np.square(self.inputs - point).T
        return self.means + np.vecdot(correlate(distances, self.correlation), self.weights)


def correlate(squared_distances: Array, correlation: str) -> Array:
    """Squared exponential ("gp") or Matérn 3/2, overwriting its argument."""
    if correlation == "matern":
        r = np.sqrt(3 * squared_distances)
        return (1 + r) * np.exp(-np.minimum(r, 50))
    # The floor keeps subnormal numbers, which are very slow, out of the linear algebra.
    np.minimum(squared_distances, 100, out=squared_distances)
    squared_distances *= -0.5
    return np.exp(squared_distances, out=squared_distances)


def input_scales(inputs: Array) -> Array:
    return np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1.0)


def log_length_lattice(inputs: Array) -> Array:
    """The searched length scales (input, LATTICE_SIDE) of standardized inputs.

    They start at half the usual gap between an input's values. On gridded cases the likelihood
    favours shorter ones, which fit each line of cases alone and fall to the mean between lines.
    """
    gaps = (np.diff(np.unique(column.round(9))) for column in inputs.T)
    shortest = [max(GAP_SHARE * np.median(gap), SHORTEST) if len(gap) else SHORTEST for gap in gaps]
    return np.linspace(np.log(shortest), np.log(LONGEST), LATTICE_SIDE, axis=1)


def fit_processes(inputs: Array, outputs: Array, correlation: str = "gp") -> GaussianProcesses:
    """Fit the columns of `outputs` (case, output). Constant ones keep their value."""
    means, scales = outputs.mean(axis=0), input_scales(inputs)
    varying = np.flatnonzero(np.ptp(outputs, axis=0) > 1e-12 * np.abs(means))
    chosen = np.zeros((len(means), 3))
    weights = np.zeros((len(means), len(inputs)))
    if len(varying):
        spread = outputs[:, varying].std(axis=0)
        targets = (outputs - means)[:, varying] / spread
        chosen[varying], solved = _fit_standardized(inputs / scales, targets, correlation)
        weights[varying] = solved * spread[:, None]
    lengths, noises = np.exp(chosen[:, :2]) * scales, np.exp(chosen[:, 2])
    return GaussianProcesses(correlation, inputs, lengths, noises, means, weights)


def _fit_standardized(inputs: Array, targets: Array, correlation: str) -> tuple[Array, Array]:
    """The logarithms of (length, length, noise) and the weights, both by output."""
    subset = np.sort(np.random.default_rng(0).permutation(len(inputs))[:SEARCH_CASES])
    likelihood = _lattice_likelihood(inputs[subset], targets[subset], correlation)
    on_lattice, between, best = _peaks(likelihood, log_length_lattice(inputs[subset]))
    if len(subset) < len(inputs):
        # Staying on the lattice lets outputs share the large factorizations.
        return on_lattice, _solve(inputs, targets, on_lattice, correlation)[0]
    weights, reached = _solve(inputs, targets, between, correlation)
    if (worse := reached < best - 1e-3).any():
        between[worse] = on_lattice[worse]
        weights[worse] = _solve(inputs, targets[:, worse], on_lattice[worse], correlation)[0]
    return between, weights


def _profile(misfit: Array, log_determinant: Array | float, count: int) -> Array:
    """The log marginal likelihood, up to a constant, at its best amplitude yᵀK⁻¹y / n."""
    return -0.5 * (count * np.log(misfit / count) + log_determinant)


def _lattice_likelihood(inputs: Array, targets: Array, correlation: str) -> Array:
    """Indexed [first length, second length, noise, output]."""
    single = targets.astype(np.float32)

    def at(spectrum: tuple[Array, Array]) -> Array:
        values, vectors = spectrum
        shifted = values + np.exp(LOG_NOISES)[:, None]
        misfit = (1 / shifted) @ np.square(vectors @ single, dtype=float)
        return _profile(misfit + 1e-300, np.log(shifted).sum(axis=1)[:, None], len(inputs))

    table = map_threads(at, _spectra(inputs, correlation), "Choosing hyperparameters")
    return np.reshape(table, (LATTICE_SIDE, LATTICE_SIDE, len(LOG_NOISES), -1))


@memoize(
    220 * MEGABYTE,
    key=lambda inputs, correlation: fingerprint(inputs, correlation),
    size=lambda spectra: len(spectra) * spectra[0][1].nbytes,
)
def _spectra(inputs: Array, correlation: str) -> list[tuple[Array, Array]]:
    """Eigenvalues and eigenvectors (as rows) of the correlation at each lattice point."""
    gaps = _squared_gaps(inputs)

    def at(log_lengths: tuple[float, float]) -> tuple[Array, Array]:
        values, vectors = np.linalg.eigh(_matrix(gaps, np.array(log_lengths), correlation))
        vectors[np.abs(vectors) < 1e-12] = 0  # they would turn subnormal in single precision
        return np.maximum(values, 0), np.ascontiguousarray(vectors.T, dtype=np.float32)

    pairs = list(product(*log_length_lattice(inputs)))
    return map_threads(at, pairs, "Factorizing kernels")


def _peaks(likelihood: Array, lattice: Array) -> tuple[Array, Array, Array]:
    """Per output: the best lattice point, a better guess between points, and the best value."""
    outputs = np.arange(likelihood.shape[-1])
    level = likelihood.argmax(axis=2)
    # First the noise, at every pair of lengths; then the lengths, with the noise following.
    around = [np.clip(level + step, 0, len(LOG_NOISES) - 1)[:, :, None] for step in (-1, 0, 1)]
    below, top, above = (np.take_along_axis(likelihood, at, axis=2)[:, :, 0] for at in around)
    shift, height = _parabola(below, top, above, (level > 0) & (level < len(LOG_NOISES) - 1))
    log_noise = LOG_NOISES[level] + shift * (LOG_NOISES[1] - LOG_NOISES[0])
    best = np.array(np.unravel_index(height.reshape(-1, len(outputs)).argmax(0), height.shape[:2]))
    here = (*best, outputs)
    log_lengths = np.take_along_axis(lattice, best, axis=1)
    on_lattice = np.column_stack([*log_lengths, LOG_NOISES[level[here]]])
    between = np.column_stack([*log_lengths, log_noise[here]])
    last = LATTICE_SIDE - 1
    for axis, step in enumerate(np.eye(2, dtype=int)[:, :, None]):
        before, after = ((*np.clip(best + sign * step, 0, last), outputs) for sign in (-1, 1))
        interior = (best[axis] > 0) & (best[axis] < last)
        shift, _ = _parabola(height[before], height[here], height[after], interior)
        between[:, axis] += shift * (lattice[axis, 1] - lattice[axis, 0])
        towards = np.where(shift < 0, log_noise[before], log_noise[after])
        between[:, 2] += np.abs(shift) * (towards - log_noise[here])
    between[:, 2] = np.clip(between[:, 2], LOG_NOISES[0], LOG_NOISES[-1])
    return on_lattice, between, top[here]


def _parabola(before: Array, top: Array, after: Array, interior: Array) -> tuple[Array, Array]:
    """Offset, in steps, and height of the vertex through three evenly spaced values."""
    curvature = 2 * top - before - after
    usable = interior & (curvature > 1e-9)
    shift = np.where(usable, (after - before) / (2 * np.where(usable, curvature, 1)), 0)
    return shift, top + shift * (after - before) / 4


def _solve(inputs: Array, targets: Array, chosen: Array, correlation: str) -> tuple[Array, Array]:
    """Weights K⁻¹y and likelihoods, with one factorization per distinct choice."""
    gaps = _squared_gaps(inputs)
    distinct, group = np.unique(chosen, axis=0, return_inverse=True)
    weights, likelihood = np.empty(targets.shape[::-1]), np.empty(len(chosen))

    def solve(index: int) -> None:
        members = group.ravel() == index
        matrix = _matrix(gaps, distinct[index, :2], correlation)
        matrix.flat[:: len(inputs) + 1] += np.exp(distinct[index, 2])
        factor = np.linalg.cholesky(matrix)
        solved = cho_solve((factor.T, False), targets[:, members], check_finite=False)
        misfit = (solved * targets[:, members]).sum(axis=0)
        weights[members] = solved.T
        likelihood[members] = _profile(misfit, 2 * np.log(factor.diagonal()).sum(), len(inputs))

    map_threads(solve, range(len(distinct)), "Fitting Gaussian processes")
    return weights, likelihood


def _squared_gaps(inputs: Array) -> Array:
    return np.ascontiguousarray(np.square(inputs.T[:, :, None] - inputs.T[:, None, :]))


def _matrix(gaps: Array, log_lengths: Array, correlation: str) -> Array:
    distances = np.exp(-2 * log_lengths) @ gaps.reshape(2, -1)
    return correlate(distances.reshape(gaps.shape[1:]), correlation)
