"""Telling a poor model from a good one, by cross-validation on its training cases."""

from collections.abc import Callable

from ..settings import Settings
from ..support.errors import MsdError
from .cross_validation import Trial

POOR = 0.1  # estimated relative L2
_CLEARLY_LESS = 0.7


def diagnose(trial_of: Callable[[str, Settings], Trial], model: str, settings: Settings) -> str:
    """A warning with the likely cause and its remedy; nothing if the model is sound."""

    def error(name: str, **changes: object) -> float:
        return trial_of(name, settings.replace(**changes)).estimate["rel_l2"]

    try:
        own = error(model)
    except MsdError:  # too few cases to tell, which is a warning in itself
        return f"The {model} model has too few cases to be cross-validated. Do not rely on it."
    if own < POOR:
        return ""
    found = f"The {model} model is poor: cross-validation estimates a relative L2 of {own:.2f}."
    is_spline = settings.regression in ("thin-plate", "skewed") or (
        settings.regression == "auto" and model == "refined"
    )
    if not is_spline and (spline := error(model, regression="thin-plate")) < _CLEARLY_LESS * own:
        return (
            f"{found} Its regression is the likely cause: Gaussian processes fail on unevenly "
            f"spaced cases. With the regression thin-plate it is {spline:.2f}; or use the refined "
            "model."
        )
    if (best := trial_of("refined", Settings()).estimate["rel_l2"]) < _CLEARLY_LESS * own:
        cause = "The settings are" if model == "refined" else "Shocks that move between cases are"
        return (
            f"{found} {cause} the likely cause. The refined model at its defaults has {best:.2f}."
        )
    return (
        f"{found} The cases are likely too far apart for their shocks. Add cases where the flow "
        "changes fastest, or narrow the range."
    )
