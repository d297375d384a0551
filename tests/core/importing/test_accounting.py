"""Whatever a solver's file holds is used or named, in every format."""

import tempfile
import zipfile
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import msd_core as msd
from msd_core import MsdError
from tests.core.fronts.test_importing import IN_SPACE, NODES, QUADS, X, front, misfit, series
from tests.core.importing.test_exodus_and_xdmf import write_exodus
from tests.openfoam_cases import write_case
from tests.solver_files import flow, o_grid, table, write
from tests.solver_formats import node, record

TIMES = np.linspace(0, 0.3, 4)


def as_csv(path, nodes, quads, arrays):
    write(path, table(dict(zip("XY", nodes.T, strict=True)) | arrays))


def as_tecplot(path, nodes, quads, arrays):
    names = ", ".join(f'"{name}"' for name in ("X", "Y", *arrays))
    with path.open("w") as file:
        file.write(f"VARIABLES = {names}\nZONE N={len(nodes)}, E={len(quads)}, F=FEPOINT, ")
        file.write("ET=QUADRILATERAL\n")
        np.savetxt(file, np.column_stack([nodes, *arrays.values()]))
        np.savetxt(file, quads + 1, "%d")


def as_su2(path, nodes, quads, arrays):
    columns = dict(zip("xy", nodes.T, strict=True)) | arrays
    head = np.array([535532, len(columns), len(nodes), 0, 0], "<i4").tobytes()
    names = b"".join(name.encode().ljust(33, b"\0") for name in columns)
    write(path, head + names + np.column_stack(list(columns.values())).tobytes())


def as_cgns(path, nodes, quads, arrays):
    with h5py.File(path, "w") as file:
        add_zone(node(file, "Base", "CGNSBase_t", np.array([2, 2])), "Zone", nodes, quads, arrays)


def add_zone(base, name, nodes, quads, arrays):
    zone = node(base, name, "Zone_t", np.array([[len(nodes)], [len(quads)], [0]]))
    cells = node(zone, "Cells", "Elements_t", np.array([7, 0]))
    node(cells, "ElementRange", "IndexRange_t", np.array([1, len(quads)]))
    node(cells, "ElementConnectivity", "DataArray_t", quads.ravel() + 1)
    places = dict(zip(("CoordinateX", "CoordinateY"), nodes.T, strict=True))
    for group, label, own in (
        ("GridCoordinates", "GridCoordinates_t", places),
        ("Flow", "FlowSolution_t", arrays),
    ):
        parent = node(zone, group, label)
        for key, values in own.items():
            node(parent, key, "DataArray_t", values)


def through_meshio(kind):
    def save(path, nodes, quads, arrays):
        mesh = meshio.Mesh(np.c_[nodes, 0 * nodes[:, 0]], [("quad", quads)], arrays)
        mesh.write(path, kind, **({"data_format": "XML"} if kind == "xdmf" else {}))

    return save


def as_openfoam(path, nodes, quads, arrays):
    """OpenFOAM holds values at its cells."""
    at_cells = {name: values[quads].mean(axis=1) for name, values in arrays.items()}
    write_case(path, nodes, quads, [0], lambda *_: at_cells)


def as_ensight(path, nodes, quads, arrays):
    def block(values):
        return "".join(f"{each:12.5e}\n" for each in values)

    start = f"a\nb\nnode id off\nelement id off\npart\n1\nfluid\ncoordinates\n{len(nodes)}\n"
    cells = "".join("{:10}{:10}{:10}{:10}\n".format(*each) for each in quads + 1)
    places = block([*nodes.T.ravel(), *(0 * nodes[:, 0])])
    write(path.with_suffix(".geo"), f"{start}{places}quad4\n{len(quads)}\n{cells}")
    listed = ""
    for name, values in arrays.items():
        write(path.with_suffix(f".{name}"), "a\npart\n1\ncoordinates\n" + block(values))
        listed += f"scalar per node: {name} {path.stem}.{name}\n"
    write(path, f"FORMAT\ntype: ensight gold\nGEOMETRY\nmodel: {path.stem}.geo\nVARIABLE\n{listed}")


