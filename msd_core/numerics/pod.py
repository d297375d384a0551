"""Proper orthogonal decomposition by the method of snapshots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled
from ..support.threads import map_threads, thread_count

# Snapshots are stored in single precision; eigenvalues below this share of the whole are noise.
_NOISE = 1e-13
EXACT_CASES = 1000  # beyond this many snapshots, only the leading modes are sought
_SKETCH = 96  # random directions that start the search for them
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
    steps: Array | None = None  # for modes stored as 16-bit integers: each mode's value per count
    unresolved: float = 0.0  # the energy beyond `eigenvalues`
    coefficients: Array | None = None  # (snapshot, mode); files before version 3 have none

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
        """Each mode's share of the total energy."""
        return self.eigenvalues / (self.eigenvalues.sum() + self.unresolved or 1.0)

    @property
    def cumulative_energy(self) -> Array:
        return np.cumsum(self.energy_fractions)

    def rank_for(self, energy: float) -> int:
        """Return the number of modes that hold this share of the energy."""
        return rank_for(self.eigenvalues, energy, self.unresolved)

    def mode(self, index: int) -> Array:
        """Return one mode as a whole field."""
        step = np.float32(1) if self.steps is None else self.steps[index]
        return self._to_fields(np.zeros_like(self.mean), (step * self.modes[index])[None])[0]

    def unit_peak_mode(self, index: int) -> Array:
        mode = self.mode(index)
        return mode / np.abs(mode).max()

    def reconstruct(self, coefficients: Array) -> Array:
        """Return the mean plus the weighted leading modes, for each row of coefficients."""
        weights, modes = coefficients.astype(np.float32), self.modes[: coefficients.shape[1]]
        if self.steps is None:
            stored = weights @ modes
        else:  # converted in blocks that stay in the processor's cache
            weights *= self.steps[: len(modes)]
            stored = np.empty((len(weights), modes.shape[1]), dtype=np.float32)
            for start in range(0, modes.shape[1], _BLOCK):
                block = slice(start, start + _BLOCK)
                np.matmul(weights, modes[:, block].astype(np.float32), out=stored[:, block])
        return self._to_fields(self.mean, stored)

    def compact(self) -> "Pod":
        """Return a copy with 16-bit modes, which are accurate to 2e-5 of their peaks.

        Prediction is limited by reading the modes from memory, so half the bytes are faster.
        """
        peaks = np.abs(self.modes).max(axis=1, initial=1e-30)
        counts = np.rint(self.modes * (32767 / peaks[:, None])).astype(np.int16)
        return replace(self, modes=counts, steps=peaks / 32767)

    def _to_fields(self, mean: Array, stored: Array) -> Array:
        """Return whole fields: the mean plus each row of values at the stored nodes."""
        if stored.shape[1] == mean.size:  # every node is stored, so there is nothing to place
            return np.add(stored, mean.reshape(-1), out=stored).reshape(-1, *mean.shape)
        fields = np.repeat(mean[None], len(stored), axis=0)
        for field, row in zip(fields, stored, strict=True):
            _add_runs(field.reshape(-1), row, self.runs, True)
        return fields


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Centred snapshots and their Gram matrix's eigenvectors, which make truncation cheap."""

    mean: Array
    centred: Array  # (snapshot, stored node)
    runs: Array
    eigenvalues: Array
    eigenvectors: Array  # (snapshot, mode)
    unresolved: float

    def rank_for(self, energy: float) -> int:
        return rank_for(self.eigenvalues, energy, self.unresolved)

    def truncate(self, rank: int) -> tuple[Pod, Array]:
        """Return the POD of the leading modes, and the snapshots' coefficients (snapshot, mode)."""
        vectors, singular = self.eigenvectors[:, :rank], np.sqrt(self.eigenvalues[:rank])
        mixing = np.ascontiguousarray((vectors / singular).T, dtype=np.float32)
        modes = np.empty((len(mixing), self.centred.shape[1]), dtype=np.float32)

        def combine(nodes: slice) -> None:
            np.matmul(mixing, self.centred[:, nodes], out=modes[:, nodes])

        _in_threads(combine, self.centred[0])
        shared = {
            name: getattr(self, name) for name in ("mean", "runs", "eigenvalues", "unresolved")
        }
        weights = vectors * singular
        return Pod(
            modes=modes, snapshots=len(vectors), coefficients=weights.astype("f4"), **shared
        ), weights

    def remainder(self, rank: int, nodes: Array) -> Array:
        """Return each snapshot's residual after the leading modes, as (snapshot, node).

        `nodes` are ascending indices into the flattened field.
        """
        stored = np.concatenate([np.arange(0), *(np.arange(*run) for run in self.runs)])
        values = np.zeros((len(self.centred), len(nodes)))
        values[:, np.isin(nodes, stored)] = self.centred[:, np.isin(stored, nodes)]
        return values - self.eigenvectors[:, :rank] @ (self.eigenvectors[:, :rank].T @ values)


def rank_for(eigenvalues: Array, energy: float, unresolved: float = 0.0) -> int:
    """Return the smallest r with λ₁ + … + λᵣ ≥ energy · Σλ, capped at the numerical rank."""
    cumulative = np.cumsum(eigenvalues)
    wanted = energy * (cumulative[-1] + unresolved) if len(cumulative) else 0
    return min(int(np.searchsorted(cumulative, wanted)) + 1, len(cumulative))


def sketch_key(count: int, energy: float) -> float | None:
    """Return the part of an ensemble's cache key that comes from the wanted energy.

    That is None for few snapshots, whose exact POD serves any energy.
    """
    return energy if count > EXACT_CASES else None


