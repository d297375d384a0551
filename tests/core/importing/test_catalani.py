"""The paper's database, on small generated files."""

import io
import pickle

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from msd_core import MsdError, load_dataset
from msd_core.airfoil.files.catalani import import_catalani
from msd_core.cli.main import main
from msd_core.stored.pickled_arrays import numbers, read_pickled_dict
from tests.solver_files import flow
from tests.synthetic import cloud, outline

POINTS = cloud(30)


def database(machs, in_chords=False):
    speeds, alphas = 340 * np.array(machs), np.linspace(0, 4, len(machs))
    flows = [flow(POINTS, alpha, mach) for alpha, mach in zip(alphas, machs, strict=True)]
    chords = np.ones((len(machs), 1)) if in_chords else 6.5e6 * 1.46e-5 / speeds[:, None]
    stacked = {
        name: np.array([getattr(f, name) for f in flows])
        for name in ("x", "y", "cp", "mach", "u", "v", "speed")
    }
    unit = (speeds / stacked["speed"])[:, None]
    return {
        "Alpha": alphas,
        "Vinf": speeds,
        "Xcoordinate": stacked["x"] * chords,
        "Ycoordinate": stacked["y"] * chords,
        "Pressure": stacked["cp"] * 0.5 * speeds[:, None] ** 2,
        "Mach": stacked["mach"],
        "Vx": stacked["u"] * unit,
        "Vy": stacked["v"] * unit,
        "Cp": stacked["cp"][:, -118:],
    }


def save(path, content, protocol=4):
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "|O", "fortran_order": False, "shape": ()}
        )
        pickle.dump(np.array(content, dtype=object), file, protocol)


@pytest.fixture
def folder(tmp_path):
    training = database([0.3, 0.61, 0.62, 0.7, 0.75, 0.8, 0.85])
    training["Vx"][4, 7] = np.nan
    np.save(tmp_path / "db_cyc.npy", training)
    np.save(tmp_path / "db_random.npy", database([0.5, 0.72, 0.78], in_chords=True))
    np.save(tmp_path / "airfoil.npy", np.vstack([outline()[59::-1], outline()[59:]]))
    return tmp_path


def test_the_papers_scaling_filter_and_split(folder, capsys):
    assert main(["import", "--catalani", str(folder), "--out", f"{folder}/c.nc"]) == 0
    assert "Dropped case 4 of db_cyc.npy" in capsys.readouterr().out
    cases = load_dataset(folder / "c.nc").cases
    assert [case.mach for case in cases] == pytest.approx([0.62, 0.7, 0.8, 0.85, 0.72, 0.78])
    assert [case.is_test for case in cases] == [False] * 4 + [True] * 2
    for case in cases:
        np.testing.assert_allclose(case.points, POINTS, atol=1e-9)
        np.testing.assert_allclose(case.cp, flow(POINTS, case.alpha, case.mach).cp, atol=1e-6)
    assert main(["evaluate", "--data", f"{folder}/c.nc", "--grid", "40"]) == 0
    assert "test (2)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("limit", "value"),
    [("MAX_POINTS", 100), ("MAX_CASES", 6), ("MAX_POINT_VALUES", 6 * len(POINTS))],
)
def test_both_files_are_sized_before_a_case_is_read(folder, monkeypatch, limit, value):
    monkeypatch.setattr(f"msd_core.support.limits.{limit}", value)
    monkeypatch.delattr("msd_core.airfoil.files.catalani._Reader.read")
    with pytest.raises(MsdError, match="beyond the limit"):
        import_catalani(folder)


@pytest.mark.parametrize("protocol", [2, 3, 4, 5])
def test_arrays_come_back_as_numpy_stored_them(tmp_path, protocol):
    rows = np.random.default_rng(0).normal(size=(4, 9000))
    ragged = np.empty(2, dtype=object)
    ragged[:] = rows[0, :5], rows[1]
    content = {
        "c": rows,
        "f": np.asfortranarray(rows),
        "big": rows.astype(">f4"),
        "list": list(rows),
        "ragged": ragged,
        "scalars": list(rows[:, 0]),
    }
    save(tmp_path / "a.npy", content, protocol)
    with (tmp_path / "a.npy").open("rb") as file:
        for key, stored in read_pickled_dict(file).items():
            np.testing.assert_array_equal(numbers(stored[1]), content[key][1])


def test_arrays_stay_on_disk_until_a_row_is_wanted(tmp_path):
    np.save(tmp_path / "a.npy", {"rows": np.ones((1000, 1000))})
    with (tmp_path / "a.npy").open("rb") as file:
        stored = read_pickled_dict(file)["rows"]
        with (tmp_path / "a.npy").open("r+b") as editor:
            content = editor.read()
            editor.seek(content.index(np.ones(1).tobytes()))
            editor.write(np.full(1, 7.0).tobytes())
        assert stored[0][:2].tolist() == [7, 1]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_pickle_with_anything_else_is_refused_unrun(folder):
    np.save(folder / "db_cyc.npy", database([0.7]) | {"extra": Trap(folder / "ran")})
    with pytest.raises(MsdError, match=r"db_cyc\.npy: it is refused.*open"):
        import_catalani(folder)
    assert not (folder / "ran").exists()


def test_a_pressure_that_contradicts_the_wall_cp_is_refused(folder):
    content = database([0.7, 0.8])
    np.save(folder / "db_cyc.npy", content | {"Pressure": content["Pressure"] / 1000})
    with pytest.raises(MsdError, match="not the paper's kinematic pressure"):
        import_catalani(folder)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    place=st.integers(0, 700),
    junk=st.binary(min_size=1, max_size=4),
    length=st.sampled_from([None, 3000]),
)
def test_any_damage_gives_data_or_a_clear_error(folder, place, junk, length):
    np.save(whole := io.BytesIO(), database([0.7, 0.8]))
    content = whole.getvalue()
    (folder / "db_cyc.npy").write_bytes(
        (content[:place] + junk + content[place + len(junk) :])[:length]
    )
    try:
        assert import_catalani(folder).cases
    except MsdError as error:
        assert "db_cyc.npy" in str(error)
