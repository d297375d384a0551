import errno
from pathlib import Path

import pytest

from msd_core import MsdError
from msd_core.cli.main import main
from msd_core.support.folders import MANIFEST, atomic_folder


def export(folder, *names, kind="lesson"):
    with atomic_folder(folder, kind) as new:
        (new / "pages").mkdir()
        for name in names:
            (new / name).write_text("+".join(names))


def contents(folder):
    files = (each for each in folder.rglob("*") if each.is_file() and each.name != MANIFEST)
    return {each.relative_to(folder).as_posix(): each.read_text() for each in files}


def test_an_export_replaces_its_own_files_and_keeps_all_others(tmp_path):
    export(site := tmp_path / "site", "a", "pages/b")
    (site / ".git").mkdir()
    added = {"CNAME": "mine", ".git/HEAD": "mine", "pages/notes": "mine"}
    for name, text in added.items():
        (site / name).write_text(text)
    for _ in range(2):
        export(site, "a")
        assert contents(site) == added | {"a": "a"}
    assert list(tmp_path.iterdir()) == [site]


@pytest.mark.parametrize("manifest", [None, "{", "[]", '{"kind": "other", "files": []}'])
def test_a_folder_that_is_no_export_is_left_alone(tmp_path, manifest):
    (tmp_path / "index.html").write_text("mine")
    if manifest:
        (tmp_path / MANIFEST).write_text(manifest)
    with pytest.raises(MsdError, match="no earlier lesson"):
        export(tmp_path, "index.html")
    assert contents(tmp_path) == {"index.html": "mine"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "")])
def test_a_failure_leaves_the_earlier_export_whole(tmp_path, failure):
    export(site := tmp_path / "site", "a")
    with pytest.raises((KeyboardInterrupt, MsdError)), atomic_folder(site, "lesson") as new:
        (new / "a").write_text("half")
        raise failure
    assert contents(tmp_path) == {"site/a": "a"}


def test_the_earlier_export_returns_if_the_new_one_cannot_take_its_place(tmp_path, monkeypatch):
    export(site := tmp_path / "site", "a")
    rename = Path.rename

    def refuse_the_new(path, target):
        if path.suffix == ".part":
            raise PermissionError(errno.EACCES, "")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse_the_new)
    with pytest.raises(MsdError, match="Permission denied"):
        export(site, "b")
    assert contents(tmp_path) == {"site/a": "a"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--out .", "from inside it"),
        ("--out file", "it is a file"),
        ("--out no/site", "does not exist"),
        ("--out site --data tube", "taught on an airfoil"),
        ("--out site --data gone.nc", "gone.nc"),
        ("--out site --settings file", "file"),
    ],
)
def test_the_command_refuses_before_it_works(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("mine")
    assert main(["lesson", *arguments.split()]) == 1
    assert message in capsys.readouterr().err
    assert [each.name for each in tmp_path.iterdir()] == ["file"]
