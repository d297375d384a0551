import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msd_core import MsdError, Settings, load_dataset
from msd_core.airfoil.importing.case_table import Row, parse_case_table
from msd_core.airfoil.importing.curves import parse_airfoil
from msd_core.airfoil.settings import MODEL_NAMES
from msd_core.cli.main import main
from msd_core.study.airfoil import AirfoilStudy
from tests.solver_files import conservative, flow, gas, o_grid, parse_measurement, table, write

from .test_inference import selig

CLEAN = "file,alpha,mach,split\nrun ä.csv,1.5,0.8,train\nb.csv,-2,0.75,test\n"
SPREADSHEET = CLEAN.replace(",", ";").replace("1.5", "1,5").replace("0.", "0,")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        SPREADSHEET.encode(),
        ("sep=;\nMy cases, by alpha and mach;;;\n;;;\n" + SPREADSHEET + ";;;\n").encode(),
        CLEAN.replace("\n", "\r\n\r\n").replace(",", " , ").encode(),
        CLEAN.replace(",", "\t")
        .replace("alpha", "AoA (deg)")
        .replace("mach", "M∞")
        .replace("train", "Train")
        .encode(),
        CLEAN.replace("1.5", '"1,5"').replace("-2", "−2°").encode(),
    ],
)
def test_tables_as_people_save_them(content):
    assert parse_case_table(content) == [
        Row(1.5, 0.8, "run ä.csv", False),
        Row(-2, 0.75, "b.csv", True),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SPREADSHEET.replace(";", ","), "line 2 has 6 cells.*decimal commas"),
        (CLEAN.replace("mach", "speed"), "column 'mach' is missing"),
        (CLEAN.replace("split", "AoA"), "two columns could be 'alpha'"),
        (CLEAN.replace("0.75", ""), "line 3: mach is ''"),
        (CLEAN.replace("0.75", "nan"), "line 3: mach is nan"),
        (CLEAN.replace("test", "maybe"), "line 3: split is 'maybe'"),
        ("file,alpha,mach\n", "lists 0 cases"),
    ],
)
def test_an_unclear_table_is_explained(content, message):
    with pytest.raises(MsdError, match=message):
        parse_case_table(content.encode())


MEASURED = "x/c, Cp\n1.0, 0.2\n0.5, -1.1\n0.1, -1.2\n0.0, 1.1\n0.4, -0.3\n"


@pytest.mark.parametrize(
    ("parse", "valid"),
    [(parse_case_table, CLEAN), (parse_airfoil, selig()), (parse_measurement, MEASURED)],
)
@given(
    place=st.integers(0, 80),
    cut=st.integers(0, 2000),
    junk=st.binary(max_size=20) | st.text('01 ,;.\n"-e', max_size=20).map(str.encode),
)
def test_any_bytes_give_data_or_a_clear_error(parse, valid, place, cut, junk):
    try:
        assert parse(valid.encode()[:place] + junk + valid.encode()[place + cut :]) is not None
    except MsdError as error:
        assert str(error).endswith((".", "?"))


