"""Telling a poor model from a good one, by cross-validation on its training cases."""

from collections.abc import Callable

from ...support.errors import MsdError
from ...tuning.diagnosis import Diagnosis, Improvement
from ...tuning.gain import gain
from ...tuning.trial import Trial
from ..settings import MODEL_PHRASES, Settings

POOR = 0.1  # a model is poor from this estimated relative L2 error upwards
_MIN_GAIN = 0.3  # a change with a larger gain than this counts as a remedy


def diagnose(
    trial_of: Callable[[str, Settings], Trial], model: str, settings: Settings
) -> Diagnosis:
    """Cross-validate a model and, if it is poor, find the likely cause and what clearly helps."""
    subject = MODEL_PHRASES[model][0].upper() + MODEL_PHRASES[model][1:]
    try:
        own = trial_of(model, settings)
    except MsdError:  # too few cases to tell, which is a warning in itself
        return Diagnosis(f"{subject} has too few cases to be cross-validated. Do not rely on it.")
    if (error := own.estimate["rel_l2"]) < POOR:
        return Diagnosis()
    causes, remedies = [], []
    for cause, action, name, other in _candidates(model, settings):
        trial = trial_of(name, other)
        found, is_sound = gain(trial, own), trial.estimate["rel_l2"] < POOR
        if found.share > _MIN_GAIN or (is_sound and found.is_better):
            causes.append(cause)
            remedies.append(Improvement(action, trial, found))
    causes.append(
        "The cases are likely too far apart for their shocks. Add cases where the flow changes "
        "fastest, or narrow the range."
    )
    poor = f"{subject} is poor: cross-validation estimates a relative L2 of {error:.2f}."
    return Diagnosis(f"{poor} {causes[0]}", tuple(remedies))


def _candidates(model: str, settings: Settings) -> list[tuple[str, str, str, Settings]]:
    """Return the remedies to try, each as (cause, action, model name, settings).

    Those that undo the user's own changes come first: each change alone, and then all together.
    """
    found, paper = [], Settings()
    changed = [name for name in settings.departures() if name != "regression"]
    for names in [[name] for name in changed] + ([changed] if len(changed) > 1 else []):
        undone = settings
        for name in names:
            undone = undone.with_value(name, getattr(paper, name))
        cause = f"The likely cause is your choice of {settings.format_values(names)}."
        found.append((cause, f"Go back to {paper.format_values(names)}", model, undone))
    is_spline = settings.regression in ("thin-plate", "skewed") or (
        settings.regression == "auto" and model == "refined"
    )
    if not is_spline:
        cause = (
            "Its regression is the likely cause: Gaussian processes fail on unevenly spaced cases."
        )
        spline = settings.replace(regression="thin-plate")
        found.append((cause, "Use the regression thin-plate", model, spline))
    cause = "The settings are" if model == "refined" else "Shocks that move between cases are"
    action = "Use the refined model"
    if settings != Settings():
        action += " at its defaults"
    return [*found, (f"{cause} the likely cause.", action, "refined", Settings())]
