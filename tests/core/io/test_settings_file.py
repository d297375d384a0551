import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msd_core import MsdError, Settings, load_settings, save_settings
from msd_core.saved.settings_file import read_settings, settings_from_json, settings_to_json
from msd_core.support.input_file import InputFile

from .test_dataset_file import FIXTURES

MINE = Settings(sigma=0.05, tau_i=3e-4, kernel="gaussian", aligned_nodes=80)


def document(version=1, **settings):
    return json.dumps(
        {"msd_format": "settings", "msd_format_version": version, "settings": settings}
    )


def test_round_trip_and_the_stored_version(tmp_path):
    save_settings(MINE, tmp_path / "s.json")
    assert (
        load_settings(tmp_path / "s.json") == MINE == load_settings(FIXTURES / "settings-v1.json")
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_editors_encodings_are_read(encoding):
    assert settings_from_json(settings_to_json(MINE).encode(encoding), "s.json") == MINE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not JSON"),
        ("[]", "not a settings file"),
        (document(version=3), "newer than this release"),
        (document(sigma="wide"), "sigma must be a number"),
        (document(kernel=["a"]), "kernel cannot be"),
        (document(self=1), "no setting 'self'"),
        ('{"a": 1, "a": 2}', "given twice"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(content, message):
    with pytest.raises(MsdError, match=f"s.json.*{message}"):
        settings_from_json(content, "s.json")


@given(st.binary(max_size=40), st.integers(0, 600))
def test_any_bytes_give_settings_or_a_clear_error(junk, at):
    whole = settings_to_json(MINE).encode()
    try:
        assert isinstance(settings_from_json(whole[:at] + junk + whole[at:], "s.json"), Settings)
    except MsdError as error:
        assert "s.json" in str(error)


def test_a_file_remembers_the_model_that_was_tuned(tmp_path):
    stored = read_settings(InputFile.of(FIXTURES / "settings-v2-refined.json"))
    assert stored == (Settings(sigma=0.05), "refined")
    assert read_settings(InputFile.of(FIXTURES / "settings-v1.json")) == (MINE, None)
    (tmp_path / "s.json").write_text(settings_to_json(MINE, "paper"))
    assert read_settings(InputFile.of(tmp_path / "s.json")) == (MINE, "paper")
