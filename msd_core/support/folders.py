"""Writing a whole folder, so that a failure keeps the old one, and no other folder is replaced."""

import json
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import MsdError
from .files import PathLike, draft_beside, writing

# Says what kind of export a folder is, and which of its files belong to that.
MANIFEST = "mollified-sharp.json"


def check_replaceable(folder: PathLike, kind: str) -> None:
    """Raise unless `folder` is new, empty, or an earlier export of this kind."""
    target = Path(folder).resolve()
    if not target.parent.is_dir():
        raise MsdError(f"Cannot write {folder}: the folder {target.parent} does not exist.")
    if target.exists() and not target.is_dir():
        raise MsdError(f"Cannot write {folder}: it is a file. Give the name of a folder.")
    if Path.cwd().resolve().is_relative_to(target):
        raise MsdError(
            f"Cannot replace {folder} from inside it. Give a new folder, or run this from outside."
        )
    if target.is_dir() and any(target.iterdir()) and _own_files(target, kind) is None:
        raise MsdError(
            f"Cannot write {folder}: it holds files, and is no earlier {kind} of ours. "
            "Give a new or an empty folder."
        )


@contextmanager
def atomic_folder(folder: PathLike, kind: str) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `folder` once the block has succeeded.

    What others have added to an earlier export, such as a .git folder, is kept.
    """
    check_replaceable(folder, kind)
    target = Path(folder).resolve()
    with replacing_folder(folder) as new:
        new.mkdir()
        yield new
        files = sorted(path.relative_to(new).as_posix() for path in new.rglob("*"))
        (new / MANIFEST).write_text(json.dumps({"kind": kind, "version": 1, "files": files}))
        check_replaceable(folder, kind)  # again, since the block may have taken minutes
        _copy_others(target, new, _own_files(target, kind) or set())


@contextmanager
def replacing_folder(folder: PathLike) -> Iterator[Path]:
    """Yield the path for a new folder, which replaces `folder` once the block has succeeded."""
    target = Path(folder).resolve()
    new = draft_beside(target)
    try:
        with writing(folder, "It is as it was. Mend that, or choose another place."):
            yield new
            _swap(new, target)
    finally:
        shutil.rmtree(new, ignore_errors=True)


def _swap(new: Path, target: Path) -> None:
    """Move `new` to `target`, and remove what was there. If that fails, the old one stays."""
    old = target.with_name(f"old-{uuid.uuid4().hex[:4]}-{target.name}")
    try:
        if target.exists():
            target.rename(old)
        new.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
    shutil.rmtree(old, ignore_errors=True)


def _own_files(folder: Path, kind: str) -> set[str] | None:
    """Return the paths that an earlier export wrote into the folder, or None if it is none."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["kind"] == kind:
            return {*manifest["files"], MANIFEST}
    return None


def _copy_others(old: Path, new: Path, own: set[str]) -> None:
    """Copy all of `old` into `new`, but for the files named in `own` and those that `new` has."""

    def skipped(place: str, names: list[str]) -> list[str]:
        within = Path(place).relative_to(old)
        files = (within / name for name in names if not Path(place, name).is_dir())
        return [each.name for each in files if each.as_posix() in own or (new / each).exists()]

    if old.is_dir():
        shutil.copytree(old, new, symlinks=True, ignore=skipped, dirs_exist_ok=True)