def as_exodus(path, nodes, quads, arrays):
    write_exodus(path, {name: [values] for name, values in arrays.items()}, nodes, quads, [0.0])


WRITERS = {"csv": as_csv, "tecplot": as_tecplot, "su2": as_su2, "cgns": as_cgns}
WRITERS |= {kind: through_meshio(kind) for kind in ("vtu", "vtk")}
THROUGH_VTK = {"xdmf": through_meshio("xdmf"), "foam": as_openfoam}
THROUGH_VTK |= {"case": as_ensight, "e": as_exodus}


def listed(folder, files):
    rows = "".join(f"{each.name},{time:.17g}\n" for each, time in zip(files, TIMES, strict=True))
    return write(folder / "cases.csv", "file,time\n" + rows)


VARIATIONS = given(
    name=st.sampled_from(["Pressure", "PRESSURE", "pressure", "p"]),
    others=st.lists(st.sampled_from(["T", "Volume", "rank", "p_old", "dis"]), unique=True),
    length=st.sampled_from([1e-6, 1, 1000]),
    seed=st.integers(0, 9),
)


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=6)
@VARIATIONS
def test_names_order_units_and_spare_columns_change_nothing(kind, name, others, length, seed):
    check_unchanged(kind, WRITERS[kind], name, others, length, seed)


@pytest.mark.slow
@pytest.mark.parametrize("kind", THROUGH_VTK)
@settings(max_examples=2, phases=[Phase.generate])
@VARIATIONS
def test_nor_do_they_in_the_formats_that_vtk_reads(kind, name, others, length, seed):
    check_unchanged(kind, THROUGH_VTK[kind], name, others, length, seed)


def check_unchanged(kind, save, name, others, length, seed):
    random = np.random.default_rng(seed)
    order = random.permutation(len(NODES))
    nodes, quads = length * NODES[order], order.argsort()[random.permutation(QUADS)]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{k}.{kind}") for k in range(len(TIMES))]
        for path, time in zip(files, TIMES, strict=True):
            arrays = {each: random.random(len(X)) for each in others}
            arrays[name] = front(X[order], time)
            save(path, nodes, quads, {k: arrays[k] for k in random.permutation([*arrays])})
        data = msd.import_fields(listed(Path(folder), files), "pressure")
    (stored,) = data.fields
    assert stored.lower() == name.lower()
    limit = 0.02 if kind == "foam" else 1e-4  # a cell's mean is not its centre's value
    assert misfit(data.assign_coords(x=data.x / length), stored) < limit
    left_out = data.notes.partition("Left out the columns ")[2].partition(".\n")[0].rstrip(".")
    ours = {"ids", "object_id"} if kind == "e" else set()  # VTK adds these
    assert set(filter(None, left_out.lower().split(", "))) - ours == {*map(str.lower, others)}


@settings(max_examples=6)
@given(
    real=st.sampled_from([None, "f4", "f8"]),
    order=st.sampled_from("<>"),
    length=st.sampled_from([1e-3, 1, 1000]),
    axes=st.permutations([0, 1]),
)
def test_plot3d_in_any_precision_byte_order_units_and_index_order(real, order, length, axes):
    block = NODES[np.lexsort(NODES.T)].reshape(11, 41, 2).transpose(*axes, 2)
    head, x = [np.array(block.shape[1::-1])], block[..., 0].ravel()
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{k}.q") for k in range(len(TIMES))]
        for path, time in zip(files, TIMES, strict=True):
            state = np.r_[front(x, time), np.ones(3 * len(x))]
            grid = [head, [length * block.reshape(-1, 2).T.ravel()]]
            for name, records in ((".xyz", grid), (".q", [head, [np.ones(4)], [state]])):
                content = b"".join(record(each, real, order, True) for each in records)
                write(path.with_suffix(name), content)
        data = msd.import_fields(listed(Path(folder), files), "density")
    assert misfit(data.assign_coords(x=data.x / length), "Density") < 1e-4
    assert "Left out the columns Energy, Momentum." in data.notes


