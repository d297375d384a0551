"""Shock tubes as independent truths: the exact Riemann solution, and a closed tube's solver.

States are (density, velocity, pressure) of air, as in Toro's book on Riemann solvers.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import brentq

X = (np.arange(400) + 0.5) / 400
X_COARSE = (np.arange(200) + 0.5) / 200
NAMES = "rho", "u", "p"


class Waves(NamedTuple):
    """A fan to the left, a contact, and a shock to the right, from two gases at rest."""

    left: tuple  # (density, pressure)
    right: tuple
    pressure: float
    velocity: float
    shock_speed: float
    shocked_density: float

    def at(self, time, x=X):
        (density, pressure), speed = self.left, (np.asarray(x) - 0.5) / time
        sound = np.sqrt(1.4 * pressure / density)
        u = (5 / 6 * (sound + speed)).clip(0, self.velocity)
        cooling = 1 - 0.2 * u / sound
        fan = np.array([density * cooling**5, u, pressure * cooling**7])
        shocked = np.reshape([self.shocked_density, self.velocity, self.pressure], (3, 1))
        ahead = np.reshape([self.right[0], 0, self.right[1]], (3, 1))
        return np.select([speed > self.shock_speed, speed > self.velocity], [ahead, shocked], fan)


def waves(left, right):
    def behind_fan(p):
        return 5 * np.sqrt(1.4 * left[1] / left[0]) * (1 - (p / left[1]) ** (1 / 7))

    def mass_flux(p):
        return np.sqrt(right[0] * (1.2 * p + 0.2 * right[1]))

    p = brentq(lambda p: behind_fan(p) - (p - right[1]) / mass_flux(p), right[1], left[1])
    u, speed = behind_fan(p), mass_flux(p) / right[0]
    return Waves(left, right, p, u, speed, mass_flux(p) / (speed - u))


def sod(pl):
    return waves((1, pl), (0.125, 0.1))


def strong(pl):
    return waves((1, pl), (1, 0.01))


def conservative(state):
    rho, u, p = state
    return np.array([rho, rho * u, 2.5 * p + rho * u**2 / 2])


def primitive(state):
    rho, momentum, energy = state
    return np.array([rho, momentum / rho, 0.4 * (energy - momentum**2 / rho / 2)])


def closed(pl, times, x=X_COARSE):
    """Sod's tube between two walls, by Rusanov's flux between limited slopes, in two stages."""

    def rate(state):
        padded = np.pad(primitive(state), ((0, 0), (2, 2)), "symmetric")
        padded[1, [0, 1, -2, -1]] *= -1
        a, b = np.diff(padded)[:, :-1], np.diff(padded)[:, 1:]
        half = np.maximum(a * b, 0) / (a + b + 1e-300)
        sides = (padded[:, 1:-1] + half)[:, :-1], (padded[:, 1:-1] - half)[:, 1:]
        speed = np.maximum(*(abs(u) + np.sqrt(1.4 * p / rho) for rho, u, p in sides))
        fluxes = [conservative(s) * s[1] + [0 * s[2], s[2], s[2] * s[1]] for s in sides]
        flux = (sum(fluxes) - speed * (conservative(sides[1]) - conservative(sides[0]))) / 2
        return -np.diff(flux) * len(x), speed.max()

    state = conservative([np.where(x < 0.5, 1, 0.125), 0 * x, np.where(x < 0.5, pl, 0.1)])
    now, found = 0.0, []
    for time in times:
        while now < time - 1e-12:
            first, speed = rate(state)
            step = min(0.8 / len(x) / speed, time - now)
            state, now = state + step / 2 * (first + rate(state + step * first)[0]), now + step
        found.append(primitive(state))
    return np.array(found)


def runs(values, pls, times, names=NAMES):
    """A Dataset from values (pl, time, field, x), on the centres of cells from 0 to 1."""
    values = np.asarray(values)
    x = (np.arange(values.shape[-1]) + 0.5) / values.shape[-1]
    fields = {name: (("pl", "time", "x"), values[:, :, k]) for k, name in enumerate(names)}
    return xr.Dataset(fields, {"pl": pls, "time": times, "x": x})


def exact_runs(problem, pls, times, convert=np.asarray, names=NAMES):
    return runs([[convert(problem(pl).at(t)) for t in times] for pl in pls], pls, times, names)
