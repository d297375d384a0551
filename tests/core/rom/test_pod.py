import numpy as np
import pytest

from msd_core.numerics.pod import EXACT_CASES, analyse


def snapshots(rank=12):
    random = np.random.default_rng(0)
    decay = 0.6 ** np.arange(rank)
    fields = (random.normal(size=(30, rank)) * decay) @ random.normal(size=(rank, 5000)) + 3
    return fields.reshape(30, 50, 100).astype(np.float32)


@pytest.mark.parametrize("energy", [0.5, 0.99, 0.999])
def test_matches_the_singular_value_decomposition(energy):
    flat = snapshots().reshape(30, -1).astype(float)
    _, singular, basis = np.linalg.svd(flat - flat.mean(axis=0), full_matrices=False)
    rank = 1 + np.argmax(np.cumsum(singular**2) >= energy * np.sum(singular**2))
    ensemble = analyse(snapshots())
    pod, coefficients = ensemble.truncate(ensemble.rank_for(energy))
    assert pod.rank == rank
    np.testing.assert_allclose(pod.eigenvalues, singular[:12] ** 2, rtol=1e-5)
    overlap = np.array([pod.mode(k).ravel() for k in range(rank)]) @ basis[:rank].T
    np.testing.assert_allclose(np.abs(overlap), np.eye(rank), atol=1e-4)
    residual = pod.reconstruct(coefficients) - snapshots()
    assert np.sum(residual**2) == pytest.approx(np.sum(singular[rank:] ** 2), rel=1e-4)


def test_rank_is_capped_at_the_numerical_rank():
    assert analyse(snapshots(rank=5)).rank_for(1.0) == 5


def test_identical_snapshots_need_no_mode():
    ensemble = analyse(np.full((4, 3, 3), 2.5, dtype=np.float32))
    pod, coefficients = ensemble.truncate(ensemble.rank_for(0.999))
    assert pod.rank == 0
    np.testing.assert_array_equal(pod.reconstruct(coefficients[:1]), 2.5)


@pytest.mark.parametrize("rank", [0, 3, 4, 11])
def test_compact_modes_give_the_same_fields_in_half_the_bytes(rank):
    pod, coefficients = analyse(snapshots()).truncate(rank)
    compact, exact = pod.compact(), pod.reconstruct(coefficients[:1])
    assert compact.modes.nbytes == pod.modes.nbytes / 2
    np.testing.assert_allclose(
        compact.reconstruct(coefficients[:1]), exact, atol=3e-5 * np.abs(exact).max()
    )


@pytest.mark.parametrize("energy", [0.99, 0.9999])
def test_the_sketch_of_many_snapshots_finds_the_exact_modes(energy):
    positions = np.random.default_rng(0).uniform(0.2, 0.8, (EXACT_CASES + 50, 1))
    steps = np.tanh((np.linspace(0, 1, 1200) - positions) / 0.005)
    centred = steps - steps.mean(axis=0)
    exact = np.linalg.eigvalsh(centred @ centred.T)[::-1]
    rank = 1 + np.argmax(np.cumsum(exact) >= energy * exact.sum())
    ensemble = analyse(steps.astype(np.float32), energy)
    pod, coefficients = ensemble.truncate(ensemble.rank_for(energy))
    assert pod.unresolved > 0 and rank <= pod.rank <= rank + 2
    np.testing.assert_allclose(pod.eigenvalues[:10], exact[:10], rtol=1e-3)
    left = np.square(pod.reconstruct(coefficients) - steps).sum()
    assert left <= (1 - energy) * exact.sum()
