"""Checks that a file can be read or written, and writes that keep the old file if they fail."""

import os
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from .errors import MsdError
from .locks import IN_USE, is_held, is_in_use

PathLike = str | os.PathLike[str]

# Seconds before each attempt; virus scanners and indexers lock files briefly.
_PAUSES = (0.0, 0.1, 0.3, 0.6)
_SUFFIXES = {
    "NetCDF": ".nc .nc4 .netcdf .cdf .h5 .hdf5 .hdf",
    "CSV": ".csv",
    "VTU": ".vtu",
    "JSON": ".json",
    "HTML": ".html .htm",
    "GIF": ".gif",
    "others": (
        ".vtk .vts .vtr .vti .vtp .vtm .pvd .pvtu .vtkhdf .cgns .plt .szplt .tec .dat .tsv .txt "
        ".xls .xlsx .npz .npy .mat .pkl .pickle .joblib .pt .onnx .zarr .parquet .zip .gz .xml "
        ".xdmf .xmf .case .e .exo .q .xyz .stl .su2 .foam .yaml .yml .toml .md .pdf .png .jpg "
        ".jpeg .svg .webp .mp4 .webm .avi .mov"
    ),
}


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has succeeded."""
    target = Path(path)
    _check_destination(target)
    temporary = draft_beside(target)
    try:
        with writing(target):
            yield temporary
            _replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def draft_beside(target: Path) -> Path:
    """Return an unused, hidden path on the same drive, from which a rename reaches `target`."""
    return target.with_name(f".{uuid.uuid4().hex}.part")


@contextmanager
def writing(path: PathLike, remedy: str = "Choose another place.") -> Iterator[None]:
    """Turn the system's errors in the block into one that names `path`, the cause and a remedy."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise MsdError(f"Cannot write {path}: {cause}. {remedy}") from error


def write_atomically(path: PathLike, content: bytes) -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)


def check_writable(path: PathLike, kind: str, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise if a file of this `kind` cannot be written to `path`. Call it before long work.

    It must not replace one of the `inputs`, nor take the suffix of another format.
    """
    target = Path(path)
    _check_destination(target)
    if any(source and Path(source).resolve() == target.resolve() for source in inputs):
        raise MsdError(f"Cannot write {target}: it is one of the inputs. Choose another name.")
    if is_held(target):
        raise MsdError(
            f"Cannot write {target}: it is {IN_USE}. Close it there, or choose another name."
        )
    own, suffix = _SUFFIXES[kind].split(), target.suffix.lower()
    if suffix not in own and suffix in " ".join(_SUFFIXES.values()).split():
        raise MsdError(
            f"Cannot write {target}: the result is {kind}, and {suffix} names another format. "
            f"Give a name that ends in {own[0]}."
        )


def check_readable(path: PathLike) -> None:
    source = Path(path)
    if source.is_dir():
        raise MsdError(f"{source} is a folder. Give the path of a file.")
    if not source.is_file():
        raise MsdError(f"{source} does not exist. Check the path.")
    if not os.access(source, os.R_OK):
        raise MsdError(f"{source} cannot be read. Check its permissions.")
    try:
        with source.open("rb") as file:  # Windows reports a lock only on opening or reading
            file.read(1)
    except OSError as error:
        raise unreadable(str(source), error) from error


def unreadable(name: str, error: OSError) -> MsdError:
    """Return the error to raise when reading the file `name` failed with `error`."""
    if is_in_use(error):
        return in_use(name)
    return MsdError(f"{name} cannot be read: {error.strerror}. Check it and its drive.")


def in_use(name: str) -> MsdError:
    """Return the error to raise when another program holds the file `name`."""
    return MsdError(f"{name} is {IN_USE}. Close it there, or wait for that program to finish.")


def _check_destination(target: Path) -> None:
    if target.is_dir():
        raise MsdError(f"Cannot write {target}: it is a folder. Give a file name.")
    if not target.parent.is_dir():
        raise MsdError(f"Cannot write {target}: the folder {target.parent} does not exist.")


def _replace(temporary: Path, target: Path) -> None:
    """Move `temporary` to `target`, retrying while another program holds the target.

    If it stays in use, save the new content under another name, and raise an error that gives it.
    """
    for pause in _PAUSES:
        time.sleep(pause)
        try:
            if not is_held(target):
                temporary.replace(target)
                return
        except OSError as error:
            if not is_in_use(error):
                raise
    fallback = temporary.replace(target.with_name(f"new-{uuid.uuid4().hex[:4]}-{target.name}"))
    raise MsdError(
        f"Cannot write {target}: it is {IN_USE}. The result is in {fallback} instead. "
        "Close the old file there, and rename the new one."
    )


def asset_path(name: str) -> Path:
    """Return the path of a bundled file in the package `msd_assets`."""
    spec = find_spec("msd_assets")
    if spec is None or spec.origin is None:
        raise MsdError("The bundled databases are missing. Install the project: pip install .")
    return Path(spec.origin).with_name(name)
