"""OpenFOAM cases as real runs leave them: axisymmetric, steady, half reconstructed or untidy."""

import re
import shlex
import shutil

import numpy as np
import pytest

import msd_core as msd
from msd_core import MsdError
from msd_core.cli.main import main
from tests.moving_fronts import error, step
from tests.openfoam_cases import Writer, quad_mesh, write_case
from tests.solver_files import write

NODES, QUADS = quad_mesh(np.linspace(0, 1, 25), np.linspace(0, 0.5, 9))
TIMES = 0, 0.1, 0.2, 0.3


def front(x, y, time):
    return {"p": step(x, time, width=0.08) + y}


def misfit(data):
    return error(data.p, front(data.x, data.y, data.time)["p"].broadcast_like(data.p))


@pytest.mark.parametrize(("about", "parts", "narrowing"), [("x", 1, 0.4), ("y", 1, 0), ("z", 2, 0)])
def test_a_wedge_is_a_plane_in_x_and_r(tmp_path, about, parts, narrowing):
    x, r = NODES.T
    nozzle = np.c_[x, r * (1 - narrowing * np.sin(np.pi * x))]
    write_case(tmp_path, nozzle, QUADS, TIMES, front, parts, wedge_about=about)
    data = msd.import_fields(tmp_path, "p")
    assert data.p.ndim == 3 and misfit(data) < 0.05
    assert f"axisymmetric about {about}" in data.notes


def sweep(folder, times, scheme=""):
    """Five runs whose front stands at `place`, after a uniform first guess."""
    rows = ["file,place"]
    for place in np.linspace(0, 0.4, 5):

        def fields(x, y, time, place=place):
            return {"p": front(x, y, place)["p"] * time / times[-1]}

        case = write_case(folder / f"{place:g}", NODES, QUADS, times, fields)
        if scheme:
            text = f"// ddtSchemes {{ default Euler; }}\nddtSchemes\n{{\n default {scheme};\n}}"
            write(case / "system" / "fvSchemes", text)
        rows.append(f"{case.name},{place}")
    return write(folder / "cases.csv", "\n".join(rows))


@pytest.mark.slow
@pytest.mark.parametrize(("times", "scheme"), [((0, 340), ""), ((0, 5, 10), "steadyState")])
def test_a_steady_sweep_gives_its_last_iterations_unless_time_is_asked_for(tmp_path, times, scheme):
    data = msd.import_fields(table := sweep(tmp_path, times, scheme), "p")
    assert data.attrs["parameters"] == ["place"] and misfit(data.rename(place="time")) < 1e-5
    assert "steady solver; the last was read" in data.notes
    assert "parameters=['place', 'time']" in data.notes
    every = msd.import_fields(table, "p", parameters=["place", "time"])
    assert every.sizes["case"] == 5 * len(times)


@pytest.mark.slow
def test_a_transient_scheme_keeps_whole_times(tmp_path):
    assert msd.import_fields(sweep(tmp_path, (0, 340), "Euler"), "p").sizes["case"] == 10


@pytest.mark.parametrize(("whole", "in_parts"), [(TIMES[:3], TIMES[2:]), (TIMES[3:], TIMES[:3])])
def test_reconstructed_and_decomposed_times_are_joined(tmp_path, whole, in_parts):
    write_case(tmp_path, NODES, QUADS, whole, front)
    write_case(tmp_path, NODES, QUADS, in_parts, front, parts=2)
    data = msd.import_fields(tmp_path, "p")
    assert data.time.values.tolist() == list(TIMES) and misfit(data) < 1e-5


@pytest.mark.parametrize("outside", [(), (0,)])
def test_a_background_mesh_beside_the_processors_is_not_used(tmp_path, outside):
    write_case(tmp_path, *quad_mesh(np.linspace(0, 1, 5), np.linspace(0, 0.5, 4)), outside, front)
    write_case(tmp_path, NODES, QUADS, TIMES, front, parts=2)
    data = msd.import_fields(tmp_path, "p")
    assert data.p.shape == (4, 8, 24) and misfit(data) < 1e-5


@pytest.mark.parametrize("lost", [0, 1, 2])
def test_a_missing_processor_is_named_unless_its_times_are_reconstructed(tmp_path, lost):
    write_case(tmp_path, NODES, QUADS, TIMES, front, parts=3)
    boundary = tmp_path / "processor1" / "constant" / "polyMesh" / "boundary"
    boundary.write_bytes(boundary.read_bytes().replace(b"nFaces", b"neighbProcNo 2; nFaces", 1))
    shutil.rmtree(tmp_path / f"processor{lost}")
    with pytest.raises(MsdError, match=f"processor{lost} is missing"):
        msd.import_fields(tmp_path, "p")
    assert misfit(msd.import_fields(write_case(tmp_path, NODES, QUADS, TIMES, front), "p")) < 0.01


