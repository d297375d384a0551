"""One Gaussian process per output, with hyperparameters by marginal likelihood.

Each output has covariance amplitude · (correlation + noise · I) around its sample mean. The
best amplitude is known in closed form and cancels from the prediction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Array
from ..support.cache import MEGABYTE, Cache
from ..support.compiler import compiled
from ..support.disk_cache import fingerprint
from ..support.threads import map_threads
from .kernel_lattice import Correlations, correlate, profile_likelihood, search
from .kernel_walk import walk
from .parameters import Space

SEARCH_CASES = 400  # beyond this many, hyperparameters are chosen on a subset
_BATCH_BYTES = 4 * MEGABYTE  # bytes of matrices per call; fewer calls contend less for the GIL


@dataclass(frozen=True, eq=False)
class GaussianProcesses:
    """Independent processes over shared inputs. Per-output arrays have the output first."""

    correlation: str
    inputs: Array  # (case, input)
    lengths: Array  # (output, input), in the units of the inputs
    noises: Array
    means: Array
    weights: Array  # (output, case)

    def predict(self, points: Array) -> Array:
        """Return the outputs (point, output) at `points` (point, input)."""
        if self.correlation == "matern" or points.shape[1] != 2:
            return np.array([self._predict_one(point) for point in points])
        levels, is_of_input, index, decay = self._separated
        # A squared exponential is a product of one factor per input, and gridded cases have few
        # distinct values of each.
        gaps = np.square(levels - points[:, :, None]) * is_of_input
        size = max(_BATCH_BYTES // (8 * len(levels) * len(decay) + 1), 1)
        sums = np.empty((len(points), len(decay)))
        for start in range(0, len(points), size):
            factors = correlate(decay @ gaps[start : start + size], "gp")
            _sum_products(factors, index, self.weights, sums[start:])
        return self.means + sums

    def _predict_one(self, point: Array) -> Array:
        distances = self.lengths**-2 @ np.square(self.inputs - point).T
        return self.means + np.vecdot(correlate(distances, self.correlation), self.weights)

    @cached_property
    def _separated(self) -> tuple[Array, ...]:
        """The tables with which `predict` evaluates the kernel one input at a time.

        They are the distinct values (levels) of both inputs, a mask (input, level) of the input
        that each belongs to, each case's two level indices (input, case), and 1 / length²
        (output, input).
        """
        (first, i), (second, j) = (np.unique(x, return_inverse=True) for x in self.inputs.T)
        if self.weights.shape != (len(self.lengths), len(i)):
            raise ValueError("the weights do not fit the inputs")  # the loop checks no bounds
        is_of_input = np.eye(2).repeat([len(first), len(second)], axis=1)
        return (
            np.r_[first, second],
            is_of_input,
            np.array([i, len(first) + j], dtype=np.uint32),
            1 / np.square(self.lengths),
        )


@compiled
def _sum_products(factors: Array, index: Array, weights: Array, sums: Array) -> None:
    """Fill `sums` (point, output) with Σ over the cases of weight × both kernel factors.

    `factors` is (point, output, level), and `index` (input, case) gives each case's two levels.
    """
    for point in range(len(factors)):
        for k in range(len(weights)):
            own, total = factors[point, k], 0.0
            for n in range(weights.shape[1]):
                total += weights[k, n] * own[index[0, n]] * own[index[1, n]]
            sums[point, k] = total


def fit_processes(
    space: Space, outputs: Array, correlation: str, cache: Cache
) -> GaussianProcesses:
    """Fit one process to each column of `outputs` (case, output).

    A constant column is predicted as that constant.
    """
    inputs, scales, columns = space.coordinates, space.deviations, np.ascontiguousarray(outputs.T)
    means, spreads = columns.mean(axis=1), columns.std(axis=1)
    hyperparameters, weights = np.zeros((len(columns), len(scales) + 1)), np.zeros(columns.shape)
    # Cache each output on its own, since a change of the POD energy leaves most of them unchanged.
    prefix = fingerprint(inputs, correlation)
    varying = np.flatnonzero(spreads > 1e-12 * np.abs(means))
    keys, new = {k: ("process", prefix, fingerprint(columns[k])) for k in varying}, []
    for k, key in keys.items():
        if found := cache.peek(key):
            hyperparameters[k], weights[k] = found
        else:
            new.append(k)
    if new:
        targets = (columns[new].T - means[new]) / spreads[new]
        hyperparameters[new], solved = _fit_standardized(
            inputs / scales, targets, correlation, cache
        )
        weights[new] = solved * spreads[new, None]
        for k in new:
            cache.put(keys[k], (hyperparameters[k].copy(), weights[k].copy()))
    lengths, noises = np.exp(hyperparameters[:, :-1]) * scales, np.exp(hyperparameters[:, -1])
    return GaussianProcesses(
        correlation=correlation,
        inputs=inputs,
        lengths=lengths,
        noises=noises,
        means=means,
        weights=weights,
    )


def _fit_standardized(
    inputs: Array, targets: Array, correlation: str, cache: Cache
) -> tuple[Array, Array]:
    """Choose the hyperparameters of standardized `targets` (case, output), and solve.

    Return the logs of the length scales and the noise (output, input + 1), and the weights
    (output, case).
    """
    subset = np.sort(np.random.default_rng(0).permutation(len(inputs))[:SEARCH_CASES])
    correlations = Correlations(inputs, correlation)
    if inputs.shape[1] != 2:
        hyperparameters = walk(inputs[subset], targets[subset], correlation, cache)
        return hyperparameters, _solve(correlations, targets, hyperparameters)[0]
    on_lattice, refined, best = search(inputs[subset], targets[subset], correlation, cache)
    if len(subset) < len(inputs):
        # Staying on the lattice lets outputs share the large factorizations.
        return on_lattice, _solve(correlations, targets, on_lattice)[0]
    weights, likelihood = _solve(correlations, targets, refined)
    if (worse := likelihood < best - 0.05).any():
        refined[worse] = on_lattice[worse]
        weights[worse] = _solve(correlations, targets[:, worse], on_lattice[worse])[0]
    return refined, weights


def _solve(
    correlations: Correlations, targets: Array, hyperparameters: Array
) -> tuple[Array, Array]:
    """Return the weights K⁻¹y (output, case) and each output's log likelihood.

    Outputs with the same hyperparameters share one Cholesky factorization.
    """
    count = len(targets)
    distinct, group = np.unique(hyperparameters, axis=0, return_inverse=True)
    weights, log_determinants = targets.T.copy(), np.empty(len(distinct))
    batch = max(_BATCH_BYTES // (8 * count**2), 1)

    def solve(start: int) -> None:
        part = distinct[start : start + batch]
        matrices = correlations.at(part[:, :-1])
        matrices.reshape(len(part), -1)[:, :: count + 1] += np.exp(part[:, -1:])
        # LAPACK is handed the transpose, which is the same matrix and needs no reordering.
        factors = np.linalg.cholesky(matrices.mT)
        log_determinants[start : start + batch] = 2 * np.log(factors.diagonal(0, 1, 2)).sum(axis=1)
        _substitute(factors, group.ravel() - start, weights)

    map_threads(solve, range(0, len(distinct), batch), "Fitting Gaussian processes")
    misfit = np.vecdot(weights, targets.T)
    return weights, profile_likelihood(misfit, log_determinants[group.ravel()], count)


@compiled
def _substitute(factors: Array, factor_of: Array, rows: Array) -> None:
    """Solve L Lᵀ x = row in place, for the rows whose factor is in this batch."""
    for k in range(len(rows)):
        if 0 <= factor_of[k] < len(factors):
            lower, x = factors[factor_of[k]], rows[k]
            for j in range(len(x)):
                total = 0.0
                for i in range(j):
                    total += lower[j, i] * x[i]
                x[j] = (x[j] - total) / lower[j, j]
            for j in range(len(x) - 1, -1, -1):
                x[j] = value = x[j] / lower[j, j]
                line = lower[j]
                for i in range(j):
                    x[i] -= line[i] * value
