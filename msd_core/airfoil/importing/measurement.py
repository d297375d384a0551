"""A measured Cp distribution, and the evidence for changing its sign or its scale."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...meshes.text import plain_name
from ...support.arrays import Array
from ...support.errors import MsdError
from .tap_table import Taps

_LENGTH_UNIT = re.compile(r"[\[(_/ ]\s*(m|mm|cm|in|inch|ft)\s*[])]?$", re.I)
_LARGEST_CP = 1.45  # stagnation Cp stays below this up to about M∞ = 1.2
_PITOT_CP = 1.85  # and below this at any speed
_STAGNANT = 0.7  # a tap that reads this much is near a stagnation point
_NOSE = 0.06  # that point lies within this many chords of the nose


@dataclass(frozen=True, eq=False)
class Measurement:
    """A measured Cp distribution.

    `x` and `cp` are the table's values, after any scaling of x and change of sign.
    """

    taps: Taps
    is_flipped: bool = False
    is_scaled: bool = False

    @property
    def label(self) -> str:
        """The name that distinguishes this measurement from the others of its table."""
        return self.taps.column.label

    @cached_property
    def x(self) -> Array:
        """The position of each tap, in chords from the nose."""
        nose, chord = _nose_and_chord(self.taps) if self.is_scaled else (0.0, 1.0)
        return (self.taps.x - nose) / chord

    @cached_property
    def cp(self) -> Array:
        """The pressure coefficient at each `x`."""
        return -self.taps.cp if self.is_flipped else self.taps.cp

    @property
    def note(self) -> str:
        """A sentence that says what was read, left out and changed."""
        dead, start, end = self.taps.dead, self.x.min(), self.x.max()
        note = f"{len(self.x)} measured points"
        if self.taps.of > 1:
            note += f" for {self.label}, one of {self.taps.of} columns"
        if dead:
            note += f", without {dead} dead {'taps' if dead > 1 else 'tap'}"
        if self.is_scaled and _is_percent(self.taps):
            note += ", x in percent of the chord"
        elif self.is_scaled:
            note += f", x scaled from a chord of {_nose_and_chord(self.taps)[1]:.4g}"
        elif not (start > -0.05 and 0.9 <= end <= 1.05):
            note += f", x left as it is, from {start:.3g} to {end:.3g}"
        if self.is_flipped:
            return note + "; the file is taken to hold −Cp, which was flipped."
        if _typical_cp(self.x, self.cp) > 0.05 and not (self.taps.column.mach or 0) > 1:
            note += "; mostly positive, so check whether it holds −Cp"
        return note + "."

    def with_flipped(self, is_flipped: bool) -> "Measurement":
        """Return the measurement with the table's Cp negated, or with it unchanged."""
        return replace(self, is_flipped=is_flipped)

    def with_scaled(self, is_scaled: bool) -> "Measurement":
        """Return the measurement with the table's x scaled to a unit chord, or unchanged."""
        return replace(self, is_scaled=is_scaled)


def infer_sign_and_scale(table: Sequence[Taps]) -> list[Measurement]:
    """Return a table's columns as measurements, deciding whether to scale x and to negate Cp.

    The columns share their x and their sign convention, so they are judged together.
    """
    for taps in table:
        if np.abs(taps.cp).max() > 50:
            raise MsdError("its second column is too large for Cp. Give x and Cp, in that order.")
        length = np.ptp(taps.x)
        if not length > 0 or (not taps.column.x_title and taps.x.min() < -0.05 * max(length, 1)):
            raise MsdError("its first column is not x from the nose to the tail. Give x/c and Cp.")
    is_scaled = any(map(_needs_scaling, table))
    found = [Measurement(taps, is_scaled=is_scaled) for taps in table]
    votes = [_sign(each.x, each.cp, each.taps.column.mach) for each in found]
    return [
        each.with_flipped(vote <= 0 and (each.taps.column.says_negated or sum(votes) < 0))
        for each, vote in zip(found, votes, strict=True)
    ]


