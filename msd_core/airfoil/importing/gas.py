"""The local Mach number and the scale of the pressure, from whichever variables a file has.

The freestream is not read off the boundary, which may be close by. Ahead of the airfoil the flow
is isentropic, so each point there gives the freestream's total state, and M∞ gives the rest.
Those relations also tell a gauge pressure from an absolute one, which its sign does not.
"""

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, assumed, converted
from ...support.remedies import Option, Remedy
from ..body.wall_shocks import GAMMA
from . import supersonic
from .far_field import FarField

GAS_CONSTANT = 287.05
_AGREEMENT = 0.02  # two estimates agree within this fraction, plus the scatter of the data
_SHOCK_SCATTER = 0.2  # the relative scatter of an estimate from the flow behind a shock
WRONG_COLUMN = Remedy("If a column was mistaken for another", Option.MAPPING)
_BY_STATE = converted("Derived Mach from pressure and density")
_BY_TABLE = assumed("Derived Mach from the velocity and the table's M∞")
_UNCHECKED = _BY_TABLE.ended_with(", which could therefore not be checked")

Known = dict[str, Array]


def total_ratio(mach: Array | float) -> Array:
    """Return the ratio of the total to the static temperature."""
    return 1 + (GAMMA - 1) / 2 * np.square(mach)


def isentropic_cp(temperature_ratio: Array, mach: float) -> Array:
    """Return Cp of isentropic flow at the temperature ratio T / T∞."""
    return (temperature_ratio ** (GAMMA / (GAMMA - 1)) - 1) / (GAMMA / 2 * mach**2)


def pressure_from_energy(known: Known) -> Array:
    """Return the pressure from the density, the velocity and the total energy.

    The energy is taken per volume, unless only an energy per mass makes the upstream entropy
    uniform.
    """
    density, energy = known["density"], known["energy"]
    kinetic = 0.5 * density * (known["u"] ** 2 + known["v"] ** 2)
    readings = [(GAMMA - 1) * (total - kinetic) for total in (energy, density * energy)]
    ahead = known["x"] <= np.quantile(known["x"], 0.3)
    spreads = [
        np.abs(entropy / np.median(entropy) - 1).mean()
        for entropy in ((pressure / density**GAMMA)[ahead] for pressure in readings)
    ]
    return readings[bool(spreads[1] < 0.3 * spreads[0] and readings[1].min() > 0)]


def local_mach(known: Known, speed: Array, far: FarField, mach: float) -> tuple[Array, list[Note]]:
    """Return the local Mach number, and notes on how it was derived.

    It is read from the file if possible. Otherwise it comes from the pressure, density or
    temperature, and as a last resort from the velocity and the table's M∞.
    """
    if "mach" in known:
        if not (known["mach"].min() >= 0 and known["mach"][far.outer].min() > 0):
            raise MsdError("its Mach number is negative or zero in the freestream.", WRONG_COLUMN)
        return known["mach"], []
    pressure, gauge = known.get("pressure"), known["cp" if "cp" in known else "pressure"]
    if mach > 1:
        return _supersonic_mach(known, speed, far, mach)
    if not (np.ptp(speed[far.upstream]) > 0 and np.ptp(gauge[far.upstream]) > 0):
        raise MsdError("the flow ahead of the airfoil is uniform. Check that the solver has run.")
    may_be_absolute = pressure is not None and pressure.min() > 0
    by_density = None
    if "density" in known:
        by_density = _mach_from_temperature_slope(known["density"] ** (GAMMA - 1), speed, far)
    if may_be_absolute and "density" in known:
        found = _mach_from_state(known, speed)
        if by_density is None or _is_confirmed(far.value(found), far, mach, *by_density):
            return found, [_BY_STATE]
    if by_temperature := _mach_from_temperature(known, speed, far):
        return by_temperature
    by_table = _mach_from_table(gauge, speed, far, mach)
    if may_be_absolute and "density" not in known:
        temperature = known["pressure"] ** ((GAMMA - 1) / GAMMA)
        by_pressure = _mach_from_temperature_slope(temperature, speed, far)
        if by_pressure:
            found, note = by_pressure[0], "Derived Mach from the pressure and velocity"
            is_as_table = abs(far.value(found) / mach - 1) < 0.005 + 0.02 / far.reach
            # If they disagree, either the table is wrong or the pressure is not absolute. With
            # precise data, the estimate that fits the isentropic relation better is the right one.
            misfit = _misfit(gauge, found, far) / (_misfit(gauge, by_table, far) or 1e-12)
            if misfit < 0.3 or (is_as_table and misfit < 3):
                return found, [converted(note)]
            doubt = f"If the pressure is absolute, M∞ would be {far.value(found):.2f}: check it"
            return by_table, [_BY_TABLE, assumed(doubt)]
    if by_density and not _is_confirmed(mach, far, np.nan, *by_density):
        return by_density[0], [converted("Derived Mach from the density and velocity")]
    return by_table, [_UNCHECKED if by_density is None else _BY_TABLE]