@pytest.mark.parametrize("kind", WRITERS)
def test_copies_of_the_points_are_refused_by_the_column_that_tells_them_apart(tmp_path, kind):
    nodes, quads = np.r_[NODES, NODES], np.r_[QUADS, QUADS + len(NODES)]
    files, phase = [tmp_path / f"{k}.dat" for k in range(4)], np.repeat([0, 0.1], len(NODES))
    for path, time in zip(files, TIMES, strict=True):
        WRITERS[kind](path, nodes, quads, {"p": front(nodes[:, 0], time + phase), "phase": phase})
    with pytest.raises(MsdError, match="for each value of the column 'phase'"):
        msd.import_fields(listed(tmp_path, files), "p")
    for path, time in zip(files, TIMES, strict=True):
        WRITERS[kind](path, nodes, quads, {"p": front(nodes[:, 0], time + phase)})
    assert (
        "several times with different values"
        in msd.import_fields(tmp_path / "cases.csv", "p").notes
    )


@pytest.mark.parametrize("labels", [("fine", "coarse"), ("late", "")])
@pytest.mark.parametrize("has_times", [False, True])
def test_a_column_of_text_tells_copies_apart_too(tmp_path, labels, has_times):
    def rows(time):
        start = f"{time}," * has_times
        return "".join(
            f"{start}{x},{front(x, time + 0.1 * k)},{label}\n"
            for k, label in enumerate(labels)
            for x in np.linspace(0, 1, 30)
        )

    if has_times:
        source = write(tmp_path / "a.csv", "time,x,p,run\n" + "".join(map(rows, TIMES)))
    else:
        files = [write(tmp_path / f"{time}.csv", "x,p,run\n" + rows(time)) for time in TIMES]
        source = listed(tmp_path, files)
    with pytest.raises(MsdError, match="for each value of the column 'run'"):
        msd.import_fields(source, "p")


@pytest.mark.parametrize("start", ["x,p\n[m],[Pa]", "A shock tube\n\nx,p", "x,p,zone"])
def test_a_line_needs_only_two_columns_of_numbers(tmp_path, start):
    x, end = np.linspace(0, 1, 30), ",fluid" * start.endswith("zone")
    texts = ("".join(f"\n{each},{front(each, time)}{end}" for each in x) for time in TIMES)
    files = [write(tmp_path / f"{k}.csv", f"{start}{text}\n") for k, text in enumerate(texts)]
    found = msd.import_fields(listed(tmp_path, files), "p")
    assert found.p.values == pytest.approx(front(x, TIMES[:, None]), abs=1e-6)


def history(path, name, counts, jitter=0.0):
    """A table of a line at several times, with so many points at each."""
    x = np.concatenate([np.linspace(0, 1, count) for count in counts])
    time = np.repeat(np.arange(len(counts)), counts)
    return write(path, table({name: time + jitter * x, "x": x, "p": front(x, time / 10)}))


@pytest.mark.parametrize(("name", "counts"), [("time", [30, 50, 90, 200]), ("Frame", [30, 31] * 2)])
def test_the_points_may_differ_between_the_times_of_a_table(tmp_path, name, counts):
    found = msd.import_fields(history(tmp_path / "a.csv", name, counts), "p")
    assert found.time.values.tolist() == [0, 1, 2, 3]
    assert abs(found.p - front(found.x, found.time / 10)).max() < 0.1


@pytest.mark.parametrize("left", [3, 25])
def test_a_last_time_that_was_cut_short_is_dropped_by_name(tmp_path, left):
    rows = history(path := tmp_path / "a.csv", "t", [40] * 5).read_text().splitlines(True)
    found = msd.import_fields(write(path, "".join(rows[: 161 + left])), "p")
    assert found.p.shape == (4, 40) and found.p.notnull().all()
    assert f"last t, 4: it has {left} rows" in found.notes


