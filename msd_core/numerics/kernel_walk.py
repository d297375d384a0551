"""Choosing hyperparameters for d ≠ 2 inputs, without the 10^d solves of the whole lattice.

The search starts on the lattice's diagonal and walks from each output's best point to its
neighbours. Every factorization serves all outputs, as on the full lattice.
"""

from collections import Counter

import numpy as np

from ..support.arrays import Array
from ..support.cache import Cache
from ..support.disk_cache import fingerprint
from ..support.threads import map_threads
from .kernel_lattice import LOG_NOISES, SIDE, Correlations, log_lengths_of, profile_likelihood

_ROUNDS, _PER_ROUND = 10, 14

Point = tuple[int, ...]


def walk(inputs: Array, targets: Array, correlation: str, cache: Cache) -> Array:
    """Return the logs (output, input + 1) of the best length scales and noise found.

    `targets` is (case, output).
    """
    lengths, correlations = log_lengths_of(inputs), Correlations(inputs, correlation)
    axes, key = np.arange(inputs.shape[1]), fingerprint(inputs, correlation)

    def factorize(point: Point) -> tuple[Array, Array]:
        return tuple(np.linalg.eigh(correlations.at(lengths[axes, point][None])[0]))  # type: ignore[return-value]

    def likelihoods(point: Point) -> Array:
        values, vectors = cache.get(("kernel", key, point), lambda: factorize(point))
        shifted = np.maximum(values, 0) + np.exp(LOG_NOISES)[:, None]
        misfit = (1 / shifted) @ np.square(vectors.T @ targets)
        return profile_likelihood(misfit, np.log(shifted).sum(axis=1)[:, None], len(inputs))

    tried: list[Point] = []
    found: list[Array] = []  # (noise, output) for each point tried
    new = [(level,) * len(axes) for level in range(2, SIDE)]
    for _ in range(_ROUNDS):
        tried += new
        found += map_threads(likelihoods, new, "Choosing hyperparameters")
        best = np.max(found, axis=1).argmax(axis=0)
        votes: Counter[Point] = Counter()
        for output, index in enumerate(best):  # the leading outputs carry most of the energy
            for point in set(_neighbours(tried[index], np.ptp(inputs, axis=0) > 0)) - set(tried):
                votes[point] += 1 / (output + 1)  # type: ignore[assignment]
        new = sorted(votes, key=lambda point: (-votes[point], point))[:_PER_ROUND]
    noises = np.array(found)[best, :, np.arange(len(best))].argmax(axis=1)
    return np.column_stack([lengths[axes, np.array(tried)[best]], LOG_NOISES[noises]])


def _neighbours(point: Point, varies: Array) -> list[Point]:
    """Return the lattice points one step away: along each varying input, and along all at once."""
    steps = np.vstack([np.eye(len(point), dtype=int)[varies], np.ones(len(point), dtype=int)])
    return list(map(tuple, np.clip(point + np.vstack([steps, -steps]), 0, SIDE - 1).tolist()))
