"""The settings of the airfoil models, each with the paper's value as its default."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from ..support.errors import MsdError
from ..support.settings import BaseSettings, Stage, choice, number

MODEL_NAMES = ("standard", "paper", "refined")
MODEL_PHRASES = {  # as they read within a sentence
    "standard": "standard POD",
    "paper": "the paper's model",
    "refined": "the refined model",
    "spline": "the plain spline",
}
BUNDLED = {"rae2822": "rae2822.nc", "naca-family": "naca_family.nc"}
SOUND_SPEED = 340.0
# The range over which each setting that is worth tuning is swept and searched.
RANGES = {
    "sigma": (0.02, 0.2),
    "s0": (0.015, 0.2),
    "s1": (0.2, 1.0),
    "tau_s": (0.04, 0.6),
    "tau_i": (1e-5, 3e-3),
}


def _is_regressor(value: Any) -> bool:
    methods = ("fit", "predict", "get_params")
    return not isinstance(value, type) and all(hasattr(value, name) for name in methods)


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings(BaseSettings):
    """The settings of the method, all keywords. `Settings()` is the paper's choice.

    Parameters
    ----------
    {parameters}

    Raises
    ------
    MsdError
        If a value is out of range, s0 exceeds s1, or wake_start is not behind sector_start.

    Examples
    --------
    >>> import msd_core as msd
    >>> msd.Settings(sigma=0.05)
    Settings(sigma=0.05)
    """

    ranges: ClassVar = RANGES
    sigma: float = number(0.075, Stage.MOLLIFY, "width of the kernel, in chords", 1e-6, 0.5)
    s0: float = number(
        1 / 16, Stage.DETECT, "scores below this fraction of the largest are dropped", 0, 1
    )
    s1: float = number(
        1 / 2, Stage.DETECT, "scores above this fraction of the largest count as 1", 1e-6, 1
    )
    tau_s: float = number(0.125, Stage.DETECT, "a shock's indicator peaks above this", 0, 1)
    tau_i: float = number(1e-4, Stage.DETECT, "a shock's indicator integrates above this", 0, 10)
    energy: float = number(0.999, Stage.REGRESS, "fraction of the energy that POD keeps", 0.01, 1)

    indicator: str | Callable[..., Any] = choice(
        Stage.SCORE, "what scores a node as shocked", "paper", "compression", accepts=callable
    )
    kernel: str | Callable[..., Any] = choice(
        Stage.MOLLIFY, "shape of the kernel", "wendland", "gaussian", accepts=callable
    )
    front: str = choice(
        Stage.MOLLIFY,
        "weights from the smoothed trace, or straight from the indicator",
        "trace",
        "indicator",
    )
    regression: str | Any = choice(
        Stage.REGRESS,
        "regression over the parameters; auto is gp, but learned splines in the refined model",
        "auto",
        "gp",
        "matern",
        "thin-plate",
        "skewed",
        accepts=_is_regressor,
    )

    mach_midpoint: float = number(0.99, Stage.SCORE, "local Mach number weighted by 1/2", 0, 10)
    mach_steepness: float = number(2.0, Stage.SCORE, "slope of the Mach weighting", 0, 1000)
    range_percentile: float = number(
        1.0, Stage.SCORE, "percent left off each end of the pressure range", 0, 49
    )
    centerline: float = number(0.0, Stage.DETECT, "y between upper and lower sectors", -10, 10)
    sector_start: float = number(0.0, Stage.DETECT, "x where sectors I and II begin", -10, 10)
    wake_start: float = number(1.0, Stage.DETECT, "x where sectors III and IV begin", -10, 10)
    support_tolerance: float = number(
        1e-3, Stage.MOLLIFY, "smallest weight that counts as support", 0, 0.5
    )
    aligned_nodes: int = number(150, Stage.ALIGN, "nodes on each side of an aligned grid", 4, 300)
    normal_half_width: float = number(
        3.0, Stage.ALIGN, "half-width of a frame across the shock, in standard deviations", 0.1, 20
    )
    tangent_half_width: float = number(
        3.0, Stage.ALIGN, "half-width of a frame along the shock, in standard deviations", 0.1, 20
    )
    min_snapshots: int = number(
        3, Stage.ALIGN, "fewest aligned snapshots that make a sector model", 2, 100_000
    )
    presence_threshold: float = number(
        0.5, Stage.ALIGN, "regressed presence from which a sector is included", 0, 1
    )
    mach_per_degree: float = number(
        0.016, Stage.REGRESS, "ours: change of M∞ that one degree of α is worth, for skewed", -1, 1
    )
    feature_threshold: float = number(
        0.125, Stage.MEASURE, "fraction of the steepest gradient that is a shock feature", 1e-6, 1
    )
    jump_offset: float = number(
        0.0375, Stage.MEASURE, "distance to each side at which a feature's jump is read", 1e-6, 1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sector_start >= self.wake_start:
            raise MsdError("sector_start must lie upstream of wake_start. Lower sector_start.")


SPECS = Settings.specs()
Settings.__doc__ = (Settings.__doc__ or "").replace("{parameters}", Settings.described())
