"""Nothing in a solver's files is dropped, merged or made up without a word."""

import gc

import meshio
import numpy as np
import pytest

import msd_core as msd
from msd_core import MsdError
from msd_core.fronts.data import reading
from tests.moving_fronts import error, step
from tests.openfoam_cases import quad_mesh
from tests.solver_files import write

NODES, QUADS = quad_mesh(np.linspace(0, 1, 41), np.linspace(0, 0.5, 11))
X, LINE, TIMES = NODES[:, 0], np.linspace(0, 1, 60), (0.0, 0.1, 0.2, 0.3)
IN_SPACE, SEGMENTS = np.c_[NODES, 0 * X], np.arange(59)[:, None] + [0, 1]


def front(x, time):
    return step(x, time, width=0.06)


def series(
    folder, at_points=None, at_cells=None, nodes=IN_SPACE, cells=("quad", QUADS), times=TIMES
):
    """A ParaView collection. Data and nodes may be functions of the step's number and its time."""
    rows = []
    for k, time in enumerate(times):
        given = (each(k, time) if callable(each) else each for each in (nodes, at_points, at_cells))
        points, point_data, cell_data = given
        cell_data = {name: [values] for name, values in (cell_data or {}).items()}
        meshio.Mesh(points, [cells], point_data, cell_data).write(folder / f"{k}.vtu")
        rows.append(f'<DataSet timestep="{time}" file="{k}.vtu"/>')
    body = f'<VTKFile type="Collection"><Collection>{"".join(rows)}</Collection></VTKFile>'
    return write(folder / "run.pvd", body)


def misfit(data, name="p"):
    return error(data[name], front(data.x, data.time).broadcast_like(data[name]))


def test_values_on_regular_triangles_leave_no_false_solids(tmp_path):
    triangles = np.r_[QUADS[:, [0, 1, 3]], QUADS[:, [1, 2, 3]]]
    centres = X[triangles].mean(axis=1)
    file = series(
        tmp_path, None, lambda _, t: {"p": front(centres, t)}, cells=("triangle", triangles)
    )
    data = msd.import_fields(file, "p")
    assert not data.p.isnull().any() and misfit(data) < 0.02


def test_every_component_that_is_ever_not_zero_comes_in(tmp_path):
    def fields(_, time):
        late = time * front(X, time)[:, None]
        return {"U": late * [1, 1, 2], "W": late * [1, 1, 0], "R": late * [1, 0, 0, 0, 0, 6]}

    data = msd.import_fields(series(tmp_path, fields), ["U", "W", "R"])
    assert data.fields == ["U:0", "U:1", "U:2", "W:0", "W:1", "R:0", "R:5"]
    np.testing.assert_allclose(data["R:5"], 6 * data["U:0"], rtol=1e-5)
    assert "W:2 is zero in every case" in data.notes


def test_names_that_differ_only_in_brackets_are_told_apart(tmp_path):
    time, x = np.repeat(TIMES, 60), np.tile(LINE, 4)
    columns, header = np.c_[time, front(x, time), 1 - x, x], "time,Y(H2),Y(O2),x [m]"
    np.savetxt(file := tmp_path / "flame.csv", columns, delimiter=",", header=header, comments="")
    assert misfit(msd.import_fields(file, "y(h2)"), "Y(H2)") < 1e-5
    for name, message in (("Y(N2)", "no field"), ("Y", r"could be 'Y\(H2\)' or")):
        with pytest.raises(MsdError, match=message):
            msd.import_fields(file, name)


