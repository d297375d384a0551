"""The condition that best explains a measurement."""

import numbers
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.surrogate import Probe, Surrogate
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.progress import shown
from .histories import with_given_parameters
from .match_errors import MatchErrors, with_errors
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
        Every parameter, ready for `model.predict(**condition)`. One that differs between the
        readings, as time does in a history, has their median.
    uncertainty : dict of str to float
        One standard deviation of each, or 0 if it was fixed. It holds the readings' noise and, if
        the model is calibrated, the model's own error. It cannot hold a sensor's bias.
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
    gain, offset : float
        A reading is `gain` times the field, plus `offset`. They are 1 and 0 unless sought.
    has_model_error : bool
        Whether `uncertainty` includes the model's own error.
    is_systematic : bool
        Whether the misfit is more than noise and the model's error. `uncertainty` is then a guess.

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
    gain: float = 1.0
    offset: float = 0.0
    has_model_error: bool = False
    is_systematic: bool = False

    def __repr__(self) -> str:
        return "\n".join(
            [f"<Match: {self.describe()}; mean misfit {self.misfit:.3g}>", *self.remarks]
        )

    def describe(self) -> str:
        """Return the condition as text, with the uncertainty of each parameter that was found."""
        return ", ".join(
            f"{name} = {_with_spread(value, self.uncertainty[name])}"
            for name, value in self.condition.items()
        )


def _with_spread(value: float, spread: float) -> str:
    """Return a value with its ±, in enough digits to show that."""
    if not spread:
        return f"{value:.5g}"
    needed = np.log10(abs(value) / spread + 1) + 1 if np.isfinite(spread) else 0
    return f"{value:.{int(np.clip(needed, 5, 15))}g} ± {spread:.2g}"


def match(
    model: Surrogate[Any],
    readings: Any,
    fixed: Mapping[str, float] | None = None,
    *,
    field: str | None = None,
    noise: float | None = None,
    gain: bool = False,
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
        Readings that are NaN or masked are left out. A column that names a parameter, such as
        `time`, gives each reading its own value. Units in a header, as in "x [mm]", are converted.
    fixed : dict of str to float, optional
        The parameters that are known.
    field : str, optional
        The field to match, if the readings have several.
    noise : float, optional
        The sensors' standard deviation, in the field's units. By default the misfit shows it.
    gain : bool
        Whether the readings are known only up to a factor and an offset, which are then found too.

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
        the misfit is large or systematic, readings were left out, or the model is not calibrated.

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
        found = best_match(model, model.probe(readings, field), fixed, noise, gain)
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


def best_match(
    model: Surrogate[Any],
    probe: Probe,
    fixed: Mapping[str, float] | None,
    noise: float | None = None,
    has_gain: bool = False,
) -> Match:
    """Return what `match` does, without warning."""
    if not isinstance(fixed, Mapping | None):
        raise MsdError("Give the fixed parameters as a dict, such as {'mach': 0.73}.")
    if not (noise is None or (isinstance(noise, numbers.Real) and 0 < float(noise) < np.inf)):
        raise MsdError(f"noise is {noise!r:.30}. Give one positive number, in the field's units.")
    space = model.space_
    probe, fixed = with_given_parameters(space, probe, fixed or {})
    search = Search(space, probe, fixed, bool(has_gain))
    first, *others = search.solutions()
    best, errors = with_errors(search, first, noise)
    point, names = search.conditions(best.shares[None])[0], np.take(space.names, search.free)
    if probe.is_misplaced and (count := probe.is_misplaced(point).sum()):
        raise MsdError(
            f"{count} of the readings lie beyond the model's data, or within a solid, where they "
            f"fit best: at {space.describe(point)}. Check their coordinates, or leave them out."
        )
    predicted = probe.predicted(point[None])[0, search.is_kept]
    gain, offset = (each.item() for each in search.calibration(predicted))
    spreads, is_open = errors.deviations, ~search.wraps
    on_edge = names[is_open & (np.abs(best.shares - 0.5) > 0.5 - _ON_EDGE)].tolist()
    undetermined = names[spreads > _UNDETERMINED].tolist()
    rivals = (
        [] if undetermined or best.misfit > _POOR else search.rivals(first, others, spreads.max())
    )
    uncertainty = np.zeros(len(point))
    uncertainty[search.free] = spreads * search.ranges / space.rates(point)[search.free]
    misfit = search.spread * best.misfit
    outliers = probe.measured[~search.is_kept].tolist()
    remarks = [*probe.remarks, *_remarks(search, best, rivals, on_edge, undetermined)]
    remarks += _remarks_on_uncertainty(search, errors)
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
        gain=gain,
        offset=offset,
        has_model_error=bool(probe.model_errors),
        is_systematic=errors.is_systematic,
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


def _remarks_on_uncertainty(search: Search, errors: MatchErrors) -> list[str]:
    """Return a sentence for each reason why the ± may be too small."""
    remarks = []
    if errors.is_systematic:
        rest = "" if search.has_gain else " If the sensors have an unknown gain, ask for it."
        remarks.append(
            "The misfit is systematic, and not noise: the readings differ from the simulated flow. "
            f"The ± was widened, but may still be too small.{rest}"
        )
    if errors.has_few_readings:
        remarks.append("The readings are too few to judge their noise. Give it, or add readings.")
    if not search.probe.model_errors:
        remarks.append(
            "The model is not calibrated, so the ± leaves out its own error, and is too small for "
            "good readings. Calibrate a refined model or a front model."
        )
    return remarks
