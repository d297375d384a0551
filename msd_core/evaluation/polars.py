"""Loads along a line through the parameter space."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ..data.snapshots import Snapshots
from ..rom.model import Model
from ..support.arrays import Array
from ..support.progress import report
from .loads import pressure_loads

_POINTS = 61


@dataclass(frozen=True, eq=False)
class Polar:
    """Loads are (point, [lift, drag, moment])."""

    values: Array  # of the parameter that varies
    fixed: float  # the other one
    predicted: dict[str, Array]  # by model
    case_values: Array  # the CFD cases on the nearest line
    case_loads: Array  # from their gridded pressure
    solver_lift: Array  # NaN where the dataset has none
    case_line: float  # the other parameter of those cases


def polar(models: dict[str, Model[Any]], training: Snapshots, axis: int, fixed: float) -> Polar:
    """Vary α (axis 0) or M∞ (axis 1) over the training range, with the other at `fixed`."""
    varied, other = training.parameters[:, axis], training.parameters[:, 1 - axis]
    values = np.linspace(varied.min(), varied.max(), _POINTS)
    predicted: dict[str, Array] = {}
    for name, model in models.items():
        report("Integrating loads", len(predicted) / len(models))
        conditions = [(value, fixed) if axis == 0 else (fixed, value) for value in values.tolist()]
        loads = [
            pressure_loads(model.predict(*each).cp, each[0], training.domain) for each in conditions
        ]
        predicted[name] = np.array([astuple(each) for each in loads])
    line = other[np.abs(other - fixed).argmin()]
    cases = training.select(np.isclose(other, line))
    return Polar(
        values,
        fixed,
        predicted,
        cases.parameters[:, axis],
        np.array(
            [astuple(pressure_loads(each.cp, each.case.alpha, each.domain)) for each in cases]
        ),
        np.array([each.case.cl for each in cases], dtype=float),
        float(line),
    )


def lift_errors(model: Model[Any], cases: Snapshots) -> Array:
    """Predicted pressure lift minus the solver's `cl`, for the cases that have one."""
    known = [each.case for each in cases if each.case.cl is not None]
    lifts = [
        pressure_loads(model.predict(c.alpha, c.mach).cp, c.alpha, cases.domain).lift for c in known
    ]
    return np.subtract(lifts, np.array([case.cl for case in known]))
