"""Proper orthogonal decomposition by the method of snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled
from ..support.threads import map_threads, thread_count

# Snapshots are stored in single precision; eigenvalues below this share of the whole are noise.
_NOISE = 1e-13
_BLOCK = 1024  # nodes converted to double precision at a time


@dataclass(frozen=True, eq=False)
class Pod:
    """A mean and orthonormal modes, with the whole spectrum.

    Modes are stored only on the runs of nodes where some snapshot is not zero.
    """

    mean: Array
    modes: Array  # (mode, stored node)
    runs: Array  # (run, [start, stop]) in the flattened field
    eigenvalues: Array  # squared singular values, up to the numerical rank
    snapshots: int
    steps: Array | None = None  # if the modes are 16-bit integers, what one count is in each

    def __post_init__(self) -> None:
        # Compiled loops trust these sizes, and a POD may come from a file.
        inside = (np.diff(self.runs.ravel(), prepend=0, append=self.mean.size) >= 0).all()
        if not (
            inside
            and self.runs.shape[1:] == (2,)
            and self.modes.shape[1:] == (np.diff(self.runs).sum(),)
        ):
            raise ValueError("the modes do not fit the field")

    @property
    def rank(self) -> int:
        return len(self.modes)

    @property
    def energy_fractions(self) -> Array:
        return self.eigenvalues / (self.eigenvalues.sum() or 1.0)

    @property
    def cumulative_energy(self) -> Array:
        return np.cumsum(self.energy_fractions)

    def rank_for(self, energy: float) -> int:
        return rank_for(self.eigenvalues, energy)

    def mode(self, index: int) -> Array:
        step = np.float32(1) if self.steps is None else self.steps[index]
        return self._added(np.zeros_like(self.mean), step * self.modes[index])

    def unit_peak_mode(self, index: int) -> Array:
        mode = self.mode(index)
        return mode / np.abs(mode).max()

    def reconstruct(self, coefficients: Array) -> Array:
        """The mean plus the leading modes, as many as there are coefficients."""
        weights, modes = coefficients.astype(np.float32), self.modes[: len(coefficients)]
        if self.steps is None:
            stored = weights @ modes
        else:
            stored = _combine(weights * self.steps[: len(modes)], modes)
        if stored.size == self.mean.size:  # every node is stored, so there is nothing to place
            return np.add(stored, self.mean.reshape(-1), out=stored).reshape(self.mean.shape)
        return self._added(self.mean.copy(), stored)

    def compact(self) -> "Pod":
        """With 16-bit modes, good to 2e-5 of their peaks. Prediction is bound by their bytes."""
        modes, steps = _quantize(self.modes)
        return replace(self, modes=modes, steps=steps)

    def _added(self, field: Array, stored: Array) -> Array:
        _add_runs(field.reshape(-1), stored, self.runs)
        return field


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Centred snapshots with their Gram matrix solved, from which any truncation is cheap."""

    mean: Array
    centred: Array  # (snapshot, stored node)
    runs: Array
    eigenvalues: Array
    eigenvectors: Array  # (snapshot, mode)

    def rank_for(self, energy: float) -> int:
        return rank_for(self.eigenvalues, energy)

    def truncate(self, rank: int) -> tuple[Pod, Array]:
        """The leading modes, and the coefficients (snapshot, mode) of the snapshots."""
        vectors, singular = self.eigenvectors[:, :rank], np.sqrt(self.eigenvalues[:rank])
        mixing = np.ascontiguousarray((vectors / singular).T, dtype=np.float32)
        modes = np.empty((len(mixing), self.centred.shape[1]), dtype=np.float32)

        def combine(nodes: slice) -> None:
            np.matmul(mixing, self.centred[:, nodes], out=modes[:, nodes])

        map_threads(combine, _shares(modes.shape[1]), "Forming POD modes")
        return Pod(self.mean, modes, self.runs, self.eigenvalues, len(vectors)), vectors * singular

    def remainder(self, rank: int, nodes: Array) -> Array:
        """What the leading modes leave of each snapshot, at ascending flat indices."""
        stored = np.concatenate([np.arange(0), *(np.arange(*run) for run in self.runs)])
        values = np.zeros((len(self.centred), len(nodes)))
        values[:, np.isin(nodes, stored)] = self.centred[:, np.isin(stored, nodes)]
        return values - self.eigenvectors[:, :rank] @ (self.eigenvectors[:, :rank].T @ values)


def rank_for(eigenvalues: Array, energy: float) -> int:
    """The smallest r with λ₁ + … + λᵣ ≥ energy · Σλ, capped at the numerical rank."""
    cumulative = np.cumsum(eigenvalues)
    return int(np.searchsorted(cumulative, energy * cumulative[-1])) + 1 if len(cumulative) else 0


