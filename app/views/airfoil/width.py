"""σ against the distance that a shock moves between neighbouring cases."""

import numpy as np
from bokeh.core.properties import value
from bokeh.models import Range1d

from msd_core import decompose
from msd_core.airfoil.body.wall import surface_wall
from msd_core.numerics.kernels import kernel_values, support_radius
from msd_core.plot import theme
from msd_core.teaching import limits, neighbours

from ...airfoil_session import AirfoilSession
from ...plots.base import set_range
from ...plots.chart import Chart
from ...plots.surface import add_measurement
from ...widgets.controls import bar, column, row
from ...widgets.text import Text
from ..view import View

_COLOURS = [theme.ORDERED[k] for k in (0, 55, 110, 165, 215)]
_KERNEL_X = np.linspace(-0.5, 1.5, 801)


class Width(View[AirfoilSession]):
    """The Tune section that shows wall Cp at neighbouring Mach numbers, raw and mollified."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        axes = {"x_range": (-0.02, 1.02), "y_range": Range1d(1, -1)}
        self._raw = Chart("width-raw", "Upper-surface Cp of five cases", "x/c", "Cp", **axes)
        axes = {key: getattr(self._raw.figure, key) for key in axes}
        self._smooth = Chart(
            "width-mollified", "Mollified, with the kernel to scale", "x/c", "Cp", **axes
        )
        self._items = []
        for chart in (self._raw, self._smooth):
            for k, colour in enumerate(_COLOURS):
                chart.line(str(k), colour, line_dash=("solid", "dashed")[k % 2])
            legend = chart.legend(columns=3)
            self._items.append(list(legend.items))
            add_measurement(chart.figure, legend, session)
        self._smooth.add("varea", "kernel", "x", "y1", "y2", color=theme.WEIGHT, alpha=0.25)
        self._result = Text(tone="lead")
        hint = (
            "Drag σ until the mollified curves blend into one another: POD can then interpolate "
            "between them. Much wider only moves more of the field into p*. α and M∞ choose "
            "the cases."
        )
        self.layout = column(
            bar(self._result), bar(Text(hint, "caption")), row(self._raw, self._smooth)
        )

    def update(self) -> None:
        state, training = self.state, self.session.snapshots.train
        settings, (low, high) = state.settings, self.session.wall_range()
        cases = neighbours.mach_neighbours(training, state.condition)
        if not self.changed("curves", cases.key, settings, low, high):
            return
        peaks = np.concatenate([each.wall.cp for each in cases])
        set_range(self._raw.figure.y_range, *limits.containing((high, low - 0.3), peaks))
        for chart, items in zip((self._raw, self._smooth), self._items, strict=True):
            for k, item in enumerate(items):
                if k < len(cases):
                    snapshot, wall = cases[k], cases[k].wall
                    if chart is self._smooth:
                        smooth = decompose(snapshot, training, settings).cp_mollified
                        wall = surface_wall(smooth, snapshot.domain)
                    chart[str(k)].show(wall.x[wall.is_upper], wall.cp[wall.is_upper])
                    item.renderers[0].name = label = f"M∞ {snapshot.case.mach:.3g}"
                    item.label = value(label)
        kernel = kernel_values(_KERNEL_X - 0.5, settings)
        self._smooth["kernel"].show(
            _KERNEL_X, high - 0.8 * kernel / kernel.max(), 0 * kernel + high
        )
        spacing, radius = neighbours.shock_spacing(cases), support_radius(settings)
        moves = (
            f"the shock moves {spacing.mean():.3f} chords between cases (at most "
            f"{spacing.max():.3f})"
            if spacing.max(initial=0) >= 0.001
            else "no shock moves along the upper surface between these cases"
        )
        self._result.text = (
            f"At α = {cases[0].case.alpha:.3g}°, {moves}; the kernel's support radius is "
            f"{radius:.3f}."
        )
