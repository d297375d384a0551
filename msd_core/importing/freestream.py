"""From a solver's variables, in any units, to Cp, velocity over U∞ and Mach number.

The freestream is not read off the boundary, which may be close by. Ahead of the airfoil the flow
is isentropic, so each point there gives the freestream's total state, and M∞ gives the rest.
"""

from dataclasses import dataclass

import numpy as np

from ..evaluation.wall import GAMMA
from ..support.arrays import Array
from ..support.errors import MsdError

GAS_CONSTANT = 287.05
_OUTER_SHARE = 0.3  # of the upstream points, the farthest: they carry the least numerical error


@dataclass(frozen=True, eq=False)
class Normalized:
    flow: dict[str, Array]  # cp, u, v, local_mach
    notes: list[str]


def primitive(variables: dict[str, Array]) -> tuple[dict[str, Array], list[str]]:
    """Velocity and pressure from the conservative variables, where they are absent."""
    known, derived = dict(variables), []
    if "density" in known and known["density"].min() <= 0:
        raise MsdError("its density is not positive everywhere. Check the solution, or --map.")
    if not known.keys() >= {"u", "v"}:
        if not known.keys() >= {"momentum_x", "momentum_y", "density"}:
            raise MsdError("it mixes velocity and momentum components. Export both of one kind.")
        known["u"], known["v"] = (known[f"momentum_{axis}"] / known["density"] for axis in "xy")
        derived.append("velocity")
    if "pressure" not in known and known.keys() >= {"density", "energy"}:
        kinetic = 0.5 * known["density"] * (known["u"] ** 2 + known["v"] ** 2)
        known["pressure"] = (GAMMA - 1) * (known["energy"] - kinetic)
        derived.append("pressure")
    return known, [f"Derived {' and '.join(derived)} from the conservative variables"] * bool(
        derived
    )


def normalize(known: dict[str, Array], points: Array, alpha: float, mach: float) -> Normalized:
    """`points` are in chords from the leading edge."""
    upstream = np.flatnonzero(points[:, 0] < -0.02)
    if len(upstream) < 10:
        raise MsdError("it has next to no points ahead of the airfoil. Export more of the flow.")
    distance = np.hypot(points[upstream, 0] - 0.25, points[upstream, 1])
    outer = upstream[distance >= np.quantile(distance, 1 - _OUTER_SHARE)]
    speed = np.hypot(known["u"], known["v"])
    if not speed[outer].min() > 0:
        raise MsdError("the flow ahead of the airfoil is at rest. Check the solution, or --map.")
    local_mach, mach_note = _local_mach(known, speed, upstream, outer, mach)
    # The static over the freestream temperature, were the flow isentropic.
    warmth = _total_ratio(mach) / _total_ratio(local_mach)
    freestream_speed = float(
        np.median(speed[outer] / local_mach[outer] / np.sqrt(warmth[outer])) * mach
    )
    isentropic_cp = (warmth ** (GAMMA / (GAMMA - 1)) - 1) / (GAMMA / 2 * mach**2)
    u, v = known["u"] / freestream_speed, known["v"] / freestream_speed
    _check_far_field(
        points, upstream, distance, local_mach, np.degrees(np.arctan2(v, u)), alpha, mach
    )
    if "cp" in known:
        cp, cp_note = known["cp"], "Cp read from the file"
    else:
        offset, scale, cp_note = _pressure_scale(
            known, isentropic_cp, warmth, upstream, outer, freestream_speed, mach
        )
        cp = (known["pressure"] - offset) / scale
    _check_pressure(cp, isentropic_cp, points, upstream, outer, mach)
    units = "SI" if freestream_speed > 20 else "non-dimensional"
    flow = {"cp": cp, "u": u, "v": v, "local_mach": local_mach}
    return Normalized(flow, [f"Velocity taken as {units}", *mach_note, cp_note])


def _total_ratio(mach: Array | float) -> Array:
    return 1 + (GAMMA - 1) / 2 * np.square(mach)


def _is_absolute(pressure: Array) -> bool:
    return bool(pressure.min() > 0)  # a gauge pressure is negative wherever there is suction


