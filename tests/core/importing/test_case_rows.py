"""A row that could be a case is one, and every other is named."""

import pandas as pd
import pytest

from msd_core import MsdError, StandardModel, import_cases, save_model
from msd_core.airfoil.importing.case_table import parse_case_table
from msd_core.cli.main import main
from tests.solver_files import conservative, flow, table, write

from .test_formats import NODES
from .test_references import uploaded

LISTED = """My runs
file,alpha,mach
,deg,-
min,2,0.7
#4,2,0.75
#old.csv,2,0.72
# a remark
mean,2,0.725
"""


@pytest.mark.parametrize("is_upload", [False, True])
def test_a_label_that_names_a_file_is_a_case(tmp_path, is_upload):
    files = [
        write(tmp_path / name, table(conservative(flow(NODES, 2, mach))))
        for name, mach in (("min", 0.7), ("#4", 0.75))
    ]
    listed = write(tmp_path / "cases.csv", LISTED)
    dataset = uploaded(listed, *files) if is_upload else import_cases(listed)
    assert [case.mach for case in dataset.cases] == [0.7, 0.75]
    passed = [note for note in dataset.notes if note.startswith("Passed over")]
    assert [note.split()[3] for note in passed] == ["1", "3", "6", "7", "8"]
    assert "mean,2,0.725" in passed[-1]


def test_a_labelled_case_whose_file_is_missing_is_an_error(tmp_path):
    with pytest.raises(MsdError, match=r"gone\.csv does not exist"):
        import_cases(write(tmp_path / "cases.csv", "name,file,alpha,mach\nmax,gone.csv,2,0.7"))


def test_predict_keeps_labelled_rows_and_names_the_others(small, tmp_path, capsys):
    save_model(StandardModel().fit(small.train), model := tmp_path / "m.nc")
    rows = "name,alpha,mach\nmin,0,0.7\nmax,4,0.8\nmean,2,0.75\n#4,1,0.75\nTotal,7,\n"
    listed, out = write(tmp_path / "c.csv", rows), tmp_path / "l.csv"
    assert main(["predict", str(model), "--cases", str(listed), "--out", str(out)]) == 0
    assert pd.read_csv(out).alpha.tolist() == [0, 4, 2, 1]
    assert "line 6 of the table, which holds no case: 'Total,7,'" in capsys.readouterr().err


def test_a_true_sum_is_no_case_and_a_label_that_could_be_one_is_named():
    content = b"name,alpha,mach\na,1,0.7\nmean,2,0.75\nTotal,3,1.45\ntotal,4,0.8"
    rows = parse_case_table(content, needs_files=False)
    assert [row.alpha for row in rows] == [1, 2, 4]
    assert "Passed over line 4" in rows[0].remarks[0] and "'mean'" in rows[1].remarks[0]


def test_a_misprint_in_a_labelled_row_is_an_error():
    with pytest.raises(MsdError, match=r"line 3: mach is '0\.7O'"):
        parse_case_table(b"name,alpha,mach\na,1,0.7\nmin,2,0.7O", needs_files=False)


def test_beyond_the_first_twenty_lines_are_named_by_number():
    (row,) = parse_case_table(b"alpha,mach\n2,0.7\n" + b"# remark\n" * 22, needs_files=False)
    assert row.remarks[-1] == "Likewise passed over lines 23, 24."
