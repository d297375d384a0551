"""Fetching and unpacking the database of Catalani et al."""

import shutil
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from ..support.errors import MsdError
from ..support.files import atomic_path
from ..support.progress import report

URL = "https://zenodo.org/records/12700680/files/data.zip"
MAX_BYTES = 20_000_000_000  # of the archive, and of what is unpacked from it
_PIECE = 2**20


def fetch(url: str, folder: Path, names: Sequence[str], sha256: str | None = None) -> None:
    """Download a zip archive and keep the members with these file names, in `folder` itself."""
    import pooch  # slow to import
    import requests

    if not url.startswith(("https://", "http://")):
        raise MsdError(f"{url} is not a web address. Give one that begins with https://.")
    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(progressbar=_Meter(), chunk_size=_PIECE, timeout=60)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        known_hash = sha256 and f"sha256:{sha256}"
        archive = Path(pooch.retrieve(url, known_hash, path=folder, downloader=downloader))
    except MsdError:
        raise
    except requests.RequestException as error:
        status = getattr(error.response, "status_code", None)
        cause = f"the server answered {status}" if status else "the connection failed or broke off"
        raise MsdError(
            f"Cannot download {url}: {cause}. Try again, or give another --url."
        ) from error
    except ValueError as error:
        raise MsdError(f"The download from {url} does not match --sha256. Try again.") from error
    except OSError as error:
        raise MsdError(
            f"Cannot write to {folder}: {error.strerror}. Choose another --out."
        ) from error
    try:
        _unpack(archive, folder, names)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise MsdError(f"{url} did not give a whole zip archive. Try again.") from error
    finally:
        archive.unlink()


def _unpack(archive: Path, folder: Path, names: Sequence[str]) -> None:
    with zipfile.ZipFile(archive) as opened:
        members = {PurePosixPath(member.filename).name: member for member in opened.infolist()}
        if missing := [name for name in names if name not in members]:
            raise MsdError(f"The archive has no {missing[0]}. Check --url.")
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
                while piece := packed.read(_PIECE):
                    done += output.write(piece)
                    report("Unpacking", done / total)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise MsdError(f"The archive is beyond the limit of {MAX_BYTES / 1e9:g} GB. Check --url.")


class _Meter:
    """The progress bar that pooch expects."""

    total = done = 0

    def update(self, size: int) -> None:
        self.done += size
        _check_size(max(self.total, self.done - _PIECE))
        report("Downloading", min(self.done / self.total, 1) if self.total else 0)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        report("Downloading", 1)
