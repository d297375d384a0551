"""The database of Catalani et al. (2023), with the scaling, filter and split of the paper."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...stored.pickled_arrays import longest_row, numbers, read_pickled_dict
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.files import PathLike, check_readable
from ...support.input_file import InputFile
from ...support.limits import MAX_TABLE_BYTES, check_bytes, check_points
from ...support.notes import Note, assumed, converted, dropped, left_out
from ...support.progress import report
from ..body.outline import closed_outline, placement
from ..case import Case
from ..data.dataset import Dataset
from ..parameters import describe
from ..settings import SOUND_SPEED

TRAINING, TESTING, OUTLINE = "db_cyc.npy", "db_random.npy", "airfoil.npy"
LOWEST_MACH = 0.615
REYNOLDS, VISCOSITY = 6.5e6, 1.46e-5
_FIELDS = "Xcoordinate", "Ycoordinate", "Pressure", "Vx", "Vy", "Mach"


def import_catalani(folder: PathLike) -> Dataset:
    """Read the database in `folder` as a dataset.

    Cases are read one at a time, and those below the paper's lowest Mach number are skipped.
    """
    training, testing, outline = (
        _find(Path(folder), name) for name in (TRAINING, TESTING, OUTLINE)
    )
    reader = _Reader()
    airfoil = _read_outline(outline)
    with ExitStack() as stack:
        contents, kept = [], 0
        for source in (training, testing):
            with _errors_named_after(source):
                contents.append(read_pickled_dict(stack.enter_context(source.path.open("rb"))))
                kept = _checked_size(contents[-1], kept)
        for source, content in zip((training, testing), contents, strict=True):
            with _errors_named_after(source):
                reader.read(content, source is testing, source.path.name)
    notes = [note.ended_with(f" ({count} cases).") for note, count in reader.inferred.items()]
    return Dataset(
        tuple(reader.cases), airfoil, "Catalani et al. (2023)", (*notes, *reader.dropped)
    )


@contextmanager
def _errors_named_after(source: InputFile) -> Iterator[None]:
    """Name `source` in any error, and turn errors from malformed arrays into `MsdError`."""
    with source.named_in_errors():
        try:
            yield
        except MsdError:
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise MsdError(
                "its arrays do not have one row of numbers per case. Fetch it again."
            ) from error


def _checked_size(content: dict[Any, Any], earlier: int) -> int:
    """Check a file's keys and declared shapes against the limits, before reading its fields.

    Return the number of cases to read, including the `earlier` ones.
    """
    if missing := [key for key in ("Alpha", "Vinf", *_FIELDS) if key not in content]:
        raise MsdError(f"the key '{missing[0]}' is missing. Is it the right file?")
    check_points(1, max(len(content[key]) for key in ("Alpha", "Vinf")))
    kept = earlier + int((numbers(content["Vinf"]) >= LOWEST_MACH * SOUND_SPEED).sum())
    for key in _FIELDS:
        check_points(longest_row(content[key]), kept)
    return kept


class _Reader:
    """A collector of the cases of both files, and of notes on what was dropped or inferred."""

    def __init__(self) -> None:
        self.cases: list[Case] = []
        self.dropped: list[Note] = []
        self.inferred: Counter[Note] = Counter()

    def read(self, content: dict[Any, Any], is_test: bool, name: str) -> None:
        alphas, speeds = (numbers(content[key]).ravel().tolist() for key in ("Alpha", "Vinf"))
        seen = set()
        for k, (alpha, speed) in enumerate(zip(alphas, speeds, strict=True)):
            report(f"Reading {name}", k / len(alphas))
            mach = speed / SOUND_SPEED
            if mach < LOWEST_MACH:
                self.inferred[left_out(f"Left out below M∞ = {LOWEST_MACH}")] += 1
                continue
            x, y, pressure, u, v, local_mach = fields = np.array(
                [numbers(content[key][k]).ravel() for key in _FIELDS]
            )
            check_points(len(x), len(self.cases) + 1)
            is_finite = np.isfinite(fields).all() and np.isfinite([alpha, mach]).all()
            if not is_finite or (alpha, mach) in seen:
                reason = "it repeats a condition" if is_finite else "it has non-finite values"
                label = describe({"alpha": alpha, "mach": mach})
                self.dropped.append(dropped(f"case {k} of {name}, {label}: {reason}."))
                continue
            seen.add((alpha, mach))
            cp = pressure / (0.5 * speed**2)
            if "Cp" in content:
                self._check_scale(cp, numbers(content["Cp"][k]))
            flow: dict[str, Any] = {
                "cp": cp,
                "u": u / speed,
                "v": v / speed,
                "local_mach": local_mach,
            }
            flow = {key: values.astype(np.float32) for key, values in flow.items()}
            flow |= {
                key.lower(): numbers(content[key][k]).item()
                for key in ("Cl", "Cd")
                if key in content
            }
            points = self._in_chords(np.column_stack([x, y]), speed)
            self.cases.append(Case(alpha=alpha, mach=mach, is_test=is_test, points=points, **flow))

    def _in_chords(self, points: Array, speed: float) -> Array:
        """Return the points in chords.

        The mesh spans about two chords, which tells whether they are scaled already.
        """
        factors = {
            "Coordinates scaled to chords by V∞ / (Re ν)": speed / (REYNOLDS * VISCOSITY),
            "Coordinates already in chords": 1.0,
        }
        misfits = {
            note: abs(np.log(max(factor * np.ptp(points[:, 0]), 1e-9) / 2))
            for note, factor in factors.items()
        }
        note = min(misfits, key=misfits.__getitem__)
        if misfits[note] > np.log(1.6):
            raise MsdError(
                "its points do not span about two chords, scaled or not. Is it the right file?"
            )
        self.inferred[converted(note)] += 1
        points = points * factors[note]
        # Cases have the same mesh up to round-off. Sharing it saves memory and interpolation.
        last = self.cases[-1].points if self.cases else points
        return last if last.shape == points.shape and np.allclose(last, points, 0, 1e-6) else points

    def _check_scale(self, cp: Array, wall: Array) -> None:
        """Compare the range of our Cp with that of the file's wall Cp, and raise if far apart."""
        if not (np.isfinite(wall).all() and np.ptp(wall) > 0):
            return
        ratio = np.ptp(cp) / np.ptp(wall)
        if not 0.5 < ratio < 2:
            raise MsdError(
                f"Pressure / (½ V∞²) spans {ratio:.3g} times its wall Cp, so it is not the "
                "paper's kinematic pressure."
            )
        if abs(ratio - 1) > 0.1:
            self.inferred[
                assumed("Warning: the paper's Cp differs by over 10% from the file's wall Cp")
            ] += 1


def _find(folder: Path, name: str) -> InputFile:
    """Find a file in `folder` or up to two levels below, since archives unpack into subfolders."""
    found = [path for depth in range(3) for path in folder.glob("*/" * depth + name)]
    if not found:
        raise MsdError(f"{folder / name} does not exist. Download the database with `msd fetch`.")
    check_readable(found[0])
    return InputFile.of(found[0])


def _read_outline(source: InputFile) -> Array:
    with source.named_in_errors():
        check_bytes(source.path.stat().st_size, MAX_TABLE_BYTES)
        try:
            points = np.array(np.load(source.path, mmap_mode="r", allow_pickle=False), dtype=float)
        except (ValueError, OSError, EOFError, TypeError) as error:
            raise MsdError("it is not a plain array of numbers. Fetch it again.") from error
        if (
            points.ndim != 2
            or points.shape[1] != 2
            or len(points) < 5
            or not np.isfinite(points).all()
        ):
            raise MsdError("it is not a finite array of shape (N, 2). Fetch it again.")
        outline = closed_outline(points)
    nose, chord = placement(outline)
    return outline if abs(chord - 1) < 0.01 else (outline - nose) / chord
