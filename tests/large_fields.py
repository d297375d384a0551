"""A blast wave of any size, as a lazy Dataset, for tests and benchmarks of data beyond memory."""

import dask.array
import numpy as np
import xarray as xr


def blast(shape, energy, time):
    """Return the pressure on a grid of this shape: a round front with a tail behind it."""
    lines = np.ix_(*(np.linspace(0, 1, count, dtype=np.float32) for count in shape))
    radius = np.sqrt(sum(np.square(each - 0.1 * k) for k, each in enumerate(lines)))
    reach = np.float32(0.25 + 0.55 * time * energy**0.3)
    behind = (1 - np.tanh((radius - reach) * (max(shape) / 1.5))) / 2
    return (1 + energy * behind * (0.4 + 0.6 * np.square(radius / reach))).astype(np.float32)


def blasts(shape, energies, times):
    """Return a lazy Dataset with a case for every energy and time, each computed when read."""
    energy, time = (each.ravel() for each in np.meshgrid(energies, times, indexing="ij"))
    return blasts_at(shape, energy, time)


def blasts_at(shape, energy, time):
    def block(block_id):
        return blast(shape, energy[block_id[0]], time[block_id[0]])[None]

    chunks = (1,) * len(time), *shape
    values = dask.array.map_blocks(block, chunks=chunks, meta=np.empty((0,) * len(chunks), "f4"))
    axes = "zyx"[-len(shape) :]
    lines = {name: np.linspace(0, 1, count) for name, count in zip(axes, shape, strict=True)}
    return xr.Dataset(
        {"p": (("case", *axes), values), "energy": ("case", energy), "time": ("case", time)}, lines
    )
