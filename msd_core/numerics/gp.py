"""One Gaussian process per output, with hyperparameters by marginal likelihood.

Each output has covariance amplitude · (correlation + noise · I) around its sample mean. The
best amplitude is known in closed form and cancels from the prediction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.common import MEGABYTE, Array, Cache, map_threads
from ..support.compiler import compiled
from ..support.disk_cache import fingerprint
from .kernel_lattice import Correlations, correlate, profile_likelihood, search
from .kernel_walk import walk
from .parameters import Space

SEARCH_CASES = 400  # beyond this many, hyperparameters are chosen on a subset
_BATCH_BYTES = 4 * MEGABYTE  # of matrices per call: fewer calls contend less for the GIL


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
        if self.correlation == "matern" or points.shape[1] != 2:
            return np.array([self._predict_one(point) for point in points])
        levels, is_own, index, decay = self._separated
        # A squared exponential is a product of one factor per input, and gridded cases have few
        # distinct values of each.
        gaps = np.square(levels - points[:, :, None]) * is_own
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
        """The distinct values of both inputs, whose they are, each case's two, and 1 / length²."""
        (first, i), (second, j) = (np.unique(x, return_inverse=True) for x in self.inputs.T)
        if self.weights.shape != (len(self.lengths), len(i)):
            raise ValueError("the weights do not fit the inputs")  # the loop checks no bounds
        is_own = np.eye(2).repeat([len(first), len(second)], axis=1)
        return (
            np.r_[first, second],
            is_own,
            np.array([i, len(first) + j], dtype=np.uint32),
            1 / np.square(self.lengths),
        )


@compiled
def _sum_products(factors: Array, index: Array, weights: Array, sums: Array) -> None:
    """`factors` are (point, output, level), and `sums` (point, output)."""
    for point in range(len(factors)):
        for k in range(len(weights)):
            own, total = factors[point, k], 0.0
            for n in range(weights.shape[1]):
                total += weights[k, n] * own[index[0, n]] * own[index[1, n]]
            sums[point, k] = total


def fit_processes(
    space: Space, outputs: Array, correlation: str, cache: Cache
) -> GaussianProcesses:
    """Fit the columns of `outputs` (case, output). Constant ones keep their value."""
    inputs, scales, columns = space.coordinates, space.deviations, np.ascontiguousarray(outputs.T)
    means, spreads = columns.mean(axis=1), columns.std(axis=1)
    chosen, weights = np.zeros((len(columns), len(scales) + 1)), np.zeros(columns.shape)
    # A change of the POD energy leaves most outputs as they were.
    prefix = fingerprint(inputs, correlation)
    varying = np.flatnonzero(spreads > 1e-12 * np.abs(means))
    keys, new = {k: ("process", prefix, fingerprint(columns[k])) for k in varying}, []
    for k, key in keys.items():
        if found := cache.peek(key):
            chosen[k], weights[k] = found
        else:
            new.append(k)
    if new:
        targets = (columns[new].T - means[new]) / spreads[new]
        chosen[new], solved = _fit_standardized(inputs / scales, targets, correlation, cache)
        weights[new] = solved * spreads[new, None]
        for k in new:
            cache.put(keys[k], (chosen[k].copy(), weights[k].copy()))
    lengths, noises = np.exp(chosen[:, :-1]) * scales, np.exp(chosen[:, -1])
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
    """The logarithms of the lengths and the noise, and the weights, both by output."""
    subset = np.sort(np.random.default_rng(0).permutation(len(inputs))[:SEARCH_CASES])
    correlations = Correlations(inputs, correlation)
    if inputs.shape[1] != 2:
        chosen = walk(inputs[subset], targets[subset], correlation, cache)
        return chosen, _solve(correlations, targets, chosen)[0]
    on_lattice, between, best = search(inputs[subset], targets[subset], correlation, cache)
    if len(subset) < len(inputs):
        # Staying on the lattice lets outputs share the large factorizations.
        return on_lattice, _solve(correlations, targets, on_lattice)[0]
    weights, reached = _solve(correlations, targets, between)
    if (worse := reached < best - 0.05).any():
        between[worse] = on_lattice[worse]
        weights[worse] = _solve(correlations, targets[:, worse], on_lattice[worse])[0]
    return between, weights


def _solve(correlations: Correlations, targets: Array, chosen: Array) -> tuple[Array, Array]:
    """Weights K⁻¹y and likelihoods, with one factorization per distinct choice."""
    count = len(targets)
    distinct, group = np.unique(chosen, axis=0, return_inverse=True)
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