def analyse(snapshots: Sequence[Array] | Array, energy: float = 1.0) -> Ensemble:
    """Compute the POD of equally shaped snapshots. An array of float32 may be overwritten.

    For very many snapshots, only the modes that hold `energy` are found.
    """
    count, shape = len(snapshots), snapshots[0].shape
    stored, runs = _packed(snapshots)
    centre = np.empty(stored.shape[1], dtype=np.float32)
    total = sum(_in_threads(lambda nodes: _centre(stored[:, nodes], centre[nodes]), centre))
    found = (
        _leading_eigenpairs(stored, energy * total) if count > EXACT_CASES and energy < 1 else None
    )
    if found is None and stored.shape[1] < count:  # the smaller of the two eigenproblems
        vectors, singular, _ = np.linalg.svd(stored.astype(float), full_matrices=False)
        found = singular[::-1] ** 2, vectors[:, ::-1]
    eigenvalues, eigenvectors = found or np.linalg.eigh(_gram(stored))
    noise = _NOISE * (total + count * np.square(centre, dtype=float).sum())
    kept = np.flatnonzero(eigenvalues > noise)[::-1]
    vectors = eigenvectors[:, kept]
    # A sign rule keeps modes from flipping between refits.
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(kept))])
    mean = np.zeros(shape, dtype=np.float32)
    _add_runs(mean.reshape(-1), centre, runs, True)
    is_whole = len(eigenvalues) == min(stored.shape) or found is None
    unresolved = 0.0 if is_whole else max(total - eigenvalues.sum(), 0.0)
    return Ensemble(
        mean=mean,
        centred=stored,
        runs=runs,
        eigenvalues=eigenvalues[kept],
        eigenvectors=vectors,
        unresolved=unresolved,
    )


def _gram(rows: Array) -> Array:
    """Return rows @ rows.T, in double precision."""

    def of_nodes(nodes: slice) -> Array:
        gram = np.zeros((len(rows), len(rows)))
        for start in range(nodes.start, nodes.stop, _BLOCK):
            block = rows[:, start : min(start + _BLOCK, nodes.stop)].astype(float)
            gram += block @ block.T
        return gram

    return np.sum(_in_threads(of_nodes, rows[0]), axis=0)


def _leading_eigenpairs(centred: Array, wanted: float) -> tuple[Array, Array] | None:
    """Return the leading eigenvalues and eigenvectors of the Gram matrix, in ascending order.

    scikit-learn's randomized range finder (Halko and others, 2011) gives directions that span the
    leading eigenvectors. More are added until two thirds of them hold the `wanted` energy. Return
    None if that takes so many that the exact solution is cheaper.
    """
    from sklearn.utils.extmath import randomized_range_finder  # slow to import

    random = np.random.RandomState(0)
    span, projected = np.empty((len(centred), 0)), np.empty((0, centred.shape[1]), np.float32)
    while (done := span.shape[1]) < min(centred.shape) / 4:
        # No power iterations: they would turn every batch towards the same leading directions.
        size = max(_SKETCH, done // 2)
        more = randomized_range_finder(centred, size=size, n_iter=0, random_state=random)
        span = np.linalg.qr(np.hstack([span, more]))[0]
        projected = np.vstack([projected, span[:, done:].T.astype(np.float32) @ centred])
        values, vectors = np.linalg.eigh(_gram(projected))
        if values[len(values) // 3 :].sum() >= wanted:
            return values, span @ vectors
    return None


def _in_threads(work: Callable[[slice], Any], nodes: Array) -> list[Any]:
    """Give each thread an equal slice of the nodes, and return the results of `work` on them."""
    edges = np.linspace(0, len(nodes), thread_count() + 1).astype(int)
    shares = [slice(start, stop) for start, stop in pairwise(edges)]
    return map_threads(work, shares, "Computing the POD")


def _packed(snapshots: Sequence[Array] | Array) -> tuple[Array, Array]:
    """Return the snapshots as rows without the nodes that are zero in all, and the runs kept.

    About a third of an aligned frame is such zeros.
    """
    used = np.zeros(snapshots[0].size, dtype=bool)
    for snapshot in snapshots:
        used |= snapshot.reshape(-1) != 0
        if used.all():
            whole = np.asarray(snapshots, dtype=np.float32).reshape(len(snapshots), -1)
            return whole, np.array([[0, len(used)]])
    runs = np.flatnonzero(np.diff(used, prepend=False, append=False)).reshape(-1, 2)
    stored = np.zeros((len(snapshots), used.sum()), dtype=np.float32)
    for row, snapshot in zip(stored, snapshots, strict=True):
        _add_runs(np.require(snapshot, np.float32, ["C", "W"]).reshape(-1), row, runs, False)
    return stored, runs


def _centre(stored: Array, centre: Array) -> float:
    """Subtract the mean, which goes into `centre`, and return the energy that is left."""
    centre[:] = stored.mean(axis=0, dtype=float)
    stored -= centre
    return float(np.vecdot(stored, stored).sum(dtype=float))


@compiled
def _add_runs(field: Array, stored: Array, runs: Array, into_field: bool) -> None:
    """Add the stored values to their runs of a field, or those runs to the stored values."""
    done = 0
    for n in range(len(runs)):
        run = field[runs[n, 0] : runs[n, 1]]
        target, source = (run, stored[done:]) if into_field else (stored[done:], run)
        for i in range(len(run)):
            target[i] += source[i]
        done += len(run)
