"""From a solver's variables, in any units, to Cp, velocity over U∞ and Mach number."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.messages import Message
from ...support.notes import Note, assumed, converted
from ...support.remedies import Option, Remedy
from . import gas, supersonic
from .far_field import FarField

_DIVERGED = "the solution has diverged: {}. Run it again, or take it out of the table."
_CP_REMEDY = Message(
    "Check the table's M∞ and the solver's reference values.",
    Remedy("To ignore a Cp column", Option.MAPPING, ("cp",), ""),
)


@dataclass(frozen=True, eq=False)
class Normalized:
    """A case's non-dimensional flow variables, and notes on how they were derived."""

    flow: dict[str, Array]  # cp, u, v, local_mach
    notes: list[Note]


def primitive(variables: dict[str, Array]) -> tuple[dict[str, Array], list[Note]]:
    """Derive a missing velocity or pressure from the conservative variables.

    Return all the variables, and a note on any that were derived.
    """
    known, derived = dict(variables), []
    if "density" in known and known["density"].min() <= 0:
        raise MsdError(_DIVERGED.format("its density is not positive everywhere"))
    if not known.keys() >= {"u", "v"}:
        if not known.keys() >= {"momentum_x", "momentum_y", "density"}:
            raise MsdError("it mixes velocity and momentum components. Export both of one kind.")
        known["u"], known["v"] = (known[f"momentum_{axis}"] / known["density"] for axis in "xy")
        derived.append("velocity")
    if "pressure" not in known and known.keys() >= {"density", "energy"}:
        known["pressure"] = gas.pressure_from_energy(known)
        if known["pressure"].min() <= 0:
            raise MsdError(_DIVERGED.format("its energy leaves a negative pressure"))
        derived.append("pressure")
    if not derived:
        return known, []
    return known, [converted(f"Derived {' and '.join(derived)} from the conservative variables")]


def normalize(known: dict[str, Array], points: Array, alpha: float, mach: float) -> Normalized:
    """Convert a solver's variables to Cp, velocity over U∞ and Mach number, and check them.

    `points` are in chords from the leading edge.
    """
    far, speed = FarField.of(points), np.hypot(known["u"], known["v"])
    if not speed[far.outer].min() > 0:
        raise MsdError(
            "the flow ahead of the airfoil is at rest. Check the solution.", gas.WRONG_COLUMN
        )
    if (ratio := speed.max() / far.value(speed)) > 10:
        raise MsdError(_DIVERGED.format(f"its speed reaches {ratio:.3g} times the far field's"))
    local_mach, mach_note = gas.local_mach(known, speed, far, mach)
    if local_mach.max() > 4 + 2 * mach:
        raise MsdError(_DIVERGED.format(f"its Mach number reaches {local_mach.max():.3g}"))
    # T / T∞, assuming isentropic flow.
    temperature_ratio = gas.total_ratio(mach) / gas.total_ratio(local_mach)
    freestream_speed = float(
        np.median((speed / local_mach / np.sqrt(temperature_ratio))[far.outer]) * mach
    )
    u, v = known["u"] / freestream_speed, known["v"] / freestream_speed
    angle_note = _check_far_field(far, local_mach, np.degrees(np.arctan2(v, u)), alpha, mach)
    if "cp" in known:
        cp, cp_note = known["cp"], converted("Cp read from the file")
    else:
        offset, scale, cp_note = gas.pressure_scale(
            known, temperature_ratio, points, far, freestream_speed, mach
        )
        cp = (known["pressure"] - offset) / scale
    _check_pressure(cp, temperature_ratio, points, far, mach)
    units = "SI" if freestream_speed > 20 else "non-dimensional"
    flow = {"cp": cp, "u": u, "v": v, "local_mach": local_mach}
    return Normalized(
        flow, [assumed(f"Velocity taken as {units}"), *mach_note, cp_note, *angle_note]
    )


def _check_far_field(
    far: FarField, local_mach: Array, angle: Array, alpha: float, mach: float
) -> list[Note]:
    """Raise if the far field contradicts M∞ or α.

    Return a note if α is only slightly off. The airfoil's own influence falls off with distance, so
    the tolerances do too.
    """
    found_mach, found_angle, reach = far.value(local_mach), far.value(angle), far.reach
    if abs(found_mach - mach) > 0.01 + 0.1 / reach:
        raise MsdError(
            f"its far-field Mach number is {found_mach:.3f}, but the table says {mach:g}. "
            "Correct the table, or check that this is the right file."
        )
    if abs(found_angle - alpha) > 1 + 12 / reach:
        raise MsdError(
            f"its far-field flow angle is {found_angle:.1f}°, but the table says α = {alpha:g}. "
            "Give α in degrees, with either the airfoil or the flow along x."
        )
    note = f"Check α = {alpha:g}: the far-field flow angle is {found_angle:.1f}°"
    return [assumed(note)] if abs(found_angle - alpha) > 0.3 + 8 / reach else []


def _check_pressure(
    cp: Array, temperature_ratio: Array, points: Array, far: FarField, mach: float
) -> None:
    """Raise `MsdError` if Cp in the far field or around the nose contradicts M∞."""
    upstream, outer, isentropic_cp = (
        far.upstream,
        far.outer,
        gas.isentropic_cp(temperature_ratio, mach),
    )
    if abs(offset := float(np.median(cp[outer] - isentropic_cp[outer]))) > 0.04:
        raise MsdError(
            f"its far-field Cp is {offset:+.2f} off what M∞ = {mach:g} implies.", _CP_REMEDY
        )
    if mach > 1:
        least, most = _nose_ratios(cp, temperature_ratio, points, mach)
        if not (least > 0.8 and most < 1.15):
            raise MsdError(
                f"its Cp behind the leading shock is {most if most > 1 else least:.2f} times what "
                f"M∞ = {mach:g} and the local Mach number give.",
                _CP_REMEDY,
            )
        return
    expected = gas.isentropic_cp(gas.total_ratio(mach), mach)
    is_near = np.hypot(*points.T) < 0.25
    # If the file holds −Cp, its suction peak looks like stagnation. So the sign of the upstream
    # flow's Cp decides whether the minimum or the maximum is read.
    is_negated = np.cov(cp[upstream], isentropic_cp[upstream])[0, 1] < 0
    peak = cp[is_near].min(initial=0) if is_negated else cp[is_near].max(initial=0)
    if 0.6 < peak / expected < 1.15:
        return
    # A mesh may miss the stagnation point of a sharp nose. Cp must then follow the Mach number.
    least, most = _nose_ratios(cp, temperature_ratio, points, mach)
    if not (0 < peak / expected < 1 and least > 0.85 and most < 1.15):
        raise MsdError(
            f"its stagnation Cp is {peak:.2f}, where M∞ = {mach:g} gives {expected:.2f}.",
            _CP_REMEDY,
        )


def _nose_ratios(
    cp: Array, temperature_ratio: Array, points: Array, mach: float
) -> tuple[float, float]:
    """Return two ratios of Cp around the nose to the Cp that the local Mach number implies.

    The first assumes flow behind a shock, and the second isentropic flow.
    """
    around = supersonic.compressed(points, temperature_ratio, cp)
    if not len(around):
        return 0.0, 0.0
    cp, temperature_ratio = cp[around], temperature_ratio[around]
    least = np.quantile(cp / supersonic.shock_cp(temperature_ratio, mach), 0.75)
    return float(least), float(np.median(cp / gas.isentropic_cp(temperature_ratio, mach)))
