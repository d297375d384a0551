"""The split with no preferred direction: p* = (I − K) Δ⁻¹ div(s ∇p), and p̃ = p − p*.

s ∇p is the part of the gradient that belongs to fronts, Δ⁻¹ div turns it back into steps, and I − K
takes their mollified version away. With no flux through the lattice's edges, both operators are
diagonal in the cosine transform. Lengths here are in cells along x.

On a stretched grid, the steps are built on its own lines. Only K, whose width is a length, acts on
an even lattice.
"""

import numpy as np

from ...meshes.lattice import Lattice
from ...numerics.kernels import spectral_loss
from ...support.arrays import Array
from ...support.compiler import compiled
from ..data.places import Places
from ..settings import FrontSettings


def slopes(fields: Array, lattice: Lattice) -> Array:
    """Return |∇p| of fields (field, y, x), blurred over a cell to include a front's flanks."""
    return np.array([_blurred(_slope(each, lattice.dx / lattice.dy)) for each in fields])


def front_slopes(fields: Array, lattice: Lattice) -> Array:
    """Return the typical slope of each field's fronts: the mean of |∇p|, weighted by |∇p|²."""
    found = slopes(fields, lattice).reshape(len(fields), -1).astype(float)
    return (found**3).sum(axis=1) / np.maximum((found**2).sum(axis=1), 1e-30)


class Splitter:
    """The operator that splits fields into p̃ and p*.

    `typical` holds the typical slope of each field's fronts. The thresholds s0 and s1 are fractions
    of it.
    """

    def __init__(self, places: Places, typical: Array, settings: FrontSettings) -> None:
        self._lattice, self._stretch = lattice, stretch = places.tracking.lattice, places.stretch
        self._aspect, typical = lattice.dx / lattice.dy, np.maximum(typical, 1e-6)[:, None, None]
        self._floor = (settings.s0 * typical).astype(np.float32)
        self._ramp = (max(settings.s1 - settings.s0, 1e-6) * typical).astype(np.float32)
        up, across = _wavenumbers(lattice)
        laplacian = 2 * (np.cos(across) - 1) + 2 * (np.cos(up) - 1) * self._aspect**2
        laplacian[0, 0] = 1  # avoids dividing by zero; I − K removes the mean anyway
        if stretch:
            self._response = (1 / laplacian).astype(np.float32)
            self._kernel = (1 - _high_pass(stretch.even, settings)).astype(np.float32)
        else:
            self._response = (_high_pass(lattice, settings) / laplacian).astype(np.float32)

    def indicator(self, fields: Array) -> Array:
        """Return s (field, y, x), which rises linearly from 0 at the slope s0 to 1 at s1."""
        return ((slopes(fields, self._lattice) - self._floor) / self._ramp).clip(0, 1)

    def sharp(self, fields: Array) -> Array:
        """Return p* of fields (field, y, x) on the tracking lattice."""
        sources = _divergence(fields, self.indicator(fields), self._aspect**2)
        found = _filtered(sources, self._response)
        if stretch := self._stretch:  # I − K has not been applied yet
            found -= stretch.to_own(_filtered(stretch.to_even(found), self._kernel))
        return found


def _wavenumbers(lattice: Lattice) -> tuple[Array, ...]:
    """Return the cosine transform's wavenumbers along y and along x, in radians per cell."""
    return np.ix_(*(np.pi * np.arange(count) / count for count in lattice.shape))


def _high_pass(lattice: Lattice, settings: FrontSettings) -> Array:
    """Return the transfer function (y, x) of I − K in the cosine transform."""
    up, across = _wavenumbers(lattice)
    return spectral_loss(np.hypot(across / lattice.dx, up / lattice.dy), settings)


def _filtered(fields: Array, response: Array) -> Array:
    """Multiply the cosine transform of each field by `response`. The fields are overwritten."""
    from scipy.fft import dctn, idctn  # slow to import

    spectrum = dctn(fields, axes=(1, 2), overwrite_x=True)
    spectrum *= response
    return idctn(spectrum, axes=(1, 2), overwrite_x=True)


@compiled
def _slope(field: Array, aspect: float) -> Array:
    """Return |∇p| of one field (y, x) by central differences. `aspect` is dx / dy."""
    (ny, nx), out = field.shape, np.empty_like(field)
    for i in range(ny):
        below, above = field[max(i - 1, 0)], field[min(i + 1, ny - 1)]
        for j in range(nx):
            across = field[i, min(j + 1, nx - 1)] - field[i, max(j - 1, 0)]
            up = np.float32(aspect) * (above[j] - below[j])
            out[i, j] = np.sqrt(across * across + up * up) / 2
    return out


@compiled
def _blurred(field: Array) -> Array:
    """Return a field (y, x) smoothed with the weights 1, 2, 1 along each axis."""
    (ny, nx), out = field.shape, np.empty_like(field)
    for i in range(ny):
        row = field[max(i - 1, 0)] + field[i] + field[i] + field[min(i + 1, ny - 1)]
        for j in range(nx):
            out[i, j] = (row[max(j - 1, 0)] + row[j] + row[j] + row[min(j + 1, nx - 1)]) / 16
    return out


@compiled
def _divergence(fields: Array, indicator: Array, aspect_squared: float) -> Array:
    """Return div(s ∇p) as (field, y, x). Each face takes the larger s of its two cells."""
    (count, ny, nx), out = fields.shape, np.zeros_like(fields)
    for k in range(count):
        p, s, total = fields[k], indicator[k], out[k]
        for i in range(ny):
            for j in range(nx - 1):
                flux = max(s[i, j], s[i, j + 1]) * (p[i, j + 1] - p[i, j])
                total[i, j] += flux
                total[i, j + 1] -= flux
            for j in range(nx if i + 1 < ny else 0):
                flux = (
                    np.float32(aspect_squared) * max(s[i, j], s[i + 1, j]) * (p[i + 1, j] - p[i, j])
                )
                total[i, j] += flux
                total[i + 1, j] -= flux
    return out
