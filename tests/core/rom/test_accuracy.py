"""Mean test errors of the refined model at its defaults, as shares of a plain spline's."""

import pytest

from msd_core import Settings, load_dataset
from msd_core.airfoil.evaluation.coverage import coverage
from msd_core.study.airfoil import AirfoilStudy
from tests.samples import SAMPLES, needs_samples


def beyond(study, **shares):
    """The errors that exceed their promised share of a plain spline's."""
    both = (study.scores(name, Settings(), "test") for name in ("refined", "spline"))
    ours, plain = (scores.means() | scores.solver_means() for scores in both)
    found = {name: ours[name] / plain[name] for name in shares}
    return {name: share for name, share in found.items() if not share <= shares[name]}


def test_on_a_lattice_fields_beat_a_spline_severalfold_and_lift_keeps_up(bundled):
    assert not beyond(bundled, rel_l2=1 / 5, solver_l2=1 / 3, wall_cp_mae=1 / 2, lift_error=1.5)


def test_on_scattered_shapes_loads_beat_it_too(naca):
    assert not beyond(naca, rel_l2=1 / 8, wall_cp_mae=1 / 8, lift_error=1 / 2, drag_error=1 / 2)


def test_the_bands_of_the_naca_family_cover_as_promised_within_sampling_error(naca):
    shares = coverage(naca.calibrated(Settings()), naca.training, naca.snapshots.test).shares
    two_standard_errors = 2 * (0.9 * 0.1 / len(naca.snapshots.test)) ** 0.5
    assert shares == pytest.approx(dict.fromkeys(shares, 0.9), abs=two_standard_errors)


@pytest.mark.slow
@needs_samples
def test_an_uneven_sweep_on_two_rans_meshes():
    study = AirfoilStudy(load_dataset(SAMPLES / "rae2822_su2_mach_sweep.nc"))
    assert not beyond(study, rel_l2=1 / 2, wall_cp_mae=1 / 2, drag_error=1.5)
    assert "is poor" in study.warning("paper", Settings())
