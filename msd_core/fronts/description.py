"""What a fitted front model says of itself."""

from .decomposition.survey import survey_of
from .models.transport import Transport
from .settings import FrontSettings


def description_of(fit: Transport, given: FrontSettings) -> list[str]:
    """Return lines on the cases, and on all that the fit chose beyond the `given` settings."""
    cases = fit.cases
    lines = [
        f"fitted to {', '.join(cases.names)} of {len(cases)} cases over "
        f"{', '.join(cases.space.names)}, with σ = {fit.settings.sigma:.3g}",
        f"fronts are followed on {cases.places.tracking.describe()}",
        *choices_of(fit, given),
        cases.space.remark_on_scales(),
    ]
    return list(filter(None, lines))


def choices_of(fit: Transport, given: FrontSettings) -> list[str]:
    """Return a phrase for each choice that the fit made by its own checks."""
    cases, used, choices = fit.cases, fit.settings, []
    if used.s0 != given.s0:
        choices.append(f"lower thresholds did clearly better: {used.format_values(['s0', 's1'])}")
    if not given.sigma and used.sigma > 1.01 * (usual := survey_of(cases).sigma):
        choices.append(f"a wider σ did clearly better than {usual:.3g}")
    if not fit.moves_fronts:
        choices.append("a plain spline did better than moving the fronts, so predictions use that")
    if clock := fit.registration.shared_clock:
        choices.append(clock.describe(cases.space))
    if names := ", ".join(each.describe() for each in fit.keepers):
        choices.append(f"predictions conserve the total of {names}, as the cases do")
    return choices
