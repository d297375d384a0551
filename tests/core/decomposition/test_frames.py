import numpy as np
import pytest

from msd_core import Grid, Settings
from msd_core.airfoil.decomposition.frames import align, fit_frame, frame_from_descriptor, unalign
from msd_core.airfoil.decomposition.sectors import sectors_of
from tests import oracles

GRID, SETTINGS = Grid(), Settings()
SECTORS = sectors_of(GRID, SETTINGS)
X, Y = np.meshgrid(GRID.x, GRID.y)


def blob(side, lean, along, across):
    """A Gaussian whose tangent leans downstream from the vertical by an angle."""
    dx, dy = X - 0.5, side * Y - 0.5
    t, n = dx * np.sin(lean) + dy * np.cos(lean), dx * np.cos(lean) - dy * np.sin(lean)
    return np.exp(-0.5 * ((t / along) ** 2 + (n / across) ** 2))


@pytest.mark.parametrize(("name", "side"), [("I", 1), ("II", -1)])
@pytest.mark.parametrize("lean", [-0.4, 0, 0.6])
@pytest.mark.parametrize(("along", "across"), [(0.1, 0.04), (0.05, 0.08)])
def test_recovers_a_gaussian_with_the_upright_axis_as_tangent(name, side, lean, along, across):
    frame = fit_frame(blob(side, lean, along, across), SECTORS[name], GRID, SETTINGS)
    assert frame.centre == pytest.approx((0.5, side * 0.5), abs=1e-5)
    assert frame.tangent == pytest.approx((np.sin(lean), side * np.cos(lean)), abs=1e-4)
    assert frame.normal == pytest.approx((np.cos(lean), -side * np.sin(lean)), abs=1e-4)
    assert (frame.half_length, frame.half_width) == pytest.approx((3 * along, 3 * across), 1e-4)
    again = frame_from_descriptor(frame.descriptor(), SECTORS[name], SETTINGS)
    np.testing.assert_allclose(again.footprint(), frame.footprint(), atol=1e-12)


def test_alignment_removes_position_rotation_and_scale():
    fields = [blob(1, 0.5, 0.1, 0.05), np.roll(blob(1, -0.2, 0.07, 0.04), 20, axis=1)]
    first, second = (
        align(field, fit_frame(field, SECTORS["I"], GRID, SETTINGS), GRID, 150) for field in fields
    )
    np.testing.assert_allclose(first, second, atol=0.01)


def test_align_matches_scipy_and_unalign_inverts_it(bundled):
    parts = bundled.decompose(bundled.snapshots.nearest(2, 0.86), SETTINGS)
    for name, aligned in parts.aligned().items():
        correction, frame = parts.corrections[name], parts.frames[name]
        expected = oracles.align(correction, frame, GRID, 150)
        np.testing.assert_allclose(aligned, expected, atol=1e-6 * np.abs(expected).max())
        back = unalign(aligned, frame, SECTORS[name], GRID)
        assert np.linalg.norm(back - correction) < 0.15 * np.linalg.norm(correction)
        assert not back[SECTORS[name].side * Y < 0].any()
    assert list(parts.frames) == ["I", "II"]


def test_a_weight_without_extent_has_no_frame():
    weight = np.zeros(GRID.shape)
    assert fit_frame(weight, SECTORS["I"], GRID, SETTINGS) is None
    weight[150:170, 100] = 1
    assert fit_frame(weight, SECTORS["I"], GRID, SETTINGS) is None


def test_the_moments_are_those_of_the_sector_alone():
    weight = np.exp(-0.5 * (((X - 0.97) / 0.05) ** 2 + ((Y - 0.5) / 0.1) ** 2))
    inside = weight * ((X >= 0) & (X <= 1) & (Y > 0))
    frame, centre = fit_frame(weight, SECTORS["I"], GRID, SETTINGS), np.average(X, weights=inside)
    assert frame.centre[0] == pytest.approx(centre) and centre < 0.95
    spread = np.sqrt(np.average((X - centre) ** 2, weights=inside))
    assert frame.half_width == pytest.approx(3 * spread, rel=1e-3)
