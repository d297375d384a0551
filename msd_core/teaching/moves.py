"""The opening state of each lesson step, and the slider move that its question is about."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..airfoil.data.snapshots import Snapshots
from ..airfoil.decomposition.decompose import decompose
from ..airfoil.settings import Settings
from ..numerics.parameters import Space
from .comparison import telling_case
from .limits import slider_range

_ON_THE_CHORD = 0.1, 0.8  # further aft, the trailing edge reshapes a shock
_NEARBY = 16
_ROOM = 0.25  # this fraction of a range is room enough for any move
_ENOUGH_ON_A_LINE = 4


@dataclass(frozen=True, eq=False)
class Move:
    """A change of the slider `name` from its value in `opening` to `end`.

    All other sliders keep their values in `opening`, or their defaults.
    """

    opening: dict[str, float]
    name: str
    end: float

    @property
    def start(self) -> float:
        return self.opening[self.name]

    @property
    def after(self) -> dict[str, float]:
        return self.opening | {self.name: self.end}

    def ends_at(self, value: float, step: float) -> bool:
        """Return whether a slider with this step is at the end, to the precision that is shown."""
        return abs(value - self.end) < step / 2 or f"{value:.4g}" == f"{self.end:.4g}"

    def stops(self, count: int) -> list[float]:
        """Return evenly spaced values from the start to the end, rounded as in the question."""
        between = np.linspace(self.start, self.end, count)[1:-1]
        return [self.start, *(float(f"{each:.4g}") for each in between), self.end]


def main_parameter(snapshots: Snapshots) -> str:
    """Return "mach", or the first parameter that varies if M∞ is constant."""
    space = snapshots.train.space
    return next((n for n in ("mach", *space.names) if space.varies[space.axis(n)]), "mach")


def shape_parameter(snapshots: Snapshots) -> str:
    """Return a parameter that changes the airfoil, preferably "thickness", or else the main one."""
    others = snapshots.space.names[2:] if snapshots.has_shapes else ()
    return "thickness" if "thickness" in others else next(iter(others), main_parameter(snapshots))


def opening_condition(snapshots: Snapshots) -> dict[str, float]:
    """Return the condition at which a step opens.

    It is a test case if there are any, since every model does well on training cases.
    """
    return telling_case(snapshots.test or snapshots)


def setting_move(snapshots: Snapshots, name: str, factor: float) -> Move:
    """Return the move that multiplies a setting's default by `factor`."""
    start = getattr(Settings(), name)
    return Move(opening_condition(snapshots) | {name: start}, name, factor * start)


def between_cases(snapshots: Snapshots, name: str, share: float) -> Move:
    """Return a move by about `share` of a parameter's range, ending midway between cases.

    It goes upward if there is room.
    """
    opening, space = opening_condition(snapshots), snapshots.train.space
    values, start = space.lines(space.axis(name))[0], opening[name]
    if len(values) < 2:
        return Move(opening, name, start)
    towards = 1 if start + min(share, _ROOM) * np.ptp(values) < values[-1] else -1
    wanted, gaps = start + towards * share * np.ptp(values), (values[1:] + values[:-1]) / 2
    gaps = gaps[np.argsort(np.abs(gaps - start))[len(gaps) > 1 :]]  # skip the gap that it starts in
    return Move(opening, name, _round_to_slider(space, name, gaps[np.abs(gaps - wanted).argmin()]))


def travelling_shock(snapshots: Snapshots) -> tuple[Move, int]:
    """Return a move between two training cases with a shock in sector I, and a third such case."""
    return snapshots.remember("travelling shock", lambda: _travelling_shock(snapshots))


def _travelling_shock(snapshots: Snapshots) -> tuple[Move, int]:
    training, name = snapshots.train, main_parameter(snapshots)
    nearby = np.argsort(training.space.distances(opening_condition(snapshots)))[:_NEARBY].tolist()
    lines = []
    for case in nearby:  # among scattered cases, a slider may reach only a few
        values = reached_from(training, case, name)
        lines.append((_by_shock_position(training, values), values, case))
        if len(lines[-1][0]) >= _ENOUGH_ON_A_LINE:
            break
    on_line, values, case = max(lines, key=lambda line: len(line[0]))
    on_line = on_line or list(values)
    start, end = on_line[-1], on_line[int(0.6 * (len(on_line) - 1))]
    pool = {*on_line, *nearby} if len(on_line) < 6 else set(on_line)
    others = _by_shock_position(training, pool - {start, end}) or on_line
    move = Move(training[case].case.condition | {name: values[start]}, name, values[end])
    return move, others[round(0.15 * (len(others) - 1))]


def reached_from(training: Snapshots, start: int, name: str) -> dict[int, float]:
    """Return the cases that moving one slider reaches, each with a slider value that selects it."""
    opening, own = training[start].case.condition, training.space.column(name)
    values = {}
    for value in training.space.along(training.space.axis(name), 24):
        value = _round_to_slider(training.space, name, value)
        case = training.nearest(**opening | {name: value})
        is_reached = training.nearest(**opening | {name: own[case]}) == case
        values[case] = float(own[case]) if is_reached else value
    return values


def _by_shock_position(training: Snapshots, cases: Iterable[int]) -> list[int]:
    """Return the cases whose upper shock is well within the chord, the most upstream first."""
    frames = {k: decompose(training[k], training, Settings()).frames.get("I") for k in cases}
    places = {case: frame.centre[0] for case, frame in frames.items() if frame}
    kept = (case for case, x in places.items() if _ON_THE_CHORD[0] < x < _ON_THE_CHORD[1])
    return sorted(kept, key=places.__getitem__)


def _round_to_slider(space: Space, name: str, value: float) -> float:
    """Round a value to one that the parameter's slider can take."""
    if space.parameter(name).logarithmic:
        return float(f"{value:.2g}")
    step = slider_range(space, space, name)[2]
    return float(f"{round(value / step) * step:.10g}")
