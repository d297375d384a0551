"""The split with no preferred direction: p* = (I − K) Δ⁻¹ div(s ∇p), and p̃ = p − p*.

s ∇p is the part of the gradient that belongs to fronts, Δ⁻¹ div turns it back into steps, and I − K
takes their mollified version away. With no flux through the lattice's edges, both operators are
diagonal in the cosine transform; along an axis that wraps round, in the Fourier transform. Lengths
here are in cells along the lattice's last axis.

On uneven lines, the steps are built on those lines. Only K, whose width is a length, acts on an
even lattice.
"""

from collections.abc import Sequence

import numpy as np

from ...numerics.kernels import spectral_loss
from ...support.arrays import Array
from ..geometry.tracking import Tracking, Wraps, spacings_of
from ..settings import FrontSettings


def slopes(fields: Array, lines: Sequence[Array], wraps: Wraps) -> Array:
    """Return |∇p| of fields (field, *lattice), blurred over a cell to include a front's flanks."""
    squares = np.zeros_like(fields)
    for axis, aspect in enumerate(_aspects(lines)):
        before, after = _neighbours(fields, axis, wraps)
        squares += np.square((after - before) * (aspect / 2))
    found = np.sqrt(squares, out=squares)
    for axis in range(len(lines)):
        found = (np.add(*_neighbours(found, axis, wraps)) + 2 * found) / 4
    return found


def front_slopes(fields: Array, tracking: Tracking) -> Array:
    """Return the typical slope of each field's fronts: the mean of |∇p|, weighted by |∇p|²."""
    found = slopes(fields, tracking.lines, tracking.wraps).reshape(len(fields), -1).astype(float)
    return (found**3).sum(axis=1) / np.maximum((found**2).sum(axis=1), 1e-30)


def relative_slopes(values: Array, tracking: Tracking, typical: Array) -> Array:
    """Return |∇p| of standardized values (field, place), over each field's `typical` slope."""
    return tracking.to_points(lattice_slopes(values, tracking, typical))


def lattice_slopes(values: Array, tracking: Tracking, typical: Array) -> Array:
    """Return the `relative_slopes` of values (field, place) as (field, *lattice)."""
    found = slopes(tracking.to_lattice(values), tracking.lines, tracking.wraps)
    return found / np.maximum(typical, 1e-6).reshape(-1, *[1] * len(tracking.shape))


class Splitter:
    """The operator that splits fields into p̃ and p*.

    `typical` holds the typical slope of each field's fronts. The thresholds s0 and s1 are fractions
    of it.
    """

    def __init__(self, tracking: Tracking, typical: Array, settings: FrontSettings) -> None:
        self._lines, self._wraps = lines, wraps = tracking.lines, tracking.wraps
        self._stretch = stretch = tracking.stretch
        typical = np.maximum(typical, 1e-6).reshape(-1, *[1] * len(lines))
        self._floor = (settings.s0 * typical).astype(np.float32)
        self._ramp = (max(settings.s1 - settings.s0, 1e-6) * typical).astype(np.float32)
        along_axes = zip(_wavenumbers(lines, wraps), _aspects(lines), strict=True)
        laplacian = np.asarray(sum(2 * (np.cos(k) - 1) * aspect**2 for k, aspect in along_axes))
        laplacian.flat[0] = 1  # avoids dividing by zero; I − K removes the mean anyway
        if stretch:
            self._response = (1 / laplacian).astype(np.float32)
            self._kernel = (1 - _high_pass(stretch.even, wraps, settings)).astype(np.float32)
        else:
            self._response = (_high_pass(lines, wraps, settings) / laplacian).astype(np.float32)

    def indicator(self, fields: Array) -> Array:
        """Return s (field, *lattice), which rises linearly from 0 at the slope s0 to 1 at s1."""
        return ((slopes(fields, self._lines, self._wraps) - self._floor) / self._ramp).clip(0, 1)

    def sharp(self, fields: Array, indicator: Array | None = None) -> Array:
        """Return p* of fields (field, *lattice). Give their `indicator` if it is at hand."""
        indicator = self.indicator(fields) if indicator is None else indicator
        found = _filtered(self._divergence(fields, indicator), self._response, self._wraps)
        if stretch := self._stretch:  # I − K has not been applied yet
            found -= stretch.to_own(_filtered(stretch.to_even(found), self._kernel, self._wraps))
        return found

    def _divergence(self, fields: Array, indicator: Array) -> Array:
        """Return div(s ∇p). Each face between two cells takes the larger s of the two."""
        total = np.zeros_like(fields)
        for axis, aspect in enumerate(_aspects(self._lines)):
            next_p, next_s = (_neighbours(f, axis, self._wraps)[1] for f in (fields, indicator))
            flux = np.maximum(indicator, next_s) * (next_p - fields) * aspect**2
            # At an open end the last flux is zero, which rolls round to the first cell.
            total += flux - np.roll(flux, 1, axis + 1)
        return total


def _aspects(lines: Sequence[Array]) -> list[float]:
    """Return how many cells along each axis are as long as one cell along the last."""
    spacings = spacings_of(lines)
    return [spacings[-1] / each for each in spacings]


def _neighbours(fields: Array, axis: int, wraps: Wraps) -> tuple[Array, Array]:
    """Return the values at the node before and after each node. An open end repeats its own."""

    def part(array: Array, start: int | None, stop: int | None) -> Array:
        return array[(slice(None),) * (axis + 1) + (slice(start, stop),)]

    first, last = part(fields, None, 1), part(fields, -1, None)
    padded = np.concatenate(
        [last, fields, first] if wraps[axis] else [first, fields, last], axis + 1
    )
    return part(padded, None, -2), part(padded, 2, None)


def _wavenumbers(lines: Sequence[Array], wraps: Wraps) -> tuple[Array, ...]:
    """Return the transform's wavenumbers along each axis, in radians per cell."""
    along = (
        2 * np.pi * np.fft.fftfreq(count) if is_periodic else np.pi * np.arange(count) / count
        for count, is_periodic in zip(map(len, lines), wraps, strict=True)
    )
    return np.ix_(*along)


def _high_pass(lines: Sequence[Array], wraps: Wraps, settings: FrontSettings) -> Array:
    """Return the transfer function of I − K on an even lattice."""
    along_axes = zip(_wavenumbers(lines, wraps), spacings_of(lines), strict=True)
    return spectral_loss(np.sqrt(sum((k / spacing) ** 2 for k, spacing in along_axes)), settings)


def _filtered(fields: Array, response: Array, wraps: Wraps) -> Array:
    """Multiply the transform of each field by `response`. The fields are overwritten."""
    from scipy import fft  # slow to import

    walled, periodic = ([k + 1 for k, each in enumerate(wraps) if each == w] for w in (False, True))
    spectrum = fft.fftn(fft.dctn(fields, axes=walled, overwrite_x=True), axes=periodic)
    spectrum *= response
    found = fft.idctn(fft.ifftn(spectrum, axes=periodic).real, axes=walled, overwrite_x=True)
    return np.ascontiguousarray(found)
