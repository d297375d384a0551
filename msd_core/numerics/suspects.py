"""Cases that disagree with their neighbours: unconverged, scaled, copied, or on another branch.

With B the inverse of a cubic spline's matrix and c its weights, the error on case i when it is left
out is cᵢ / Bᵢᵢ (Rippa, 1999), and √Bᵢᵢ times that is comparable between cases near and far from
others. Taking medians over the nodes ignores the shocks, where every prediction has large errors.
"""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from .parameters import Space
from .spline import system

MIN_CASES = 8
_NEIGHBOURS = 8
_ERROR_RATIO = 8.0  # a case is suspect once its error is this multiple of its neighbours'
_COPY_RATIO, _END_RATIO = 2.0, 40.0  # the same for a copy, and for the ends of a run
_MIN_ERROR = 0.01  # errors below this fraction of the field's spread are harmless
_CANDIDATES = 12  # cases examined in full in each round
_CLOSE_RATIO = 0.3  # a pair is close below this fraction of the next neighbour's distance
_SLOPE_RATIO = 5.0  # a close pair is suspect above this multiple of the usual slope
_MAX_LISTED = 5  # suspects that a message lists


@dataclass(frozen=True, eq=False)
class Suspect:
    """A case that disagrees with its neighbours: unconverged, scaled, copied or on another branch.

    Attributes
    ----------
    index : int
        Its position among the cases that were searched.
    condition : dict of str to float
        Its parameters.
    reason : str
        Why it is suspect.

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
    """Return the cases whose `values` (case, node) disagree with their neighbours'.

    `may_repeat` marks the cases of a time series that may legitimately equal another.
    """
    if len(space) < MIN_CASES or not space.varies.any():
        return ()
    points = ((space.coordinates - space.coordinates.mean(0)) / space.deviations)[:, space.varies]
    values = values.astype(float)
    reasons = _unlike_pairs(points, values)
    # Keep one case of each near-duplicate group, since an interpolant cannot pass through all.
    kept = [k for k in np.unique(space.groups, return_index=True)[1].tolist() if k not in reasons]
    if len(kept) >= MIN_CASES:
        repeats = None if may_repeat is None else may_repeat[kept]
        found_among = _outliers(points[kept], values[kept], repeats)
        reasons |= {kept[k]: why for k, why in found_among.items()}
    found = ((k, space.points[k], reasons[k]) for k in sorted(reasons))
    return tuple(Suspect(k, space.named(at), space.describe(at), why) for k, at, why in found)


def suspects_warning(suspects: tuple[Suspect, ...], remedy: str) -> str:
    """Return a warning that lists the suspects and ends with `remedy`, or "" if there are none."""
    if not suspects:
        return ""
    named, more = "; ".join(map(str, suspects[:_MAX_LISTED])), len(suspects) - _MAX_LISTED
    count = "One case is" if len(suspects) == 1 else f"{len(suspects)} cases are"
    return (
        f"{count} suspect, and can spoil predictions nearby: {named}"
        + (f"; and {more} more" if more > 0 else "")
        + f". Check the runs, or {remedy}."
    )


def _unlike_pairs(points: Array, values: Array) -> dict[int, str]:
    """Return a reason, by case index, for each case that is unlike a very close neighbour."""
    reasons = {}
    for case, (near, distances) in enumerate(zip(*_neighbours(points), strict=True)):
        if distances[0] >= _CLOSE_RATIO * distances[1]:
            continue
        differences = _median_magnitude(values[near] - values[case])
        slope = np.median(differences[1:] / distances[1:])
        if differences[0] > max(
            _SLOPE_RATIO * slope * distances[0], _MIN_ERROR * _spread(values[case])
        ):
            reasons[case] = "unlike a case right beside it, as on two branches of a hysteresis"
    return reasons


def _outliers(points: Array, values: Array, may_repeat: Array | None) -> dict[int, str]:
    """Return a reason, by case index, for each case with an outlying leave-one-out error.

    The worst case is removed and the search repeated, so that one outlier neither hides another nor
    makes its neighbours look bad.
    """
    count, neighbours = len(points), _neighbours(points)[0]
    inverse = np.linalg.inv(system(points, 3.0))[:count, :count]
    weights, is_included = inverse @ values, np.ones(count, dtype=bool)
    _, copy_group, copies = np.unique(values, axis=0, return_inverse=True, return_counts=True)
    # Copies are suspicious only if most cases are distinct.
    is_copy = (copies[copy_group.ravel()] > 1) & (len(copies) > 0.75 * count)
    if may_repeat is not None:
        is_copy &= ~may_repeat
    thresholds, reasons = np.where(is_copy, _COPY_RATIO, _ERROR_RATIO), dict[int, str]()
    while len(reasons) < count // 4:
        diagonal, sizes = np.maximum(inverse.diagonal(), 1e-12), _median_magnitude(weights)
        errors = sizes / np.sqrt(diagonal)
        if may_repeat is not None and points.shape[1] == 1:  # the ends of one run are extrapolated
            ends = np.flatnonzero(is_included)[points[is_included, 0].argsort()[[0, -1]]]
            thresholds[ends] = np.where(is_copy[ends], _COPY_RATIO, _END_RATIO)
        rough_ratios = errors / (np.median(errors[neighbours], axis=1) + 1e-300) / thresholds
        ratios = {
            case: errors[case]
            / _error_without(case, neighbours[case], is_included, inverse, weights)
            for case in np.argsort(-rough_ratios)[:_CANDIDATES].tolist()
            if is_included[case]
            and sizes[case] > _MIN_ERROR * _spread(values[case]) * diagonal[case]
        }
        case = max(ratios, key=lambda k: ratios[k] / thresholds[k], default=None)
        if case is None or ratios[case] < thresholds[case]:
            break
        reasons[case] = (
            "a copy of another case"
            if is_copy[case]
            else f"predicted over {min(int(ratios[case]), 100)} times worse than its neighbours"
        )
        column = inverse[:, case] / diagonal[case]
        weights -= np.outer(column, weights[case])
        inverse -= np.outer(column, inverse[case])
        is_included[case] = False
        is_original = copy_group.ravel() == copy_group.ravel()[case]
        thresholds[is_original], is_copy[is_original] = _ERROR_RATIO, False
    return reasons


def _error_without(
    case: int, near: Array, is_included: Array, inverse: Array, weights: Array
) -> float:
    """Return the mean error of a case's neighbours once it is removed, ignoring the worst one."""
    near = near[is_included[near]]
    column = inverse[near, case] / inverse[case, case]
    diagonal = np.maximum(inverse[near, near] - column * inverse[near, case], 1e-12)
    errors = _median_magnitude(weights[near] - np.outer(column, weights[case])) / np.sqrt(diagonal)
    return float(np.sort(errors)[: max(len(near) - 1, 1)].mean() + 1e-300) if len(near) else np.inf


def _neighbours(points: Array) -> tuple[Array, Array]:
    """Return the indices and distances (case, neighbour) of each case's nearest neighbours."""
    from scipy.spatial import KDTree  # slow to import

    distances, near = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))
    return near[:, 1:], distances[:, 1:]


def _median_magnitude(rows: Array) -> Array:
    return np.median(np.abs(rows), axis=1)


def _spread(field: Array) -> float:
    """Return a field's median absolute deviation or, if that is zero, its standard deviation."""
    return float(np.median(np.abs(field - np.median(field))) or field.std())