def pressure_scale(
    known: Known, temperature_ratio: Array, points: Array, far: FarField, speed: float, mach: float
) -> tuple[float, float, Note]:
    """Return p∞ and the dynamic pressure in the file's units, and a note: absolute or gauge."""
    pressure, cp, outer = known["pressure"], isentropic_cp(temperature_ratio, mach), far.outer
    slope, _, scatter = _fit_line(cp[far.upstream], pressure[far.upstream])
    if mach > 1:
        slope, scatter = (
            _slope_behind_shock(pressure, temperature_ratio, points, far, mach),
            _SHOCK_SCATTER,
        )
    if not slope > 0:
        raise MsdError(
            "ahead of the airfoil its pressure does not rise as the flow slows.", WRONG_COLUMN
        )
    tolerance, dynamic_ratio = min(_AGREEMENT + scatter, 0.3), GAMMA / 2 * mach**2
    density = 1.0  # if there is none, the pressure may be kinematic
    if "density" in known:
        density = float(
            np.median(known["density"][outer] / temperature_ratio[outer] ** (1 / (GAMMA - 1)))
        )
    dynamic = 0.5 * density * speed**2
    is_guess = mach > 1 and "density" not in known
    is_consistent = abs(dynamic / slope - 1) < (_AGREEMENT if is_guess else tolerance)
    if is_consistent and "density" in known:
        slope, tolerance = dynamic, _AGREEMENT / 2
    static = float(np.median(pressure[outer] / (1 + dynamic_ratio * cp[outer])))
    if pressure.min() > 0 and abs(dynamic_ratio * static / slope - 1) < tolerance:
        return (
            static,
            dynamic_ratio * static,
            assumed(f"Pressure taken as absolute, p∞ = {static:.3g}"),
        )
    slope = dynamic if is_consistent else slope
    offset = float(np.median(pressure[outer] - slope * cp[outer]))
    return (
        (0.0 if abs(offset) < 0.01 * slope else offset),
        slope,
        assumed("Pressure taken as gauge"),
    )


def _fit_line(x: Array, y: Array) -> tuple[float, float, float]:
    """Fit a straight line.

    Return its slope, its intercept, and the residual's standard deviation relative to that of y.
    """
    slope = float(np.cov(x, y)[0, 1] / (np.var(x, ddof=1) or 1))
    intercept = float(y.mean() - slope * x.mean())
    return slope, intercept, float(np.std(y - slope * x) / (np.std(y) or 1))


def _supersonic_mach(
    known: Known, speed: Array, far: FarField, mach: float
) -> tuple[Array, list[Note]]:
    """Return the local Mach number in a supersonic freestream, and a note on its source.

    The flow ahead is uniform and gives no information, so a pressure counts as absolute if it is
    positive everywhere.
    """
    if "density" in known and "pressure" in known and known["pressure"].min() > 0:
        return _mach_from_state(known, speed), [_BY_STATE]
    by_table = _adiabatic_mach(speed, far.value(speed), mach), [_UNCHECKED]
    return _mach_from_temperature(known, speed, far) or by_table


