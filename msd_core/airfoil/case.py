"""One CFD case as the solver left it: values at scattered points."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from .parameters import check_names, describe, parameter_named

FLOW_VARIABLES = ("cp", "u", "v", "local_mach")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Case:
    """One steady solution, as values at scattered points.

    Cases on the same mesh should share one `points` array. All arguments are keywords.

    Parameters
    ----------
    alpha : float
        Angle of attack, in degrees.
    mach : float
        Mach number of the freestream.
    points : ndarray, shape (point, 2)
        x and y, in chords from the leading edge.
    cp, u, v, local_mach : ndarray, shape (point,)
        Pressure coefficient, velocity over the freestream speed, and Mach number.
    is_test : bool
        Whether the case is kept out of training.
    cl, cd : float, optional
        The solver's own coefficients.
    parameters : dict of str to float
        Any parameters beyond α and M∞.
    airfoil : ndarray, shape (vertex, 2), optional
        The outline of this case's airfoil, if it differs from the dataset's.

    Attributes
    ----------
    condition : dict of str to float
        The value of every parameter by name, as `predict` takes them.
    label : str
        The condition as text.

    Raises
    ------
    MsdError
        If shapes disagree, a value is not finite, or a parameter's name is taken.

    Examples
    --------
    >>> import msd_core as msd
    >>> case = msd.load_dataset().cases[0]
    >>> case.condition, case.points.shape
    ({'alpha': 0.0, 'mach': 0.62}, (8969, 2))
    """

    alpha: float  # degrees
    mach: float
    is_test: bool = False
    points: Array  # (point, 2), in chords from the leading edge
    cp: Array
    u: Array  # u and v are divided by the freestream speed
    v: Array
    local_mach: Array
    cl: float | None = None
    cd: float | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)  # beyond α and M∞
    airfoil: Array | None = None  # this case's outline, if it differs from the dataset's

    def __post_init__(self) -> None:
        check_names(list(self.parameters))
        for name, value in self.condition.items():
            parameter_named(name).checked(value)
        if np.ndim(self.points) != 2 or self.points.shape[1] != 2 or len(self.points) < 3:
            raise MsdError(f"The case {self.label} needs three or more points, each (x, y).")
        for name in FLOW_VARIABLES:
            if np.shape(getattr(self, name)) != (len(self.points),):
                raise MsdError(f"The case {self.label} needs one value of {name} per point.")
        for name in ("points", *FLOW_VARIABLES):
            if not np.isfinite(getattr(self, name)).all():
                raise MsdError(f"The case {self.label} has non-finite {name}. Leave it out.")

    def __repr__(self) -> str:
        split = "test" if self.is_test else "training"
        return f"<Case {self.label}: {split}, {len(self.points):,} points>"

    @property
    def condition(self) -> dict[str, float]:
        """The value of every parameter by name, as `predict` takes them."""
        return {"alpha": self.alpha, "mach": self.mach, **self.parameters}

    @property
    def label(self) -> str:
        return describe(self.condition)
