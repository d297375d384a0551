"""Fields with moving fronts, from closed forms."""

import numpy as np
import xarray as xr

from msd_core.study.fields import FieldSet, FieldStudy


def step(x, time, height=1.0, width=0.004):
    """It moves to the right at unit speed, from x = 0.25."""
    return height * (1 - np.tanh((x - 0.25 - time) / width)) / 2 + 0.1 * x


def circle(x, y, time, height=1.0, width=0.012):
    """It grows at unit speed, from a radius of 0.12."""
    radius = np.hypot(x - 0.55, y - 0.45)
    return height * (1 - np.tanh((radius - 0.12 - time) / width)) / 2


def steps(times=9, heights=(1.0,), nodes=300):
    """With the dimensions (height, time, x), of which a single height is dropped."""
    x, time, height = np.linspace(0, 1, nodes), np.linspace(0, 0.48, times), np.array(heights)
    values = step(x, time[:, None], height[:, None, None])
    coordinates = {"height": height, "time": time, "x": x}
    data = xr.Dataset({"p": (("height", "time", "x"), values, {"units": "Pa"})}, coordinates)
    return data.squeeze("height", drop=True) if len(heights) == 1 else data


def circles(times=7, heights=(1.0,), shape=(48, 60)):
    """Along `case`, with a solid block in one corner."""
    y, x = np.linspace(0, 0.96, shape[0]), np.linspace(0, 1.2, shape[1])
    time, height = (each.ravel() for each in np.meshgrid(np.linspace(0, 0.24, times), heights))
    values = circle(x, y[:, None], time[:, None, None], height[:, None, None])
    values[:, (y[:, None] < 0.15) & (x > 1.05)] = np.nan
    variables = {"p": (("case", "y", "x"), values), "time": ("case", time)}
    variables |= {"height": ("case", height)} if len(heights) > 1 else {}
    return xr.Dataset(variables, {"y": y, "x": x})


def error(guess, truth):
    guess, truth = (np.asarray(each)[np.isfinite(guess)] for each in (guess, truth))
    return np.linalg.norm(guess - truth) / np.linalg.norm(truth - truth.mean())


def study_of(data, name="fields"):
    return FieldStudy(FieldSet.of(data, name))
