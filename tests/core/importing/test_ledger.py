"""The ledger names whatever an import leaves out, and each assumption can be overridden."""

import warnings
from dataclasses import replace

import h5py
import meshio
import numpy as np
import pytest

import msd_core as msd
from msd_core.cli.main import main
from msd_core.fronts.importing import solver_files
from msd_core.meshes.readers import ledger
from msd_core.meshes.readers.solution import TimeStep
from tests.core.fronts.test_importing import IN_SPACE, NODES, QUADS, X, front, misfit, series
from tests.core.importing.test_accounting import TIMES, add_zone, as_csv, as_tecplot, listed
from tests.solver_files import flow, o_grid, table, write
from tests.solver_formats import node

UNEXPLAINED = ledger.unexplained  # before the fixture that makes it fail a test


def imported(folder, save, fields="p", **options):
    files = [folder / f"{k}.dat" for k in range(len(TIMES))]
    for path, time in zip(files, TIMES, strict=True):
        save(path, time)
    return msd.import_fields(listed(folder, files), fields, **options)


def test_a_step_that_loses_points_without_a_word_is_caught(tmp_path, monkeypatch):
    def careless(solution):
        shorter = replace(solution, columns=[(n, each[:-41]) for n, each in solution.columns])
        return [TimeStep(None, lambda: shorter)]

    monkeypatch.setattr(ledger, "unexplained", UNEXPLAINED)
    monkeypatch.setattr(solver_files, "by_time_column", careless)
    data = imported(tmp_path, lambda path, t: as_csv(path, NODES, None, {"p": front(X, t)}))
    assert "Left out 41 of the points, for no known reason" in data.notes


def test_a_tecplot_boundary_is_named(tmp_path):
    def save(path, time):
        as_tecplot(path, NODES, QUADS, {"p": front(X, time)})
        write(path, path.read_text() + 'ZONE T="Wall", I=3\n0 0 1\n.5 0 1\n1 0 1\n')

    assert "Left out the zones Wall, as boundaries" in imported(tmp_path, save).notes


def test_cgns_zones_without_a_flow_and_solutions_on_faces_are_named(tmp_path):
    def save(path, time):
        with h5py.File(path, "w") as file:
            base = node(file, "Base", "CGNSBase_t", np.array([2, 2]))
            for name in ("Fluid", "Steel"):
                add_zone(base, name, NODES, QUADS, {"p": front(X, time)})
            del base["Steel/Flow"]
            fluxes = node(base["Fluid"], "Fluxes", "FlowSolution_t")
            node(fluxes, "GridLocation", "GridLocation_t", np.frombuffer(b"FaceCenter", "i1"))

    notes = imported(tmp_path, save).notes
    assert "zones Steel, for holding no flow" in notes and "zones Fluid/Fluxes" in notes


def test_text_and_the_other_components_of_a_vector_are_named(tmp_path):
    def save(path, time):
        rows = table({"x": X, "y": NODES[:, 1], "U:0": front(X, time), "U:1": X}).splitlines()
        write(path, "\n".join([f"{rows[0]},part", *(f"{row},fluid" for row in rows[1:])]))

    notes = imported(tmp_path, save, "U:0").notes
    assert "columns part, as text" in notes and "Left out the columns U:1." in notes


def test_values_on_boundary_cells_are_named(tmp_path):
    def save(path, time):
        values = [front(X[QUADS].mean(axis=1), time), np.zeros(5)]
        cells = [("quad", QUADS), ("line", QUADS[:5, :2])]
        meshio.Mesh(IN_SPACE, cells, cell_data={"p": values}).write(path, "vtu")

    assert "Left out 5 cells of a lower dimension" in imported(tmp_path, save).notes


@pytest.mark.parametrize(("step", "words"), [(0, "only its first layer"), (1, "values differ")])
def test_the_second_layer_of_a_thin_mesh_is_named(tmp_path, step, words):
    nodes = np.r_[IN_SPACE, IN_SPACE + np.array([0, 0, 0.1])]
    cells = "hexahedron", np.c_[QUADS, QUADS + len(NODES)]

    def values(_, time):
        return {"p": np.r_[front(X, time), front(X, time) + step]}

    assert words in msd.import_fields(series(tmp_path, values, None, nodes, cells), "p").notes


def test_a_time_and_a_temperature_may_both_be_called_t(tmp_path):
    time, x = (each.ravel() for each in np.meshgrid(TIMES, np.linspace(0, 1, 50), indexing="ij"))
    np.savetxt(tmp_path / "a", np.c_[time, x, front(x, time)], header="T X T", comments="")
    assert misfit(msd.import_fields(tmp_path / "a", "T"), "T") < 1e-6


@pytest.mark.parametrize("depth", [1, 6])
@pytest.mark.parametrize("jitter", [0, 0.004])
def test_a_gap_is_solid_until_the_user_says_otherwise(tmp_path, jitter, depth):
    points = np.mgrid[0:1:41j, 0:0.5:21j, 0 : 0.1 : depth * 1j].reshape(3, -1).T
    points = points[np.hypot(*(points[:, :2] - [0.7, 0.25]).T) > 0.15]
    points += jitter * np.random.default_rng(0).normal(size=points.shape) * (points.std(0) > 0)

    def save(path, time):
        write(
            path, table(dict(zip("xyz", points.T, strict=True)) | {"p": front(points[:, 0], time)})
        )

    guessed = imported(tmp_path, save)
    assert guessed.p.isnull().any() and "solid='none'" in guessed.notes
    assert imported(tmp_path, save, solid="none").p.notnull().all()
    confirmed = imported(tmp_path, save, solid="gaps")
    assert confirmed.p.equals(guessed.p) and "solid=" not in confirmed.notes


def test_a_doubt_outlives_the_file_and_its_remedy_ends_it(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    points = np.random.default_rng(0).random((3000, 2))
    points = points[np.hypot(*(points - 0.5).T) > 0.2]
    imported(tmp_path, lambda path, t: as_csv(path, points, None, {"p": front(points[:, 0], t)}))
    for flags in ([], ["--solid", "gaps"]):
        assert main(["import", "cases.csv", "--fields", "p", "--out", "a.nc", *flags]) == 0
        assert ("with --solid gaps" in capsys.readouterr().out) != bool(flags)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            msd.FrontModel().fit(msd.load_fields("a.nc"), progress=False)
        assert any("became solid" in str(each.message) for each in said) != bool(flags)


def test_an_airfoils_notes_name_only_the_columns_that_were_not_used(tmp_path):
    state = vars(flow(o_grid()[0]))
    columns = {name: state[name] for name in ("x", "y", "u", "v", "cp", "mach")}
    write(tmp_path / "a.csv", table(columns | {"rank": state["x"]}))
    data = msd.import_cases(write(tmp_path / "cases.csv", "file,alpha,mach\na.csv,2,0.8"))
    assert "Left out the columns rank." in data.notes
