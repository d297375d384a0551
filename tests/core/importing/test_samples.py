"""Other people's files, against the facts that came with them."""

import numpy as np
import pytest

from msd_core import decompose, import_cases, pressure_loads, to_grid
from msd_core.airfoil.importing.curves import parse_airfoil
from tests.samples import SAMPLES, needs_samples
from tests.solver_files import parse_measurement, write

pytestmark = needs_samples
EULER, CFL3D = (1.25, 0.8, 1.38, 0.635), (1.214, 0.76, 1.225, 0.42)
# α, M∞, the largest local Mach number, and x of the shock at y = 0.1 where that is known.
FACTS = {
    "naca0012_su2_cgrid_restart.dat": (10, 0.15, 0.38, None),
    "rae2822_su2v6_binary_restart.dat": (2.31, 0.729, 1.26, None),
    "naca0012_su2v7_restart.csv": (1.146, 0.8, 1.37, None),
    "naca0012_su2_conservative_nondim.csv": (1.25, 0.8, 1.38, None),
    "naca0012_su2v3_tecplot.dat": (1.25, 0.8, 1.47, None),
    "naca0012_adflow.cgns": (2, 0.77, 1.44, None),
    **{f"naca0012{end}": EULER for end in (".vtp", "_lz4.vtu", "_cell_size.vtu", "_pitched.vtu")},
    **{f"cfl3d{end}": CFL3D for end in ("_plot3d.q", ".vts", "_structured_v51.vtk")},
}


def sample(folder, name):
    alpha, mach, *_ = FACTS[name]
    return import_cases(
        write(folder / "t.csv", f"file,alpha,mach\n{SAMPLES / name},{alpha},{mach}")
    )


@pytest.mark.parametrize("name", FACTS)
def test_volume_files_import_and_show_their_shock(tmp_path, name):
    dataset, (_, _, largest, shock) = sample(tmp_path, name), FACTS[name]
    assert dataset.cases[0].local_mach.max() == pytest.approx(largest, abs=0.005)
    assert any("chord 1, leading edge at (0, 0)" in note for note in dataset.notes)
    snapshots = to_grid(dataset)
    parts, grid = decompose(snapshots[0], snapshots), snapshots.domain.grid
    assert ("I" in parts.corrections) == bool(parts.corrections) == (largest > 1)
    if shock:
        column = parts.detection.score[grid.nearest_row(0.1)].argmax()
        assert grid.x[column] == pytest.approx(shock, abs=0.012)


def test_the_pitched_file_gives_the_level_files_field_and_loads(tmp_path):
    level, turned = (to_grid(sample(tmp_path, f"naca0012_{n}.vtu"))[0] for n in ("lz4", "pitched"))
    assert np.abs(level.cp - turned.cp).mean() < 1e-4
    drags = [pressure_loads(each.cp, 1.25, each.domain).drag for each in (level, turned)]
    assert drags[0] == pytest.approx(drags[1], abs=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        "exp_rae2822_M0729_a231_nparc.dat",
        "exp_rae2822_case9_su2.plt",
        "cp_cfdpost_metres.dat",
        "cp_xfoil.txt",
    ],
)
def test_cp_tables_span_the_chord_and_stagnate_at_the_nose(name):
    measured = parse_measurement((SAMPLES / name).read_bytes())
    assert measured.x.max() == pytest.approx(1, abs=0.01)
    assert measured.cp.max() > 0.9 and measured.x[measured.cp.argmax()] < 0.01


@pytest.mark.parametrize(
    ("name", "label", "count", "first"),
    [
        ("exp_stalled.csv", "M∞ 0.62", 42, (1, -0.69)),
        ("exp_taps_to_0.8.csv", "M∞ 0.63", 12, (0.8, 0.0159)),
        ("exp_dead_taps.csv", "Cp", 47, (1, -0.4762)),
    ],
)
def test_wind_tunnel_tables_stay_as_they_are(name, label, count, first):
    measured = parse_measurement((SAMPLES / name).read_bytes())
    assert (measured.label, len(measured.x)) == (label, count)
    assert (measured.x[0], measured.cp[0]) == pytest.approx(first, abs=1e-4)


@pytest.mark.parametrize("name", ["outline_mses.dat", "outline_with_remarks.dat"])
def test_outlines(name):
    assert np.ptp(parse_airfoil((SAMPLES / name).read_bytes())[:, 0]) == pytest.approx(1, abs=0.01)
