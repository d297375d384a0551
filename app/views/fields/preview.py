"""The picture that shows uploaded fields under the roles that the user has chosen."""

from typing import Any

import panel as pn

from msd_core.fronts.drawing.canvas import canvas_of
from msd_core.plot import scales
from msd_core.study.fields import FieldSet

from ...plots.field_plots import FieldPlots
from ...widgets.figure_pane import FigurePane


def preview_of(found: FieldSet) -> Any:
    """Return a picture of the first field in the middle case."""
    cases, middle = found.cases, len(found.cases) // 2
    values, label = cases.in_units(cases.values[middle])[0], cases.fields[0].label
    canvas = canvas_of(cases, shape=cases.shapes.select(middle))
    plot = FieldPlots(canvas).new("preview")
    plot.restyle(
        f"{label}: {cases.space.describe(cases.space.points[middle])}",
        scales.sequential(label, values),
    )
    plot.show(canvas, values)
    return pn.Row(FigurePane(plot.figure), height=230, sizing_mode="stretch_width")