def analyse(snapshots: Sequence[Array] | Array) -> Ensemble:
    """The POD of equally shaped snapshots. One single-precision array may be overwritten."""
    count, shape = len(snapshots), snapshots[0].shape
    stored, runs = _packed(snapshots)
    centre = np.empty(stored.shape[1], dtype=np.float32)

    def gram_of(share: slice) -> Array:
        _centre(stored, share.start, share.stop, centre)
        gram = np.zeros((count, count))
        for start in range(share.start, share.stop, _BLOCK):
            block = stored[:, start : min(start + _BLOCK, share.stop)].astype(float)
            gram += block @ block.T
        return gram

    gram = sum(map_threads(gram_of, _shares(len(centre)), "Computing the POD"), np.zeros(1))
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    mean_energy = count * np.square(centre, dtype=float).sum()
    noise = _NOISE * (gram.trace() + mean_energy)
    kept = np.flatnonzero(eigenvalues > noise)[::-1]
    vectors = eigenvectors[:, kept]
    # A sign rule keeps modes from flipping between refits.
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(kept))])
    mean = np.zeros(shape, dtype=np.float32)
    _add_runs(mean.reshape(-1), centre, runs)
    return Ensemble(mean, stored, runs, eigenvalues[kept], vectors)


def _packed(snapshots: Sequence[Array] | Array) -> tuple[Array, Array]:
    """The snapshots as rows, without the nodes that are zero in all. A third of a frame is."""
    used = np.zeros(snapshots[0].size, dtype=bool)
    for snapshot in snapshots:
        used |= snapshot.reshape(-1) != 0
        if used.all():
            whole = np.asarray(snapshots, dtype=np.float32).reshape(len(snapshots), -1)
            return whole, np.array([[0, len(used)]])
    runs = np.flatnonzero(np.diff(used, prepend=False, append=False)).reshape(-1, 2)
    stored = np.empty((len(snapshots), used.sum()), dtype=np.float32)
    for row, snapshot in zip(stored, snapshots, strict=True):
        _copy_runs(snapshot.reshape(-1), runs, row)
    return stored, runs


def _shares(size: int) -> list[slice]:
    edges = np.linspace(0, size, thread_count() + 1).astype(int)
    return [slice(start, stop) for start, stop in pairwise(edges)]


@compiled
def _centre(stored: Array, start: int, stop: int, centre: Array) -> None:
    total = np.zeros(stop - start)
    for k in range(len(stored)):
        row = stored[k, start:stop]
        for i in range(len(row)):
            total[i] += row[i]
    mean = centre[start:stop]
    for i in range(len(mean)):
        mean[i] = total[i] / len(stored)
    for k in range(len(stored)):
        row = stored[k, start:stop]
        for i in range(len(row)):
            row[i] -= mean[i]


@compiled
def _quantize(modes: Array) -> tuple[Array, Array]:
    counts, steps = np.empty(modes.shape, dtype=np.int16), np.empty(len(modes), dtype=np.float32)
    for k in range(len(modes)):
        peak = np.float32(1e-30)
        for i in range(modes.shape[1]):
            peak = max(peak, abs(modes[k, i]))
        steps[k], per_unit = peak / 32767, np.float32(32767) / peak
        for i in range(modes.shape[1]):
            counts[k, i] = np.int16(np.rint(modes[k, i] * per_unit))
    return counts, steps


@compiled
def _combine(weights: Array, modes: Array) -> Array:
    """weights @ modes, four modes to a pass over the result."""
    total, count = np.zeros(modes.shape[1], dtype=np.float32), min(len(weights), len(modes))
    for k in range(0, count - 3, 4):
        a, b, c, d = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        for i in range(len(total)):
            first = a * np.float32(modes[k, i]) + b * np.float32(modes[k + 1, i])
            total[i] += first + c * np.float32(modes[k + 2, i]) + d * np.float32(modes[k + 3, i])
    for k in range(count - count % 4, count):
        a = weights[k]
        for i in range(len(total)):
            total[i] += a * np.float32(modes[k, i])
    return total


@compiled
def _copy_runs(field: Array, runs: Array, stored: Array) -> None:
    done = 0
    for n in range(len(runs)):
        source, target = field[runs[n, 0] : runs[n, 1]], stored[done:]
        for i in range(len(source)):
            target[i] = source[i]
        done += len(source)


@compiled
def _add_runs(field: Array, stored: Array, runs: Array) -> None:
    done = 0
    for n in range(len(runs)):
        target, source = field[runs[n, 0] : runs[n, 1]], stored[done:]
        for i in range(len(target)):
            target[i] += source[i]
        done += len(target)