def test_times_that_differ_within_a_step_are_not_averaged(tmp_path):
    with pytest.raises(MsdError, match="column 'time' differs within each"):
        msd.import_fields(history(tmp_path / "a.csv", "time", [40] * 5, jitter=1e-3), "p")


def test_an_airfoils_history_is_not_averaged_either(tmp_path):
    steps = [vars(flow(o_grid()[0], shift=shift)) for shift in (0, 0.1)]
    columns = {k: np.r_[steps[0][k], steps[1][k]] for k in ("x", "y", "u", "v", "cp", "mach")}
    write(tmp_path / "a.csv", table(columns | {"Iteration": np.repeat([1, 2], len(steps[0]["x"]))}))
    with pytest.raises(MsdError, match="column 'Iteration'"):
        msd.import_cases(write(tmp_path / "cases.csv", "file,alpha,mach\na.csv,2,0.8"))


@pytest.mark.parametrize("names", [("t", "x", "T"), ("T", "x", "t"), ("T [K]", "x", "t [s]")])
@pytest.mark.parametrize("order", ["C", "F"])
def test_a_time_t_is_seen_beside_a_temperature(tmp_path, names, order):
    time, x = np.meshgrid(TIMES, np.linspace(0, 1, 50), indexing="ij")
    values = {"t": time, "x": x, "T": front(x, time)}
    path = write(tmp_path / "a.csv", table({n: values[n[0]].ravel(order) for n in names}))
    field = next(name for name in names if name[0] == "T")
    assert misfit(msd.import_fields(path, field), field) < 1e-6


@pytest.mark.parametrize("field", ["T", "temperature"])
def test_a_time_t_is_not_taken_for_a_missing_temperature(tmp_path, field):
    time, x = np.meshgrid(TIMES, np.linspace(0, 1, 50), indexing="ij")
    path = write(tmp_path / "a.csv", table({"t": time.ravel(), "x": x.ravel(), "p": x.ravel()}))
    with pytest.raises(MsdError, match=f"no field '{field}'"):
        msd.import_fields(path, field)


@pytest.mark.parametrize("zones_in_a_step", [1, 2])
def test_cgns_zones_that_belong_to_one_step_each(tmp_path, zones_in_a_step):
    names = [[f"Zone{k}-{part}" for part in range(zones_in_a_step)] for k in range(len(TIMES))]
    with h5py.File(path := tmp_path / "a.cgns", "w") as file:
        base = node(file, "Base", "CGNSBase_t", np.array([2, 2]))
        steps = node(base, "Steps", "BaseIterativeData_t", np.array([len(TIMES)]))
        node(steps, "TimeValues", "DataArray_t", TIMES)
        text = np.array(names, "S32").view("i1").reshape(len(TIMES), -1, 32)
        node(steps, "ZonePointers", "DataArray_t", text)
        for own, time in zip(names, TIMES, strict=True):
            for part, name in enumerate(own):
                add_zone(base, name, NODES + np.array([0, part / 2]), QUADS, {"p": front(X, time)})
    data = msd.import_fields(path, "p")
    assert misfit(data) < 1e-6 and (data.sizes["case"], data.y.max()) == (4, zones_in_a_step / 2)


@pytest.mark.parametrize(("stretch", "turn"), [(8, 0), (40, 0), (15, 0.6)])
def test_long_thin_cells_are_fluid_and_a_hole_among_them_is_not(tmp_path, stretch, turn):
    along, share = np.mgrid[0:1:41j, 0:1:41j].reshape(2, -1)
    places = (along + 1j * share * (1 + along / 5) / stretch) * np.exp(1j * turn)
    is_kept = (abs(along - 0.5) > 0.16) | (abs(share - 0.5) > 0.3)
    files = [tmp_path / f"{k}.csv" for k in range(4)]
    for path, time in zip(files, TIMES, strict=True):
        nodes = np.c_[places.real, places.imag][is_kept]
        as_csv(path, nodes, None, {"p": front(along[is_kept], time)})
    data = msd.import_fields(listed(tmp_path, files), "p", grid=400)
    at = (data.x + 1j * data.y) * np.exp(-1j * turn)
    along, share = abs(at.real - 0.5), abs(at.imag * stretch / (1 + at.real / 5) - 0.5)
    is_solid = data.p[0].isnull()
    assert f"{float(is_solid.mean()):.1%} of the nodes lie far from every point" in data.notes
    assert not is_solid.where((along > 0.2) & (along < 0.45) & (share < 0.4), False).any()
    assert is_solid.where((along < 0.1) & (share < 0.15), True).all()