def _mach_from_state(known: Known, speed: Array) -> Array:
    """Return the Mach number from the absolute pressure and the density."""
    return speed / np.sqrt(GAMMA * known["pressure"] / known["density"])


def _mach_from_temperature(
    known: Known, speed: Array, far: FarField
) -> tuple[Array, list[Note]] | None:
    """Return the Mach number of air and a note, or None without a temperature in SI units."""
    if not ("temperature" in known and known["temperature"].min() > 30 and far.value(speed) > 20):
        return None
    found = speed / np.sqrt(GAMMA * GAS_CONSTANT * known["temperature"])
    return found, [assumed("Derived Mach from the temperature, for air")]


def _slope_behind_shock(
    pressure: Array, temperature_ratio: Array, points: Array, far: FarField, mach: float
) -> float:
    """Estimate the dynamic pressure from the pressure rise around the nose."""
    cp = supersonic.shock_cp(temperature_ratio, mach)
    rise, cp = pressure - np.median(pressure[far.outer]), cp - np.median(cp[far.outer])
    around = supersonic.compressed(points, temperature_ratio, rise)
    return float(np.quantile(rise[around] / cp[around], 0.6)) if len(around) else 0.0


def _mach_from_temperature_slope(
    temperature: Array, speed: Array, far: FarField
) -> tuple[Array, float] | None:
    """Return the Mach number and its uncertainty, or None if the data do not fit.

    `temperature` may be in any unit. Upstream it falls linearly with V², and that line gives the
    speed of sound.
    """
    slope, total, scatter = _fit_line(speed[far.upstream] ** 2, temperature[far.upstream])
    if not (slope < 0 < total and scatter < 0.5):
        return None
    sound_squared = (GAMMA - 1) / 2 * np.maximum(-total / slope - speed**2, -0.05 * total / slope)
    return speed / np.sqrt(sound_squared), scatter


def _is_confirmed(found: float, far: FarField, table: float, other: Array, scatter: float) -> bool:
    """Return whether a far-field Mach number agrees with another estimate, or closely with M∞."""
    is_like_other = abs(found / far.value(other) - 1) < (_AGREEMENT + scatter) / 2
    return is_like_other or abs(found / table - 1) < _AGREEMENT / 4


def _mach_from_table(gauge: Array, speed: Array, far: FarField, mach: float) -> Array:
    """Return the Mach number from the speed and the table's M∞.

    U∞ is the speed at zero gauge pressure, unless that disagrees with the far field's speed.
    """
    freestream = far.value(speed)
    squared = np.polynomial.Polynomial.fit(gauge[far.upstream], speed[far.upstream] ** 2, 2)(0.0)
    if gauge.min() < 0 < squared and abs(squared**0.5 / freestream - 1) < 0.002 + 0.1 / far.reach:
        freestream = squared**0.5
    return _adiabatic_mach(speed, freestream, mach)


def _adiabatic_mach(speed: Array, freestream: float, mach: float) -> Array:
    """Return the Mach number of adiabatic flow at `speed`, given U∞ and M∞."""
    temperature_ratio = np.maximum(
        1 + (GAMMA - 1) / 2 * mach**2 * (1 - (speed / freestream) ** 2), 0.05
    )
    return mach * speed / freestream / np.sqrt(temperature_ratio)


def _misfit(pressure: Array, found: Array, far: FarField) -> float:
    """Return how far the upstream pressure is from isentropic at the Mach numbers `found`."""
    isentropic = total_ratio(found[far.upstream]) ** (-GAMMA / (GAMMA - 1))
    return _fit_line(isentropic, pressure[far.upstream])[2]
