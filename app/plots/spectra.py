"""POD spectra of several ensembles on one pair of axes."""

import numpy as np
from bokeh.models import HoverTool

from msd_core.front import Pod

from .base import Series, add_legend, new_figure


class SpectrumPlot:
    """Each mode's share of the energy, or the running total. A dot marks the rank kept."""

    def __init__(
        self, name: str, colours: dict[str, str], cases: int, cumulative: bool = False
    ) -> None:
        self._cumulative = cumulative
        if cumulative:
            plot = new_figure(
                *(name, "Cumulative energy", "modes kept", "share of the energy"),
                x_axis_type="log",
                x_range=(1, cases + 1),
                y_range=(0.2, 1.02),
            )
        else:
            plot = new_figure(
                *(name, "Spectrum (dot: last mode kept)", "mode", "share of the energy"),
                y_axis_type="log",
                x_range=(0, cases + 1),
                y_range=(1e-8, 1),
            )
        self.figure, self._colours = plot, colours
        self._lines = {
            label: Series(plot.line, name=f"{name}-{label}", color=colour, line_width=1.8)
            for label, colour in colours.items()
        }
        self._ranks = Series(
            plot.scatter, "x", "y", "fill_color", name=f"{name}-ranks", size=9, line_color="white"
        )
        lines = [(label, [line.renderer]) for label, line in self._lines.items()]
        self._legend = add_legend(plot, lines, min(len(lines), 3))
        renderers = [line.renderer for line in self._lines.values()]
        plot.add_tools(HoverTool(renderers=renderers, tooltips="mode @x: @y", visible=False))

    def show(self, pods: dict[str, Pod], energy: float | None = None) -> None:
        """The dots mark the rank that holds `energy`, by default the rank kept."""
        ranks, heights, colours = [], [], []
        for item, (label, line) in zip(self._legend.items, self._lines.items(), strict=True):
            item.visible = label in pods
            if label not in pods or not pods[label].rank:
                line.clear()
                continue
            pod = pods[label]
            values = pod.cumulative_energy if self._cumulative else pod.energy_fractions
            line.show(np.arange(1, len(values) + 1), values)
            ranks.append(pod.rank_for(energy) if energy else pod.rank)
            heights.append(values[ranks[-1] - 1])
            colours.append(self._colours[label])
        self._ranks.show(ranks, heights, colours)
