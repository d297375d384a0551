"""The condition that best explains a measurement."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.surrogate import Probe, Surrogate
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.progress import shown
from .propagation import check_model
from .search import Minimum, Search

_UNDETERMINED = 0.15  # of a parameter's range; knowing nothing but the range gives 0.29
_ON_EDGE = 0.002  # of a parameter's range
_POOR = 0.25  # a mean misfit above this share of the field's spread explains little


@dataclass(frozen=True, eq=False, repr=False)
class Match:
    """What `match` returns.

    Attributes
    ----------
    condition : dict of str to float
        Every parameter, ready for `model.predict(**condition)`.
    uncertainty : dict of str to float
        One standard deviation of each, or 0 if it was fixed. It takes the misfit for independent
        noise, so it is too small where the model or the measurement is wrong in a systematic way.
    misfit : float
        The mean absolute difference between the model and the readings, without any outliers.
    outliers : tuple of float
        The values of the readings that were left out since nothing explains them, as of dead taps.
    on_edge, undetermined : tuple of str
        The parameters that lie at an end of their range, and those that the readings leave open.
    alternatives : tuple of dict
        Other conditions that fit about as well.
    remarks : tuple of str
        All of that as sentences, which `match` also gives as warnings.

    Examples
    --------
    >>> import msd_core as msd
    >>> data = msd.load_fields("tube")
    >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
    >>> found = msd.match(model, data[["density"]].isel(case=70, x=slice(0, None, 20)))
    >>> list(found.uncertainty)
    ['p_left', 'time']
    """

    condition: dict[str, float]
    uncertainty: dict[str, float]
    misfit: float
    outliers: tuple[float, ...]
    on_edge: tuple[str, ...]
    undetermined: tuple[str, ...]
    alternatives: tuple[dict[str, float], ...]
    remarks: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(
            [f"<Match: {self.describe()}; mean misfit {self.misfit:.3g}>", *self.remarks]
        )

    def describe(self) -> str:
        """Return the condition as text, with the uncertainty of each parameter that was found."""
        return ", ".join(
            f"{name} = {value:.5g}"
            + (f" ± {spread:.2g}" if (spread := self.uncertainty[name]) else "")
            for name, value in self.condition.items()
        )


def match(
    model: Surrogate[Any],
    readings: Any,
    fixed: Mapping[str, float] | None = None,
    *,
    field: str | None = None,
) -> Match:
    """Find the condition at which the model best explains a measurement. No first guess is needed.

    The search stays within the ranges of the training cases.

    Parameters
    ----------
    model : fitted model
        Of an airfoil, or a `FrontModel`.
    readings : table, str or path
        A DataFrame, a dict or a text file, with a column for each coordinate and for a field. For
        an airfoil, y may be missing, and a file is read as the dashboard reads measured Cp.
        Readings that are NaN are left out.
    fixed : dict of str to float, optional
        The parameters that are known.
    field : str, optional
        The field to match, if the readings have several.

    Returns
    -------
    Match

    Raises
    ------
    MsdError
        If a column is missing, the readings are too few or lie beyond the data, or all is fixed.

    Warns
    -----
    UserWarning
        If the answer lies on the data's edge, a parameter is not determined, two answers fit alike,
        the fit is poor, or readings were left out.

    Examples
    --------
    >>> import msd_core as msd
    >>> data = msd.load_fields("tube")
    >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
    >>> taps = model.predict(p_left=1.17, time=0.2).pressure[::20]
    >>> found = msd.match(model, {"x": taps.x, "pressure": taps}, fixed={"time": 0.2})
    >>> round(found.condition["p_left"], 2)
    1.17
    """
    check_model(model)
    with shown(True):
        found = best_match(model, model.probe(readings, field), fixed)
    for remark in found.remarks:
        warnings.warn(remark, stacklevel=2)
    return found


def misfit_at(probe: Probe, found: Match, point: Array) -> float:
    """Return the mean misfit at any condition, of the readings that a match did not leave out."""
    is_kept = ~np.isin(probe.measured, found.outliers)
    return float(np.abs(probe.predicted(point[None])[0] - probe.measured)[is_kept].mean())


def is_poor(probe: Probe, found: Match) -> bool:
    """Return whether even the best condition explains little of the readings."""
    return found.misfit > _POOR * probe.spread


def best_match(model: Surrogate[Any], probe: Probe, fixed: Mapping[str, float] | None) -> Match:
    """Return what `match` does, without warning."""
    if not isinstance(fixed, Mapping | None):
        raise MsdError("Give the fixed parameters as a dict, such as {'mach': 0.73}.")
    space = model.space_
    search = Search(space, probe, fixed or {})
    best, *others = search.solutions()
    point, names = search.conditions(best.shares[None])[0], np.take(space.names, search.free)
    spreads, is_open = search.deviations(best), ~search.wraps
    on_edge = names[is_open & (np.abs(best.shares - 0.5) > 0.5 - _ON_EDGE)].tolist()
    undetermined = names[spreads > _UNDETERMINED].tolist()
    rivals = [] if undetermined or best.misfit > _POOR else search.rivals(best, others)
    uncertainty = np.zeros(len(point))
    uncertainty[search.free] = spreads * search.ranges / space.rates(point)[search.free]
    misfit = probe.spread * best.misfit
    outliers = probe.measured[~search.is_kept].tolist()
    remarks = [*probe.remarks, *_remarks(search, best, rivals, on_edge, undetermined)]
    if outliers:
        listed = ", ".join(f"{each:.4g}" for each in outliers[:5]) + (", …" if outliers[5:] else "")
        remarks.insert(0, f"Readings that nothing explains were left out: {listed}.")
    return Match(
        condition=space.named(point),
        uncertainty=space.named(uncertainty),
        misfit=misfit,
        outliers=tuple(outliers),
        on_edge=tuple(on_edge),
        undetermined=tuple(undetermined),
        alternatives=tuple(space.named(search.conditions(e.shares[None])[0]) for e in rivals),
        remarks=tuple(remarks),
    )


def _remarks(
    search: Search,
    best: Minimum,
    rivals: list[Minimum],
    on_edge: list[str],
    undetermined: list[str],
) -> list[str]:
    """Return a sentence for each reason to doubt the best solution."""
    space, remarks = search.space, []
    if best.misfit > _POOR:  # first, since it is the likeliest cause of the others
        remarks.append("No condition explains the readings well. Check their units and their sign.")
    if undetermined:
        remarks.append(
            f"The readings do not determine {' and '.join(undetermined)}. Add readings where that "
            "changes the field, or hold a parameter fixed."
        )
    if ends := [name for name in on_edge if name not in undetermined]:
        remarks.append(
            f"The answer lies on the edge of the data in {' and '.join(ends)}, so the true "
            "condition may lie beyond it. Add cases there."
        )
    elif space.is_outside(search.conditions(best.shares[None])[0]):
        remarks.append("The answer lies outside the training cases, where the model extrapolates.")
    for each in rivals:
        other = space.describe(search.conditions(each.shares[None])[0])
        remarks.append(
            f"Another answer fits about as well: {other}. Add readings to tell them apart."
        )
    return remarks
