"""The mean flow over an uncertain Mach number, against the mollified field that is most like it."""

from dataclasses import dataclass

import numpy as np

from ..airfoil.models.model import Model
from ..airfoil.settings import Settings
from ..study.airfoil import AirfoilStudy
from ..support.arrays import Array
from .answers import Answer
from .comparison import Profile
from .uncertainty import outcomes

LINE_Y = 0.15  # the height of the line along which the fields are compared
_CONDITION = {"alpha": 3.0, "mach": 0.70}  # here the shock moves steadily with M∞
_WIDTHS = np.geomspace(0.005, 0.2, 24).round(4)
_DRAWS = 32


@dataclass(frozen=True, eq=False)
class MeanField:
    """Cp (y, x) at one condition, its mean over a spread of M∞, and the p̃ that fits that best."""

    single: Array
    mean: Array
    mollified: Array
    sigma: float  # 0 if no p̃ is nearer to the mean than the single case is
    explained: float  # the share of ‖mean − single‖² near the shock that p̃ accounts for
    worst: tuple[float, float, float]  # x and y of the largest difference, and its size


class Mollifications:
    """One solver case of a study, split at many widths σ."""

    def __init__(self, study: AirfoilStudy) -> None:
        training = study.training
        self.snapshot = training[training.nearest(**_CONDITION)]
        case, scale = study.nearest(self.snapshot.case.condition), self.snapshot.scale
        self.model: Model = study.model("refined", Settings())
        splits = [study.decompose(case, Settings(sigma=float(each))) for each in _WIDTHS]
        self._fields = [self.snapshot.cp, *(each.mollified / scale for each in splits)]
        self._is_fluid = ~study.domain.solid
        self._is_near = (splits[-1].weight > 0.01) & self._is_fluid

    def compared_with_mean(self, spread: float) -> MeanField:
        """Return the mean over a normal M∞ with this standard deviation, and the best p̃."""
        condition, grid = self.snapshot.case.condition, self.snapshot.domain.grid
        mean = outcomes({"": self.model}, condition, {"mach": spread}, _DRAWS)[""]("cp_mean")
        misfits = [np.square((each - mean)[self._is_near]).sum() for each in self._fields]
        best = int(np.argmin(misfits)) if spread else 0
        gaps = np.abs(mean - self._fields[best]) * self._is_fluid
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        return MeanField(
            single=self._fields[0],
            mean=mean,
            mollified=self._fields[best],
            sigma=float(_WIDTHS[best - 1]) if best else 0.0,
            explained=float(1 - misfits[best] / (misfits[0] or 1)),
            worst=(float(grid.x[column]), float(grid.y[row]), float(gaps.max())),
        )

    def along_line(self, field: Array) -> Profile:
        """Return a field along the line, over the part of the chord that holds the shock."""
        x = np.linspace(0.1, 0.9, 161)
        return Profile(x, self.snapshot.domain.grid.sample(field, x, np.full_like(x, LINE_Y)))

    def answer(self, spread: float) -> Answer:
        """Answer what the mean makes of the shock. Options: it stays sharp, is a ramp, vanishes."""
        found = self.compared_with_mean(spread)
        single, mean = (self.along_line(each) for each in (found.single, found.mean))
        before, after = single.steepest[1], mean.steepest[1]
        has_vanished = np.ptp(mean.values) < 0.3 * np.ptp(single.values)
        return Answer(
            2 if has_vanished else int(after < 0.7 * before),
            f"Along the orange line, the steepest slope falls from {before:.0f} to {after:.0f}.",
        )
