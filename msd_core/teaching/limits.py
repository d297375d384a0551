"""Limits of colours and axes that suit the data."""

from dataclasses import dataclass

import numpy as np

from ..airfoil.data.snapshot import Snapshot
from ..airfoil.data.snapshots import Snapshots
from ..meshes.text import is_time
from ..numerics.parameters import Space
from ..support.arrays import Array

Span = tuple[float, float]
_SLACK = 0.15  # limits within this fraction of the best range are left as they are


@dataclass(frozen=True)
class CpLimits:
    """The range of Cp for the field's colours, and for the wall plot's axis."""

    field: Span
    wall: Span

    @classmethod
    def of(cls, snapshot: Snapshot) -> "CpLimits":
        """Return limits that suit a snapshot.

        The colours cover all the suction at a shock, and clip the small stagnation region.
        """
        cp, wall = snapshot.cp[~snapshot.domain.solid], snapshot.wall.cp
        low, high = np.quantile(cp, [0.0003, 0.995])
        return cls(_round_outward(low, high, 0.0), _round_outward(wall.min(), wall.max(), 0.05))

    def is_close_to(self, best: "CpLimits") -> bool:
        """Return whether these limits contain the `best` ones and are not much wider."""
        return all(
            0 <= wanted[0] - own[0] < slack and 0 <= own[1] - wanted[1] < slack
            for own, wanted in ((self.field, best.field), (self.wall, best.wall))
            for slack in [_SLACK * (wanted[1] - wanted[0])]
        )


def widened(span: Span, cp: Array) -> Span:
    """Return a range of Cp, widened just enough to contain these values too."""
    low, high = _round_outward(cp.min(), cp.max(), 0.05)
    return min(span[0], low), max(span[1], high)


def containing(span: Span, values: Array, is_log: bool = False) -> Span:
    """Return an axis's limits, widened until they hold these values. The axis may run downward.

    They widen by whole fifths of their length, and so mostly hold still during a drag.
    """
    if is_log:  # whole decades
        low, high = values[values > 0].min(initial=span[0]), values.max(initial=span[1])
        return (
            span[0] if low == span[0] else float(10 ** np.floor(np.log10(low))),
            span[1] if high == span[1] else float(10 ** np.ceil(np.log10(high))),
        )
    (low, high), step = sorted(span), abs(span[1] - span[0]) / 5
    low -= step * np.ceil((low - values.min(initial=low)) / step)
    high += step * np.ceil((values.max(initial=high) - high) / step)
    return (float(low), float(high)) if span[0] < span[1] else (float(high), float(low))


def usual_cp_range(snapshots: Snapshots) -> Span:
    """Return the range of Cp in a typical case: the medians of the cases' minima and maxima."""

    def medians() -> Span:
        extremes = [(each.case.cp.min(), each.case.cp.max()) for each in snapshots]
        low, high = np.median(extremes, axis=0).tolist()
        return low, high

    return snapshots.remember("usual Cp", medians)


def loops(space: Space, name: str) -> bool:
    """Return whether a parameter's playback starts over at its end, as that of a time does."""
    return is_time(name) or bool(space.parameter(name).period)


def slider_range(
    space: Space, training: Space, name: str, beyond: float = 0.1
) -> tuple[float, float, float]:
    """Return a slider's start, end and step.

    It covers all cases, and a little more to show extrapolation.

    The step of a logarithmic parameter is in decades.
    """
    axis = space.axis(name)
    if space.parameters[axis].logarithmic:
        low, high = map_range(space, name, beyond / 2)
        return float(f"{10**low:.2g}"), float(f"{10**high:.2g}"), 0.01
    low, high, size = training.low[axis], training.high[axis], abs(training.low[axis]) or 1
    if period := space.parameters[axis].period:
        high = low + period
    step = {"α": 0.01, "M∞": 0.001}.get(space.parameters[axis].wording.symbol) or 10 ** np.floor(
        np.log10(high - low or size) - 2
    )
    margin, limits = (
        beyond * (high - low) if high > low else 10 * step,
        space.parameters[axis].limits,
    )
    start = max(np.floor(min(low - margin, space.low[axis]) / step), np.ceil(limits[0] / step))
    end = min(np.ceil(max(high + margin, space.high[axis]) / step), np.floor(limits[1] / step))
    return float(f"{start * step:.10g}"), float(f"{end * step:.10g}"), float(f"{step:.1g}")


def map_range(space: Space, name: str, margin: float = 0.06) -> Span:
    """Return a parameter's axis limits, in the space's coordinates, with a margin.

    A parameter that never varies still gets a range of some width.
    """
    low, high = space.coordinate(name).min().item(), space.coordinate(name).max().item()
    margin = margin * (high - low) if high > low else (0.02 + margin) * (abs(high) or 1.0)
    return low - margin, high + margin


def ratio_range(ratios: list[float]) -> Span:
    """Return round axis limits for errors relative to the current error.

    They are never so tight that a small change looks large.
    """
    low = next((each for each in (0.8, 0.5, 0.25) if each <= min(ratios)), 0.1)
    return low, next((each for each in (1.5, 2, 4) if each >= max(ratios)), 10)


def _round_outward(low: float, high: float, margin: float) -> Span:
    """Widen a range by `margin`, and round it outward to tenths."""
    return float(np.floor(10 * (low - margin)) / 10), float(np.floor(10 * (high + margin) + 1) / 10)


def count_offset(low: float, high: float) -> float:
    """Return the value that a count of zero stands for in a 16-bit image.

    It is 0, unless 0 lies far outside the limits.
    """
    return low if min(abs(low), abs(high)) > 4 * (high - low) else 0.0


def count_step(low: float, high: float) -> float:
    """Return the value of one count in a 16-bit image. Values up to 8 times the limits fit."""
    return 2.0 ** np.floor(np.log2(max(abs(low), abs(high), 1e-35) / 2000))


def as_counts(field: Array, step: float) -> Array:
    """Quantize a field to 16-bit integers, in units of `step`."""
    return np.rint(field / step).clip(-32767, 32767).astype(np.int16)


def occupied(counts: Array) -> tuple[slice, slice]:
    """Return the slices of rows and of columns outside which an image is zero."""
    rows, columns = (np.flatnonzero(counts.any(axis)).tolist() or [0] for axis in (1, 0))
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
