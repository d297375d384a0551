"""A measured Cp distribution, and the evidence for changing its sign or its scale."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...meshes.text import plain_name
from ...support.common import Array, MsdError
from .tap_table import Taps

_LENGTH_UNIT = re.compile(r"[\[(_/ ]\s*(m|mm|cm|in|inch|ft)\s*[])]?$", re.I)
_LARGEST_CP = 1.45  # stagnation Cp stays below this up to about M∞ = 1.2
_PITOT_CP = 1.85  # and below this at any speed
_STAGNANT = 0.7  # a tap that reads this much is near a stagnation point
_NOSE = 0.06  # chords within which that point lies


@dataclass(frozen=True, eq=False)
class Measurement:
    """`x` and `cp` follow from the table's own values and the two switches."""

    taps: Taps
    is_flipped: bool = False
    is_scaled: bool = False

    @property
    def label(self) -> str:
        """Tells the measurements of one table apart."""
        return self.taps.column.label

    @cached_property
    def x(self) -> Array:
        """In chords from the nose."""
        nose, chord = _frame(self.taps) if self.is_scaled else (0.0, 1.0)
        return (self.taps.x - nose) / chord

    @cached_property
    def cp(self) -> Array:
        """At each `x`."""
        return -self.taps.cp if self.is_flipped else self.taps.cp

    @property
    def note(self) -> str:
        """What was read, left out and changed, as a sentence."""
        dead, start, end = self.taps.dead, self.x.min(), self.x.max()
        note = f"{len(self.x)} measured points"
        note += f" for {self.label}, one of {self.taps.of} columns" * (self.taps.of > 1)
        note += f", without {dead} dead tap{'s' * (dead > 1)}" * bool(dead)
        if self.is_scaled and _is_percent(self.taps):
            note += ", x in percent of the chord"
        elif self.is_scaled:
            note += f", x scaled from a chord of {_frame(self.taps)[1]:.4g}"
        elif not (start > -0.05 and 0.9 <= end <= 1.05):
            note += f", x left as it is, from {start:.3g} to {end:.3g}"
        if self.is_flipped:
            return note + "; the file is taken to hold −Cp, which was flipped."
        is_odd = _level(self.x, self.cp) > 0.05 and not (self.taps.column.mach or 0) > 1
        return note + "; mostly positive, so check whether it holds −Cp" * is_odd + "."

    def with_flipped(self, is_flipped: bool) -> "Measurement":
        """The same table with its values negated, or as they stand."""
        return replace(self, is_flipped=is_flipped)

    def with_scaled(self, is_scaled: bool) -> "Measurement":
        """The same table with x scaled to a unit chord, or as it stands."""
        return replace(self, is_scaled=is_scaled)


def judged(table: Sequence[Taps]) -> list[Measurement]:
    """The columns of one table share their x, and so its scale, and one convention of sign."""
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


def _frame(taps: Taps) -> tuple[float, float]:
    """The nose and the chord, if x is not in chords."""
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
    """Taps may stop short of the trailing edge, so a small x alone is no evidence."""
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
    """There the points crowd together, and the pressure of both surfaces has recovered."""
    last = cp[x > x.max() - 0.02 * np.ptp(x)]
    is_crowded = len(last) >= max(4, 0.04 * len(x)) or (len(x) >= 100 and last.mean() > 0.05)
    return bool(is_crowded and last.mean() > -0.1 and np.ptp(last) < 0.4)


def _sign(x: Array, cp: Array, mach: float | None) -> int:
    """1 if it is plainly Cp, −1 if plainly −Cp, and else 0."""
    if _is_impossible(x, cp, mach) != _is_impossible(x, -cp, mach):
        return -1 if _is_impossible(x, cp, mach) else 1
    return int(_is_like_cp(x, cp)) - int(_is_like_cp(x, -cp))


def _is_impossible(x: Array, cp: Array, mach: float | None) -> bool:
    """More than stagnation pressure; at a single tap, that may be a misprint or a bad tap."""
    stagnates_if_negated = cp[x < _NOSE].min(initial=0) < -_STAGNANT
    is_subsonic = stagnates_if_negated if mach is None else mach < 1.2
    beyond = cp > (_LARGEST_CP if is_subsonic else _PITOT_CP)
    return bool(beyond.sum() > 1 and _level(x, cp) > -0.1)


def _is_like_cp(x: Array, cp: Array) -> bool:
    """It stagnates at the nose, and behind it an airfoil is mostly in suction."""
    nose, level = cp[x < _NOSE], _level(x, cp)
    if not (nose.max(initial=0) > _STAGNANT and level < 0):
        return False
    if nose.min() > -_STAGNANT:
        return True
    # Stagnation could be either peak. One surface alone may be mostly pressure.
    is_too_high_if_negated = (cp[x > 0.2] < -0.9).sum() > 2
    has_both_surfaces = np.abs(np.diff(x)).sum() > 1.4 * np.ptp(x) or len(set(x)) < 0.8 * len(x)
    return bool(level < -0.1 and (has_both_surfaces or is_too_high_if_negated))


def _level(x: Array, cp: Array) -> float:
    """The mean of both surfaces behind the nose, however the taps are shared between them."""
    stretches = (cp[(x >= start) & (x < start + 0.16)] for start in np.arange(_NOSE, 1, 0.16))
    middles = [(each.min() + each.max()) / 2 for each in stretches if len(each)]
    return float(np.median(middles)) if middles else 0.0
