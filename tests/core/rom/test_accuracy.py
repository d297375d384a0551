"""Mean test errors of the refined model at its defaults, against the solver."""

import pytest

from msd_core import Settings, load_dataset
from msd_core.airfoil.evaluation.coverage import coverage
from msd_core.study import Study
from tests.samples import SAMPLES, needs_samples


def beyond(study, **bounds):
    scores = study.scores("refined", Settings(), "test")
    means = scores.means() | scores.solver_means()
    return {name: means[name] for name, bound in bounds.items() if not means[name] <= bound}


def test_rae2822(bundled):
    assert not beyond(bundled, wall_cp_mae=0.0025, lift_error=0.001, solver_l2=0.015, rel_l2=0.009)


def test_the_naca_family(naca):
    assert not beyond(naca, rel_l2=0.015, wall_cp_mae=0.005, lift_error=0.0025, drag_error=3.5e-4)


def test_the_bands_of_the_naca_family(naca):
    shares = coverage(naca.calibrated(Settings()), naca.training, naca.snapshots.test).shares
    assert shares == pytest.approx(dict.fromkeys(shares, 0.9), abs=0.0501)


@needs_samples
def test_an_uneven_sweep_on_two_rans_meshes():
    study = Study(load_dataset(SAMPLES / "rae2822_su2_mach_sweep.nc"))
    assert not beyond(study, rel_l2=0.03, wall_cp_mae=0.005, drag_error=3e-4)
    assert "is poor" in study.warning("paper", Settings())
