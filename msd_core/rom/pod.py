"""Proper orthogonal decomposition by the method of snapshots."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..support.arrays import Array
from ..support.threads import map_threads, thread_count

# Snapshots are stored in single precision; eigenvalues below this share of the whole are noise.
_NOISE = 1e-13
_BLOCK = 2048  # nodes converted to double precision at a time


@dataclass(frozen=True, eq=False)
class Pod:
    """A mean and orthonormal modes (rank, *mean.shape), with the whole spectrum."""

    mean: Array
    modes: Array
    eigenvalues: Array  # squared singular values, up to the numerical rank
    snapshots: int

    @property
    def rank(self) -> int:
        return len(self.modes)

    @property
    def energy_fractions(self) -> Array:
        return self.eigenvalues / (self.eigenvalues.sum() or 1.0)

    @property
    def cumulative_energy(self) -> Array:
        return np.cumsum(self.energy_fractions)

    def mode(self, index: int) -> Array:
        return self.modes[index]

    def unit_peak_mode(self, index: int) -> Array:
        mode = self.mode(index)
        return mode / np.abs(mode).max()

    def reconstruct(self, coefficients: Array) -> Array:
        """The mean plus the leading modes, as many as there are coefficients."""
        count = len(coefficients)
        modes = self.modes[:count].reshape(count, self.mean.size)
        field = (coefficients.astype(modes.dtype) @ modes).reshape(self.mean.shape)
        field += self.mean
        return field


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Centred snapshots with their Gram matrix solved, from which any truncation is cheap."""

    mean: Array
    centred: Array  # (snapshot, node)
    eigenvalues: Array
    eigenvectors: Array  # (snapshot, mode)

    def rank_for(self, energy: float) -> int:
        """The smallest r with λ₁ + … + λᵣ ≥ energy · Σλ, capped at the numerical rank."""
        cumulative = np.cumsum(self.eigenvalues)
        if not len(cumulative):
            return 0
        return int(np.searchsorted(cumulative, energy * cumulative[-1])) + 1

    def truncate(self, rank: int) -> tuple[Pod, Array]:
        """The leading modes, and the coefficients (snapshot, mode) of the snapshots."""
        vectors, singular = self.eigenvectors[:, :rank], np.sqrt(self.eigenvalues[:rank])
        mixing = np.ascontiguousarray((vectors / singular).T, dtype=np.float32)
        modes = np.empty((len(mixing), self.mean.size), dtype=np.float32)

        def combine(nodes: slice) -> None:
            np.matmul(mixing, self.centred[:, nodes], out=modes[:, nodes])

        map_threads(combine, _shares(self.mean.size), "Forming POD modes")
        pod = Pod(self.mean, modes.reshape(-1, *self.mean.shape), self.eigenvalues, len(vectors))
        return pod, vectors * singular


def analyse(snapshots: Array) -> Ensemble:
    """The POD of single-precision snapshots (snapshot, ...), which are centred in place."""
    count = len(snapshots)
    flat = snapshots.reshape(count, -1)
    mean = np.empty(flat.shape[1], dtype=np.float32)

    def gram_of(share: slice) -> Array:
        gram = np.zeros((count, count))
        for start in range(share.start, share.stop, _BLOCK):
            nodes = slice(start, min(start + _BLOCK, share.stop))
            block = flat[:, nodes].astype(float)
            mean[nodes] = centre = block.mean(axis=0)
            block -= centre
            flat[:, nodes] = block
            gram += block @ block.T
        return gram

    gram = sum(map_threads(gram_of, _shares(len(mean)), "Computing the POD"), np.zeros(1))
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    uncentred_energy = eigenvalues.sum() + count * float(np.square(mean, dtype=float).sum())
    kept = np.flatnonzero(eigenvalues > _NOISE * uncentred_energy)[::-1]
    vectors = eigenvectors[:, kept]
    # A sign rule keeps modes from flipping between refits.
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(kept))])
    return Ensemble(mean.reshape(snapshots.shape[1:]), flat, eigenvalues[kept], vectors)


def _shares(size: int) -> list[slice]:
    edges = np.linspace(0, size, thread_count() + 1).astype(int)
    return [slice(start, stop) for start, stop in pairwise(edges)]