def test_collated_times_are_refused_until_they_are_reconstructed(tmp_path):
    write_case(tmp_path, NODES, QUADS, TIMES[:2], front)
    for time in TIMES:
        (tmp_path / "processors4" / f"{time:g}").mkdir(parents=True)
    with pytest.raises(MsdError, match=r"collated.*reconstructPar"):
        msd.import_fields(tmp_path, "p")
    write_case(tmp_path, NODES, QUADS, TIMES, front)
    assert msd.import_fields(tmp_path, "p").sizes["case"] == 4


@pytest.mark.parametrize(("time", "holds_mesh"), [(0.15, False), (0.15, True), (1, True)])
def test_a_time_without_fields_is_left_out_with_a_note(tmp_path, time, holds_mesh):
    write_case(tmp_path, NODES, QUADS, TIMES, front)
    (folder := tmp_path / f"{time:g}" / "uniform").mkdir(parents=True)
    if holds_mesh:
        Writer().mesh(folder.parent, NODES, QUADS)
    data = msd.import_fields(tmp_path, "p")
    assert data.sizes["case"] == 4 and f"at time = {time:g}: it lacks p" in data.notes


def test_a_field_that_one_time_lacks_names_that_time(tmp_path):
    write_case(tmp_path, NODES, QUADS, TIMES, lambda *at: front(*at) | {"T": at[0]})
    (tmp_path / "0.2" / "p").unlink()
    with pytest.raises(MsdError, match=r"no field 'p'.*at time = 0\.2"):
        msd.import_fields(tmp_path, "p")


def test_an_unreadable_first_guess_is_left_out_whatever_the_folder_is_called(tmp_path):
    case = write_case(tmp_path / "coarse_mesh", NODES, QUADS, TIMES, front)
    header = (case / "0" / "p").read_text().partition("dimensions")[0]
    write(case / "0" / "p", header + '#includeEtc "caseDicts/setConstraintTypes"\n')
    assert msd.import_fields(case, "p").sizes["case"] == 3


def test_a_field_of_one_region_comes_without_the_others(tmp_path):
    writer, case = Writer(), write_case(tmp_path, NODES, QUADS, (), front)
    shutil.rmtree(case / "constant")
    for region, nodes in (("gas", NODES), ("wall", NODES - [0, 0.5])):
        writer.mesh(case / "constant" / region, nodes, QUADS)
        for time in TIMES:
            values = front(*nodes[QUADS].mean(axis=1).T, time)["p"]
            for name in ("p", "T") if region == "gas" else ("T",):
                writer.field(case / f"{time:g}" / region / name, values)
    data = msd.import_fields(case, "p")
    assert data.y.min() > 0 and misfit(data) < 1e-5 and "region wall, which lacks p" in data.notes
    assert msd.import_fields(case, "T").y.min() < -0.4


def test_the_note_on_a_symmetric_tensor_gives_the_true_order(tmp_path):
    in_file = {"xx": 1.0, "xy": 2.0, "xz": 3.0, "yy": 4.0, "yz": 5.0, "zz": 6.0}

    def fields(x, y, time):
        return {"R": np.outer(x > time, list(in_file.values()))}

    data = msd.import_fields(write_case(tmp_path, NODES, QUADS, TIMES, fields), "R")
    order = re.search(r"components of R are (.*)\.", data.notes)[1].split(", ")
    assert {name: round(float(data[f"R:{k}"].max())) for k, name in enumerate(order)} == in_file


@pytest.mark.parametrize("given", ["case", "case/case.foam", "cases.csv"])
def test_the_first_message_gives_a_command_that_works(tmp_path, monkeypatch, capsys, given):
    monkeypatch.chdir(tmp_path)
    write(write_case(tmp_path / "case", NODES, QUADS, TIMES, front) / "case.foam", "")
    write(tmp_path / "cases.csv", "file,depth\ncase,2\n")
    assert main(["import", given, "--out", "my case.nc"]) == 1
    command = capsys.readouterr().err.rpartition(": msd ")[2]
    assert main(shlex.split(command)) == 0 and misfit(msd.load_fields("my case.nc")) < 1e-5