def test_measured_minus_cp_is_flipped_whatever_the_header_says():
    negated = "# X Cp\n100 -0,2\n50 1,1\n10 1,2\n0 -1,1\n40 0,3\n"
    plain, flipped = (parse_measurement(text.encode()) for text in (MEASURED, negated))
    np.testing.assert_allclose([flipped.x, flipped.cp], [[1, 0.5, 0.1, 0, 0.4], plain.cp])
    assert plain.cp[3] == 1.1 and "flipped" in flipped.note and "flipped" not in plain.note


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Ten cases on two meshes, listed from another working folder."""
    (tmp_path / "cfd" / "runs").mkdir(parents=True)
    lines = ["file,alpha,mach"]
    for k in range(10):
        mach, nodes = 0.7 + 0.02 * k, o_grid(around=(79, 99)[k % 2])[0]
        write(tmp_path / "cfd" / "runs" / f"{k}.csv", table(conservative(flow(nodes, 2, mach))))
        lines.append(f"runs\\{k}.csv,2,{mach:.2f}")
    write(tmp_path / "cfd" / "cases.csv", "\n".join(lines) + "\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "cfd"


IMPORT = ["import", "cfd/cases.csv", "--out", "my.nc"]


def test_import_drops_and_lists_then_every_command_works(folder, capsys):
    spoiled = (folder / "runs/4.csv").read_text().split("\n")
    spoiled[9] = spoiled[9].rpartition(",")[0] + ",NaN"
    write(folder / "runs/4.csv", "\n".join(spoiled))
    assert main(IMPORT) == 0
    printed = capsys.readouterr().out
    assert "Dropped runs\\4.csv: its energy has non-finite values" in printed
    assert "Pressure taken as absolute" in printed and "7 training, 2 test" in printed
    cases = load_dataset("my.nc").cases
    assert len({len(case.points) for case in cases}) == 2
    assert not (cases[0].is_test or cases[-1].is_test)
    assert main(["evaluate", "--data", "my.nc", "--grid", "60", "--json"]) == 0
    errors = json.loads(capsys.readouterr().out)
    assert errors["refined"]["test"]["rel_l2"] < errors["standard"]["test"]["rel_l2"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("runs/0.csv,2,0.72", "duplicate conditions"),
        ("gone.csv,3,0.7", "gone.csv does not exist"),
        ("cases.csv,3,0.7", "table of cases, and holds no flow"),
    ],
)
def test_a_failed_import_says_why_in_one_line_and_keeps_the_old_file(folder, capsys, line, message):
    write(folder.parent / "my.nc", "old")
    write(folder / "cases.csv", (folder / "cases.csv").read_text() + line)
    assert main(IMPORT) == 1
    error = capsys.readouterr().err
    assert message in error and "cases.csv" in error and error.count("\n") == 1
    assert (folder.parent / "my.nc").read_text() == "old"


def test_one_snapshot_decomposes_and_a_model_says_why_not(folder, capsys):
    write(folder / "cases.csv", "file,alpha,mach\nruns/5.csv,2,0.8")
    assert main(IMPORT) == 0
    assert (
        main(["decompose", "--data", "my.nc", "--alpha", "0", "--mach", "0.5", "--out", "d.nc"])
        == 0
    )
    assert "with a shock: I." in capsys.readouterr().out
    assert main(["fit", "--data", "my.nc", "--out", "m.nc"]) == 1
    assert "at least 3 training cases" in capsys.readouterr().err


def test_bundled_cases_give_the_same_errors_after_a_trip_through_csv(bundled, tmp_path):
    """With only conservative variables, in SI units, at another chord and with no outline."""
    cases = [case for case in bundled.dataset.cases if case.is_test or case.alpha in (0, 3, 6, 9)]
    rows, some = [], replace(bundled.dataset, cases=cases)
    for k, case in enumerate(some.cases):
        f = gas(
            0.61 * case.points + [0.2, -0.1],
            *(getattr(case, n).astype(float) for n in ("cp", "u", "v", "local_mach")),
            case.mach,
        )
        columns = conservative(f)
        np.savetxt(
            tmp_path / f"{k}.csv",
            np.column_stack(list(columns.values())),
            "%.9g",
            ",",
            header=",".join(columns),
            comments="",
        )
        rows.append((f"{k}.csv", case.alpha, case.mach, "test" if case.is_test else "train"))
    pd.DataFrame(rows, columns=["file", "alpha", "mach", "split"]).to_csv(tmp_path / "cases.csv")
    assert main(["import", f"{tmp_path}/cases.csv", "--out", f"{tmp_path}/again.nc"]) == 0
    before, after = AirfoilStudy(some), AirfoilStudy(load_dataset(tmp_path / "again.nc"))
    for name in (*MODEL_NAMES, "spline"):
        ours, expected = (each.scores(name, Settings(), "test").means() for each in (after, before))
        assert ours == pytest.approx(expected, rel=0.01)


def test_measured_columns_are_found_by_name_and_a_bad_cell_is_not_skipped():
    table = "tap;Cp;x/c\nA;0,2;1\nB;-1,1;0,5\nC;1,1;0\n"
    assert parse_measurement(table.encode()).x.tolist() == [1, 0.5, 0]
    with pytest.raises(MsdError, match="line 2"):
        parse_measurement(MEASURED.replace("1.0,", "#DIV/0!,").encode())
