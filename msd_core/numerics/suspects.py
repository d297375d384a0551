"""Cases that disagree with their neighbours: unconverged, scaled, copied, or on another branch.

With B the inverse of a cubic spline's matrix and c its weights, the error on case i when it is left
out is cᵢ / Bᵢᵢ (Rippa, 1999), and √Bᵢᵢ times that is comparable between cases near and far from
others. Medians over the nodes ignore the shocks, where every prediction errs.
"""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from .parameters import Space
from .spline import system

MIN_CASES = 8
_NEIGHBOURS = 8
_TIMES = 8.0  # the neighbours' error, from which a case is suspect
_TIMES_OF_A_COPY, _TIMES_OF_AN_END = 2.0, 40.0
_LEAST = 0.01  # of a field's median deviation from its median: a smaller error spoils nothing
_CANDIDATES = 12  # examined in full in each round
_CLOSE = 0.3  # of the distance to the other neighbours: such a pair should be alike
_STEEPER = 5.0  # than the slope to the other neighbours, from which it is not
_NAMED = 5


@dataclass(frozen=True, eq=False)
class Suspect:
    """A case that disagrees with its neighbours: unconverged, scaled, copied or on another branch.

    Attributes
    ----------
    index : int
        Among the cases that were searched.
    condition : dict of str to float
        Its parameters.
    reason : str
        Why it is doubted.

    Examples
    --------
    >>> from dataclasses import replace
    >>> import msd_core as msd
    >>> whole = msd.load_dataset()
    >>> cases = [case for case in whole.cases if case.alpha == 2]
    >>> cases[4] = replace(cases[4], cp=0.9 * cases[4].cp)
    >>> (suspect,) = msd.to_grid(msd.Dataset(cases, whole.airfoil), msd.Grid(100, 100)).suspects
    >>> suspect.index
    4
    """

    index: int
    condition: dict[str, float]
    label: str
    reason: str

    def __repr__(self) -> str:
        return f"{self.label} ({self.reason})"


def find_suspects(
    space: Space, values: Array, may_repeat: Array | None = None
) -> tuple[Suspect, ...]:
    """Search cases whose `values` are (case, node).

    `may_repeat` marks the cases of a series in time that have a reason to equal another.
    """
    if len(space) < MIN_CASES or not space.varies.any():
        return ()
    points = ((space.coordinates - space.coordinates.mean(0)) / space.deviations)[:, space.varies]
    values = values.astype(float)
    reasons = _unlike_pairs(points, values)
    # One of each crowded group stands for it: an interpolant cannot pass through all.
    kept = [k for k in np.unique(space.groups, return_index=True)[1].tolist() if k not in reasons]
    if len(kept) >= MIN_CASES:
        repeats = None if may_repeat is None else may_repeat[kept]
        found_among = _outliers(points[kept], values[kept], repeats)
        reasons |= {kept[k]: why for k, why in found_among.items()}
    found = ((k, space.points[k], reasons[k]) for k in sorted(reasons))
    return tuple(Suspect(k, space.named(at), space.describe(at), why) for k, at, why in found)


def suspicion(suspects: tuple[Suspect, ...], remedy: str) -> str:
    """What to tell the user, if anything."""
    if not suspects:
        return ""
    named, more = "; ".join(map(str, suspects[:_NAMED])), len(suspects) - _NAMED
    count = "One case is" if len(suspects) == 1 else f"{len(suspects)} cases are"
    return (
        f"{count} suspect, and can spoil predictions nearby: {named}"
        + f"; and {more} more" * (more > 0)
        + f". Check the runs, or {remedy}."
    )


def _unlike_pairs(points: Array, values: Array) -> dict[int, str]:
    reasons = {}
    for case, (near, distances) in enumerate(zip(*_neighbours(points), strict=True)):
        if distances[0] >= _CLOSE * distances[1]:
            continue
        differences = _typical(values[near] - values[case])
        slope = np.median(differences[1:] / distances[1:])
        if differences[0] > max(_STEEPER * slope * distances[0], _LEAST * _size(values[case])):
            reasons[case] = "unlike a case right beside it, as on two branches of a hysteresis"
    return reasons


def _outliers(points: Array, values: Array, may_repeat: Array | None) -> dict[int, str]:
    """The worst is set aside and the search repeated, so that none hides or blames another."""
    count, neighbours = len(points), _neighbours(points)[0]
    inverse = np.linalg.inv(system(points, 3.0))[:count, :count]
    weights, is_in = inverse @ values, np.ones(count, dtype=bool)
    _, kind, copies = np.unique(values, axis=0, return_inverse=True, return_counts=True)
    is_copy = (copies[kind.ravel()] > 1) & (len(copies) > 0.75 * count)  # unless that is the rule
    if may_repeat is not None:
        is_copy &= ~may_repeat
    limits, reasons = np.where(is_copy, _TIMES_OF_A_COPY, _TIMES), dict[int, str]()
    while len(reasons) < count // 4:
        diagonal, sizes = np.maximum(inverse.diagonal(), 1e-12), _typical(weights)
        errors = sizes / np.sqrt(diagonal)
        if may_repeat is not None and points.shape[1] == 1:  # the ends of one run are extrapolated
            ends = np.flatnonzero(is_in)[points[is_in, 0].argsort()[[0, -1]]]
            limits[ends] = np.where(is_copy[ends], _TIMES_OF_A_COPY, _TIMES_OF_AN_END)
        rough = errors / (np.median(errors[neighbours], axis=1) + 1e-300) / limits
        ratios = {
            case: errors[case] / _error_without(case, neighbours[case], is_in, inverse, weights)
            for case in np.argsort(-rough)[:_CANDIDATES].tolist()
            if is_in[case] and sizes[case] > _LEAST * _size(values[case]) * diagonal[case]
        }
        case = max(ratios, key=lambda k: ratios[k] / limits[k], default=None)
        if case is None or ratios[case] < limits[case]:
            break
        reasons[case] = (
            "a copy of another case"
            if is_copy[case]
            else f"predicted over {min(int(ratios[case]), 100)} times worse than its neighbours"
        )
        column = inverse[:, case] / diagonal[case]
        weights -= np.outer(column, weights[case])
        inverse -= np.outer(column, inverse[case])
        is_in[case] = False
        is_original = kind.ravel() == kind.ravel()[case]
        limits[is_original], is_copy[is_original] = _TIMES, False
    return reasons


def _error_without(case: int, near: Array, is_in: Array, inverse: Array, weights: Array) -> float:
    """The mean error of a case's neighbours once it is removed, less the worst of them."""
    near = near[is_in[near]]
    column = inverse[near, case] / inverse[case, case]
    diagonal = np.maximum(inverse[near, near] - column * inverse[near, case], 1e-12)
    errors = _typical(weights[near] - np.outer(column, weights[case])) / np.sqrt(diagonal)
    return float(np.sort(errors)[: max(len(near) - 1, 1)].mean() + 1e-300) if len(near) else np.inf


def _neighbours(points: Array) -> tuple[Array, Array]:
    """Of each case, nearest first, and their distances."""
    from scipy.spatial import KDTree  # slow to import

    distances, near = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))
    return near[:, 1:], distances[:, 1:]


def _typical(rows: Array) -> Array:
    return np.median(np.abs(rows), axis=1)


def _size(field: Array) -> float:
    return float(np.median(np.abs(field - np.median(field))) or field.std())
