"""An error keeps its remedies, and a note its kind, wherever they are passed on or stored."""

import pickle
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import msd_core as msd
from msd_core.study.opening import open_study
from msd_core.support.input_file import errors_named_after
from msd_core.support.messages import worded
from msd_core.support.notes import (
    DETAILS,
    NoteKind,
    assumed,
    dropped,
    left_out,
    notes_from_attributes,
    notes_to_attributes,
    warnings_among,
)
from msd_core.support.remedies import Option, Remedy, in_command

REMEDY = Remedy("To choose one", Option.MAPPING, ("p",), "COLUMN")


def test_an_error_keeps_its_remedy_when_it_is_named_and_sent_between_processes():
    with pytest.raises(msd.MsdError) as caught, errors_named_after("a.csv"):
        raise msd.MsdError("two columns could be p.", REMEDY)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.message.cause == "a.csv: two columns could be p."
    assert error.message.remedies == (REMEDY,)
    assert str(error).endswith("p. To choose one, pass mapping={'p': 'COLUMN'} to import_cases or "
                               "import_fields.")  # fmt: skip
    assert worded(error.message, in_command).endswith("run `msd import` with --map p=COLUMN.")


@pytest.mark.parametrize("name", ["--map", "fields=[…]", "{}", "Dropped"])
def test_a_users_own_words_are_never_reworded(name):
    assert worded(msd.MsdError(f"{name}: no.", REMEDY).message, lambda _: "x") == (
        f"{name}: no. To choose one, x."
    )
    assert not warnings_among(notes_from_attributes(notes_to_attributes([assumed(name)])))


def test_a_dataset_file_keeps_each_notes_kind_and_remedy(small_dataset, tmp_path):
    notes = left_out("Left out q.", REMEDY), dropped("b.csv: it diverged."), "My own remark"
    msd.save_dataset(replace(small_dataset, notes=notes), tmp_path / "d.nc")
    study = open_study(str(tmp_path / "d.nc"), grid=msd.Grid(30, 30))
    first, *_ = found = study.dataset.notes
    assert found == notes and (first.kind, first.remedies) == (NoteKind.LEFT_OUT, (REMEDY,))
    assert study.remarks() == ["Dropped b.csv: it diverged."]


def test_the_notes_of_earlier_releases_still_warn():
    found = notes_from_attributes({"notes": "Read as CSV.\nDropped b.csv: it diverged."})
    assert warnings_among(found) == ["Dropped b.csv: it diverged."]


@given(
    st.sampled_from(
        [
            *(None, 3, "", "[", "[1]", '{"a": 1}', '{"a": {"kind": "new"}}', "[" * 100_000),
            '{"a": {"kind": "assumed", "is_warning": 0, "parts": [["b", "PERIOD", [], "1"]]}}',
            '{"a": {"kind": "assumed", "is_warning": 0, "parts": [["b", "NEW", [], null]]}}',
        ]
    )
)
def test_damaged_details_leave_the_notes_as_text(details):
    assert notes_from_attributes({"notes": "a", DETAILS: details}) == ("a",)
