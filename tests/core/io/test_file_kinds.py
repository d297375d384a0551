import numpy as np
import pytest

from msd_core import Settings, save_settings
from msd_core.support.input_file import InputFile
from msd_core.uploads.kinds import FileKind, kind_of
from tests.samples import SAMPLES, needs_samples
from tests.solver_files import conservative, flow, o_grid, table, write

from .test_dataset_file import FIXTURES

ANGLE = np.linspace(0, 2 * np.pi, 61)
X = (1 + np.cos(ANGLE)) / 2
Y = 0.15 * np.sqrt(X) * (1 - X) * np.sign(np.sin(ANGLE))
CP = np.where(X < 0.02, 1, -12 * Y - 0.1)


def kind(path):
    return kind_of(InputFile.of(path))


@pytest.mark.parametrize(
    ("columns", "header", "expected"),
    [
        ((X, Y), "", FileKind.OUTLINE),
        ((100 * X, 100 * Y), "", FileKind.OUTLINE),
        ((X, Y - 0.2 * X), "", FileKind.OUTLINE),  # pitched, so that its nose is its top
        ((X, CP), "", FileKind.MEASUREMENT),
        ((100 * X, -CP), "", FileKind.MEASUREMENT),
        ((X, Y), "x Cp", FileKind.MEASUREMENT),
        ((X, np.sin(ANGLE) / 2), "", None),  # a cylinder is no airfoil, and no Cp either
    ],
)
def test_an_outline_is_told_from_a_measurement(tmp_path, columns, header, expected):
    np.savetxt(tmp_path / "curve", np.transpose(columns), header=header, comments="")
    assert kind(tmp_path / "curve") is expected


def test_our_own_files_and_a_solvers_are_known_by_their_content(tmp_path):
    save_settings(Settings(), tmp_path / "settings")
    assert kind(tmp_path / "settings") is FileKind.SETTINGS
    assert kind(FIXTURES / "model-v3-front.nc") is FileKind.MODEL
    for path in (
        FIXTURES / "dataset-v1.nc",
        write(tmp_path / "run", table(conservative(flow(o_grid()[0], 2, 0.7)))),
        write(tmp_path / "cases", "file,alpha,mach\na.csv,1,0.7\n"),
    ):
        assert kind(path) is FileKind.CFD
    for junk in (b"", b"notes", b"%PDF\x00\xff"):
        assert kind(write(tmp_path / "junk", junk)) is None


@needs_samples
def test_no_sample_is_sent_to_a_wrong_button():
    by_prefix = {
        "cp": FileKind.MEASUREMENT,
        "exp": FileKind.MEASUREMENT,
        "outline": FileKind.OUTLINE,
    }
    for path in filter(lambda each: each.is_file() and each.suffix != ".md", SAMPLES.iterdir()):
        right = by_prefix.get(path.name.split("_")[0], FileKind.CFD)
        assert kind(path) in (right, None), path.name
