"""The settings of `FrontModel`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..support.errors import MsdError
from ..support.settings import BaseSettings, Stage, Unset, choice, number

_SIGMA_SWEEP_FACTOR = 4  # a sweep of σ runs from σ / 4 to 4 σ
LOWER_BY, WIDER_BY = 100, 3  # the leaps of the thresholds and of σ
_LOW = 0.01  # the lowest s1 within the usual ranges' reach


@dataclass(frozen=True, kw_only=True, repr=False)
class FrontSettings(BaseSettings):
    """The settings of `FrontModel`, all keywords.

    Without a `sigma`, a model takes six times the distance that its fronts move between
    neighbouring cases. The thresholds are fractions of the typical slope of the data's fronts.
    A fit may lower thresholds that were not given, and widen such a σ, if its own check finds a
    clear gain.

    Parameters
    ----------
    {parameters}

    Raises
    ------
    MsdError
        If a value is out of range, or s0 exceeds s1.

    Examples
    --------
    >>> import msd_core as msd
    >>> msd.FrontSettings(sigma=0.05)
    FrontSettings(sigma=0.05)
    """

    sigma: Any = number(
        None, Stage.MOLLIFY, "width of the kernel, in the data's units of length", 1e-30, 1e30
    )
    s0: float = number(
        Unset(0.01), Stage.DETECT, "slopes below this share of a front's stay smooth", 0, 1
    )
    s1: float = number(
        Unset(0.04), Stage.DETECT, "slopes above this share of a front's are wholly sharp", 1e-6, 1
    )
    kernel: str | Callable[..., Any] = choice(
        Stage.MOLLIFY, "shape of the kernel", "wendland", "gaussian", accepts=callable
    )

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:  # type: ignore[override]
        """The range (lowest, highest) over which each setting is tuned."""
        sigma = self.sigma or 1.0
        widths = sigma / _SIGMA_SWEEP_FACTOR, sigma * _SIGMA_SWEEP_FACTOR
        # The thresholds' ranges follow them downwards, where they have leapt.
        lowered = min(max(self.s1 / 0.04, 1e-4), 1) if self.s1 < _LOW else 1
        floor = 0.03 * lowered
        return {"sigma": widths, "s0": (0.002 * lowered, floor), "s1": (floor, 0.5)}

    def leaps(self) -> list["FrontSettings"]:
        """Return these settings with far lower thresholds, a wider σ, and both.

        The tail behind a shock moves with it only once it is both detected and spread out.
        """
        lower = self.replace(s0=self.s0 / LOWER_BY, s1=max(self.s1 / LOWER_BY, 1e-6))
        wider = [
            each.replace(sigma=min(WIDER_BY * self.sigma, 1e30))
            for each in (self, lower)
            if self.sigma
        ]
        return [lower, *wider]


FrontSettings.__doc__ = (FrontSettings.__doc__ or "").replace(
    "{parameters}", FrontSettings.described()
)


def front_settings(given: Any) -> FrontSettings:
    """Return `given`, which is None or any kind of settings, as `FrontSettings`.

    Only values that differ from their defaults are copied. So an airfoil's settings pass on the
    user's changes, and not the paper's defaults.
    """
    if not isinstance(given, BaseSettings | None):
        raise MsdError("settings must be a FrontSettings. Give FrontSettings(...), or none.")
    names = given.departures() if given else []
    return FrontSettings().replace(**{name: getattr(given, name) for name in names})
