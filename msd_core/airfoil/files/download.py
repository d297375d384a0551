"""Fetching and unpacking the database of Catalani et al."""

import hashlib
import shutil
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath

from ...support.errors import MsdError
from ...support.files import atomic_path, check_readable
from ...support.progress import report
from ...support.remedies import Option, Remedy
from ...support.resumable import OTHER_SOURCE

MAX_BYTES = 20_000_000_000  # the limit for the archive, and for what is unpacked from it
_CHUNK_BYTES = 2**20


def fetch(
    url: str, folder: Path, names: Sequence[str], sha256: str | None, notify: Callable[[str], None]
) -> None:
    """Download a zip archive and keep the members with these file names, in `folder` itself.

    The archive is deleted only once it is unpacked, and a later call starts from what is there.
    """
    if not url.startswith(("https://", "http://")):
        raise MsdError(f"{url} is not a web address. Give one that begins with https://.")
    archive = folder / f"archive-{hashlib.sha256(url.encode()).hexdigest()[:8]}.zip"
    if archive.is_file():
        notify(f"Using the earlier download, {archive}.")
    else:
        _download(url, archive, notify)
    check_readable(archive)
    if sha256:
        _check_digest(archive, sha256)
    try:
        _unpack(archive, folder, names)
    except MsdError as error:
        raise MsdError(
            error.message, f"The download is kept as {archive} for the next run."
        ) from error
    except RuntimeError as error:  # encrypted, or packed in a way that Python lacks
        raise MsdError(
            f"The download is kept as {archive}, but cannot be unpacked here. "
            f"Put its {', '.join(names)} into {folder} with another zip program."
        ) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError) as error:
        damaged = archive.replace(archive.with_suffix(".damaged.zip"))
        raise MsdError(
            f"{url} did not give a whole zip archive. What it gave is kept as {damaged}. "
            "Run again to download it anew.",
            OTHER_SOURCE,
        ) from error
    for leftover in (archive, archive.with_suffix(".damaged.zip")):
        leftover.unlink(missing_ok=True)


def _download(url: str, archive: Path, notify: Callable[[str], None]) -> None:
    from ...support.resumable import Download  # requests is slow to import

    try:
        archive.parent.mkdir(parents=True, exist_ok=True)
        Download(url, archive, _check_size).run(notify)
    except OSError as error:
        raise MsdError(
            f"Cannot write to {archive.parent}: {error.strerror}. "
            "Fix that and run again to resume.",
            Remedy("To write elsewhere", Option.DOWNLOAD_FOLDER),
        ) from error


def _check_digest(archive: Path, sha256: str) -> None:
    digest, size = hashlib.sha256(), archive.stat().st_size
    with archive.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            digest.update(chunk)
            report("Checking the digest", file.tell() / size)
    if digest.hexdigest() != sha256.lower():
        raise MsdError(
            f"The download does not match the digest given: its own is {digest.hexdigest()}. It "
            f"is kept as {archive}. Delete it to download it anew.",
            Remedy("To use it as it is", Option.DOWNLOAD_DIGEST, (digest.hexdigest(),)),
        )


def _unpack(archive: Path, folder: Path, names: Sequence[str]) -> None:
    with zipfile.ZipFile(archive) as opened:
        members = {PurePosixPath(member.filename).name: member for member in opened.infolist()}
        if missing := [name for name in names if name not in members]:
            raise MsdError(f"The archive has no {missing[0]}.", OTHER_SOURCE)
        total, done = sum(members[name].file_size for name in names), 0
        _check_size(total)
        if total > shutil.disk_usage(folder).free:
            raise MsdError(f"Unpacking needs {total / 1e9:.1f} GB in {folder}. Free some space.")
        for name in names:
            with (
                opened.open(members[name]) as packed,
                atomic_path(folder / name) as temporary,
                temporary.open("wb") as output,
            ):
                while chunk := packed.read(_CHUNK_BYTES):
                    done += output.write(chunk)
                    report("Unpacking", done / total)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise MsdError(f"The archive is beyond the limit of {MAX_BYTES / 1e9:g} GB.", OTHER_SOURCE)