def _nose_and_chord(taps: Taps) -> tuple[float, float]:
    """Return the x of the nose and the chord, for a table whose x is not in chords."""
    if _is_percent(taps):
        return 0.0, 100.0
    first, last = taps.span
    nose = 0.0 if 0 <= first < 0.05 * last else first  # the first tap may lie behind the nose
    return nose, last - nose


def _says_percent(taps: Taps) -> bool:
    return bool(re.search("%|percent", taps.column.x_title, re.I)) and taps.span[1] > 5


def _is_percent(taps: Taps) -> bool:
    first, last = taps.span
    if _says_percent(taps) or plain_name(taps.column.x_title) == "xc":
        return 5 < last < 200
    return 50 < last <= 101 and first > -5 and not _LENGTH_UNIT.search(taps.column.x_title)


def _needs_scaling(taps: Taps) -> bool:
    """Return whether x seems not to be in chords.

    Taps may stop short of the trailing edge, so a small x alone is no evidence.
    """
    first, last = taps.span
    # One or two taps beyond the chord may be misprints, or lie in the wake.
    is_beyond = bool((np.abs(taps.x - 0.5) >= 0.55).sum() > min(2, len(taps.x) / 4))
    if _says_percent(taps):
        return True
    if plain_name(taps.column.x_title) == "xc":
        return is_beyond and last > 5
    if is_beyond:
        return True
    if _LENGTH_UNIT.search(taps.column.x_title):
        return abs(last - 1) > 0.01 or first <= -0.05
    return last < 0.75 and _ends_at_trailing_edge(taps.x, taps.cp)


def _ends_at_trailing_edge(x: Array, cp: Array) -> bool:
    """Return whether the last taps are at a trailing edge.

    There the taps crowd together, and the pressure of both surfaces has recovered.
    """
    last = cp[x > x.max() - 0.02 * np.ptp(x)]
    is_crowded = len(last) >= max(4, 0.04 * len(x)) or (len(x) >= 100 and last.mean() > 0.05)
    return bool(is_crowded and last.mean() > -0.1 and np.ptp(last) < 0.4)


def _sign(x: Array, cp: Array, mach: float | None) -> int:
    """Return 1 if the values are plainly Cp, −1 if they are plainly −Cp, and 0 if unclear."""
    if _is_impossible(x, cp, mach) != _is_impossible(x, -cp, mach):
        return -1 if _is_impossible(x, cp, mach) else 1
    return int(_is_like_cp(x, cp)) - int(_is_like_cp(x, -cp))


def _is_impossible(x: Array, cp: Array, mach: float | None) -> bool:
    """Return whether Cp exceeds the stagnation pressure at two or more taps.

    A single such value may be a misprint or a bad tap. Values that are mostly suction are never
    called impossible.
    """
    stagnates_if_negated = cp[x < _NOSE].min(initial=0) < -_STAGNANT
    is_subsonic = stagnates_if_negated if mach is None else mach < 1.2
    beyond = cp > (_LARGEST_CP if is_subsonic else _PITOT_CP)
    return bool(beyond.sum() > 1 and _typical_cp(x, cp) > -0.1)


def _is_like_cp(x: Array, cp: Array) -> bool:
    """Return whether the values show stagnation at the nose and mostly suction behind it."""
    nose, typical = cp[x < _NOSE], _typical_cp(x, cp)
    if not (nose.max(initial=0) > _STAGNANT and typical < 0):
        return False
    if nose.min() > -_STAGNANT:
        return True
    # Stagnation could be either peak. One surface alone may be mostly pressure.
    is_too_high_if_negated = (cp[x > 0.2] < -0.9).sum() > 2
    has_both_surfaces = np.abs(np.diff(x)).sum() > 1.4 * np.ptp(x) or len(set(x)) < 0.8 * len(x)
    return bool(typical < -0.1 and (has_both_surfaces or is_too_high_if_negated))


def _typical_cp(x: Array, cp: Array) -> float:
    """Return the typical Cp behind the nose, midway between the two surfaces.

    It does not depend on how many taps each surface has.
    """
    stretches = (cp[(x >= start) & (x < start + 0.16)] for start in np.arange(_NOSE, 1, 0.16))
    middles = [(each.min() + each.max()) / 2 for each in stretches if len(each)]
    return float(np.median(middles)) if middles else 0.0