def _local_mach(
    known: dict[str, Array], speed: Array, upstream: Array, outer: Array, mach: float
) -> tuple[Array, list[str]]:
    if "mach" in known:
        if not (known["mach"].min() >= 0 and known["mach"][outer].min() > 0):
            raise MsdError("its Mach number is negative or zero in the freestream. Check --map.")
        return known["mach"], []
    pressure, gauge = known.get("pressure"), known["cp" if "cp" in known else "pressure"]
    if not (np.ptp(speed[upstream]) > 0 and np.ptp(gauge[upstream]) > 0):
        raise MsdError("the flow ahead of the airfoil is uniform. Check that the solver has run.")
    if pressure is not None and "density" in known and _is_absolute(pressure):
        return speed / np.sqrt(GAMMA * pressure / known["density"]), [
            "Derived Mach from pressure and density"
        ]
    if "temperature" in known and known["temperature"].min() > 30 and np.median(speed[outer]) > 20:
        return speed / np.sqrt(GAMMA * GAS_CONSTANT * known["temperature"]), [
            "Derived Mach from the temperature, for air"
        ]
    if pressure is not None and _is_absolute(pressure):
        # Isentropically, p^((γ−1)/γ) falls in step with the temperature, linearly in V².
        heat = pressure[upstream] ** ((GAMMA - 1) / GAMMA)
        total, slope = map(float, np.polyfit(speed[upstream] ** 2, heat, 1)[::-1])
        if slope < 0 < total:
            sound_squared = (
                (GAMMA - 1) / 2 * np.maximum(-total / slope - speed**2, -0.05 * total / slope)
            )
            return speed / np.sqrt(sound_squared), ["Derived Mach from the pressure and velocity"]
    # Nothing gives the speed of sound, so the table's M∞ has to: U∞ is the speed at zero gauge.
    squared = np.polynomial.Polynomial.fit(gauge[upstream], speed[upstream] ** 2, 2)(0.0)
    if _is_absolute(gauge) or not squared > 0:
        raise MsdError(
            "its Mach number cannot be derived from its pressure. Export it, or the density."
        )
    freestream = np.sqrt(squared)
    warmth = np.maximum(1 + (GAMMA - 1) / 2 * mach**2 * (1 - (speed / freestream) ** 2), 0.05)
    note = "Derived Mach from the velocity and the table's M∞, which could therefore not be checked"
    return mach * speed / freestream / np.sqrt(warmth), [note]


def _pressure_scale(
    known: dict[str, Array],
    isentropic_cp: Array,
    warmth: Array,
    upstream: Array,
    outer: Array,
    speed: float,
    mach: float,
) -> tuple[float, float, str]:
    """p∞ and the dynamic pressure, in the units of the file."""
    pressure, dynamic_ratio = known["pressure"], GAMMA / 2 * mach**2
    slope = float(
        np.cov(isentropic_cp[upstream], pressure[upstream])[0, 1]
        / (np.var(isentropic_cp[upstream], ddof=1) or 1)
    )
    if not slope > 0:
        raise MsdError(
            "ahead of the airfoil its pressure does not rise as the flow slows. Check --map."
        )
    static = float(np.median(pressure[outer] / (1 + dynamic_ratio * isentropic_cp[outer])))
    if _is_absolute(pressure) and 0.7 < dynamic_ratio * static / slope < 1.4:
        return static, dynamic_ratio * static, f"Pressure taken as absolute, p∞ = {static:.3g}"
    if "density" in known:
        density = np.median(known["density"][outer] / warmth[outer] ** (1 / (GAMMA - 1)))
        slope = 0.5 * float(density) * speed**2
    elif abs(slope / (0.5 * speed**2) - 1) < 0.03:
        slope = 0.5 * speed**2  # pressure over density, or a density of one
    offset = float(np.median(pressure[outer] - slope * isentropic_cp[outer]))
    return (0.0 if abs(offset) < 0.01 * slope else offset), slope, "Pressure taken as gauge"


def _check_far_field(
    points: Array,
    upstream: Array,
    distance: Array,
    local_mach: Array,
    angle: Array,
    alpha: float,
    mach: float,
) -> None:
    """The airfoil's own influence falls off with distance, and the tolerances with it."""
    reach = float(np.quantile(distance, 0.9))
    halves = (half for half in (points[upstream, 1] >= 0, points[upstream, 1] < 0) if half.any())
    sides = [upstream[half & (distance >= np.quantile(distance[half], 0.8))] for half in halves]
    # Lift speeds the flow up above as much as it slows it below.
    found_mach, found_angle = (
        np.mean([np.median(values[side]) for side in sides]) for values in (local_mach, angle)
    )
    if abs(found_mach - mach) > 0.01 + 0.1 / reach:
        raise MsdError(
            f"its far-field Mach number is {found_mach:.3f}, but the table says {mach:g}. "
            "Correct the table, or check that this is the right file."
        )
    if abs(found_angle - alpha) > 1 + 12 / reach:
        raise MsdError(
            f"its far-field flow angle is {found_angle:.1f}°, but the table says α = {alpha:g}. "
            "Give α in degrees, with the airfoil horizontal and the flow rotated."
        )


def _check_pressure(
    cp: Array, isentropic_cp: Array, points: Array, upstream: Array, outer: Array, mach: float
) -> None:
    remedy = (
        "Check the table's M∞ and the solver's reference values; --map cp= ignores a Cp column."
    )
    if abs(offset := float(np.median(cp[outer] - isentropic_cp[outer]))) > 0.04:
        raise MsdError(
            f"its far-field Cp is {offset:+.2f} off what M∞ = {mach:g} implies. {remedy}"
        )
    expected = (_total_ratio(mach) ** (GAMMA / (GAMMA - 1)) - 1) / (GAMMA / 2 * mach**2)
    nose = cp[np.hypot(*points.T) < 0.25]
    # A suction peak of −Cp would pass for stagnation, so the flow ahead says which end to read.
    is_negated = np.cov(cp[upstream], isentropic_cp[upstream])[0, 1] < 0
    peak = nose.min(initial=0) if is_negated else nose.max(initial=0)
    if not 0.6 < peak / expected < 1.15:
        raise MsdError(
            f"its stagnation Cp is {peak:.2f}, where M∞ = {mach:g} gives {expected:.2f}. {remedy}"
        )