@pytest.mark.parametrize("growth", [[1, 2, 1], [1.5, 1, 1]])
def test_what_a_growing_mesh_gains_is_used_or_named(tmp_path, growth):
    def nodes(k, time):
        return IN_SPACE * (1 + (np.array(growth) - 1) * k / 3)

    data = msd.import_fields(series(tmp_path, lambda _, t: {"p": front(X, t)}, nodes=nodes), "p")
    assert "beyond the first case's mesh" in data.notes


@pytest.mark.parametrize(
    ("content", "way_forward"),
    [
        ("% Model: a\n% Expressions: 2\n% X  p @ t=0  p @ t=1\n0 1 2\n", r"COMSOL as VTU"),
        ("     1     grid_number\n     1     AMR_level\n", r"Clawpack.*\.npz"),
        ("1,2,3\n4,5,6\n7,8,9\n", r"matrix.*\.npz"),
        (["run/system/controlDict"], r"Unpack it.*msd import CASE --fields NAME --out"),
        (["runs.npz"], "use the file in it"),
    ],
)
def test_what_is_not_read_gets_its_own_way_forward(tmp_path, content, way_forward):
    if isinstance(content, list):
        with zipfile.ZipFile(tmp_path / "a", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(content[0], "x" * 100)
    else:
        write(tmp_path / "a", content)
    with pytest.raises(MsdError, match=way_forward):
        msd.import_fields(tmp_path / "a", "p")


def long_table(folder, title):
    rows = [(time, x, front(x, time)) for time in TIMES for x in np.linspace(0, 1, 30)]
    return write(
        folder / "a.csv", table(dict(zip((title, "x", "p"), np.array(rows).T, strict=True)))
    )


@pytest.mark.parametrize("name", ["t", "Time"])
def test_a_lone_files_time_may_be_asked_for_by_any_of_its_names(tmp_path, name):
    data = msd.import_fields(long_table(tmp_path, "time"), "p", parameters=name)
    assert data[name].values == pytest.approx(TIMES) and "no parameter" not in data.notes


def test_a_parameter_that_a_lone_file_cannot_give_is_named_with_a_way_to_give_it(tmp_path):
    collection = series(tmp_path, lambda _, t: {"p": front(X, t)})
    for alone in (long_table(tmp_path, "nu"), collection, tmp_path / "0.vtu"):
        with pytest.raises(MsdError, match="a CSV table with the columns file, nu"):
            msd.import_fields(alone, "p", parameters="nu")
    rows = "".join(f"{k}.vtu {k + 1} {k % 2}\n" for k in range(4))
    cases = write(tmp_path / "cases.txt", "file nu re\n" + rows)
    assert msd.import_fields(cases, "p", parameters=["nu", "re"]).nu.values.tolist() == [1, 2, 3, 4]
    with pytest.raises(MsdError, match="two columns could be 'nu'"):
        msd.import_fields(write(cases, "file nu nu\n" + rows), "p", parameters="nu")


def test_a_parameter_that_no_case_has_is_not_passed_over(tmp_path):
    write_case(tmp_path / "run", NODES, QUADS, TIMES, lambda x, _, t: {"p": front(x, t)})
    assert "a value for nu," in msd.import_fields(tmp_path / "run", "p", parameters="nu").notes
    series(tmp_path, lambda _, t: {"p": front(X, t)})
    cases = write(tmp_path / "cases.csv", "file,nu\n" + "".join(f"{k}.vtu,{k}\n" for k in range(4)))
    assert "a value for time," in msd.import_fields(cases, "p", parameters=["nu", "time"]).notes