def test_a_restart_replaces_the_step_that_it_repeats(tmp_path):
    times = *TIMES[:3], *TIMES[2:]
    blocks = [np.c_[0 * LINE + t, LINE, front(LINE, t) + (k == 2)] for k, t in enumerate(times)]
    np.savetxt(tmp_path / "a.csv", np.vstack(blocks), delimiter=",", header="time,x,p", comments="")
    zones = (
        f"ZONE I=60, DATAPACKING=POINT, STRANDID=1, SOLUTIONTIME={each[0, 0]}\n"
        + "".join(f"{x} {p}\n" for _, x, p in each)
        for each in blocks
    )
    for file in (
        series(tmp_path, lambda k, t: {"p": front(X, t) + (k == 2)}, times=times),
        tmp_path / "a.csv",
        write(tmp_path / "a.dat", 'VARIABLES = "x" "p"\n' + "".join(zones)),
    ):
        data = msd.import_fields(file, "p")
        assert misfit(data) < 1e-5 and "the later one was read" in data.notes, file.name


def test_cell_values_on_a_line_end_where_a_shorter_line_does(tmp_path):
    def nodes(_, time):
        return np.c_[LINE * (1 - time), 0 * LINE, 0 * LINE]

    def values(k, time):
        return {"p": front(nodes(k, time)[SEGMENTS, 0].mean(axis=1), time)}

    data = msd.import_fields(series(tmp_path, None, values, nodes, ("line", SEGMENTS)), "p")
    ends = data.x.where(data.p.notnull()).max("x")
    np.testing.assert_allclose(ends, 1 - data.time, atol=0.02)
    assert misfit(data) < 0.01 and "solid differs between the cases" in data.notes


def test_a_small_wave_on_a_large_mean_keeps_its_digits_on_any_mesh(tmp_path):
    nodes = IN_SPACE + np.c_[0 * X, 0.01 * np.sin(9 * X), 0 * X]
    file = series(tmp_path, lambda _, t: {"p": 1e5 + 0.01 * front(X, t)}, nodes=nodes)
    data = msd.import_fields(file, "p")
    assert misfit(data.assign(p=100 * (data.p - 1e5))) < 0.02


def test_point_and_cell_values_come_in_together_in_any_plane(tmp_path):
    centres = X[QUADS].mean(axis=1)
    at_points, at_cells = lambda _, t: {"u": front(X, t)}, lambda _, t: {"p": front(centres, t)}
    data = msd.import_fields(
        series(tmp_path, at_points, at_cells, IN_SPACE[:, [2, 0, 1]]), ["p", "u"]
    )
    assert misfit(data) < 1e-5 and misfit(data, "u") < 0.02 and "y–z plane" in data.notes


def test_the_iteration_of_a_steady_file_is_no_parameter_unless_it_is_wanted(tmp_path):
    for k, time in enumerate(TIMES):
        rows = "".join(f"{x} {front(x, time)}\n" for x in LINE)
        zone = f"ZONE I=60, DATAPACKING=POINT, STRANDID=1, SOLUTIONTIME={900 - 70 * k**2}\n"
        write(tmp_path / f"{k}.dat", f'VARIABLES = "x" "p"\n{zone}{rows}')
    table = write(tmp_path / "cases.csv", "file,a\n" + "".join(f"{k}.dat,{k}\n" for k in range(4)))
    assert msd.import_fields(table, "p", parameters="a").parameters == ["a"]
    assert msd.import_fields(table, "p", parameters=["a", "time"]).parameters == ["a", "time"]
    assert "If they only count iterations" in msd.import_fields(table, "p").notes


@pytest.mark.parametrize("number", ['"2,500.5"', '"2,500"', "2 500", "1'200'000"])
def test_thousands_separators_are_refused_rather_than_misread(tmp_path, number):
    series(tmp_path, lambda _, t: {"p": front(X, t)})
    rows = "".join(f"{k}.vtu,0.{k + 1},{number}\n" for k in range(4))
    with pytest.raises(MsdError, match=r"reynolds is .* without thousands separators"):
        msd.import_fields(write(tmp_path / "cases.csv", "file,mach,reynolds\n" + rows), "p")


def test_an_import_leaves_nothing_in_the_shared_cache(tmp_path):
    gc.collect()
    before = len(reading.RECENT)
    msd.import_fields(series(tmp_path, lambda _, t: {"p": front(X, t) + 3}), "p")
    assert before == len(reading.RECENT)
