"""A Bokeh figure on the page, laid out apart from everything else."""

from typing import Any

import panel as pn
from bokeh.models import CustomJS, Pane, Row

_FILLING = {"flex": "1 1 0", "min-width": "0"}
# A new figure is laid out before the page is, and again after. It is painted only then, once.
_PAINT_SOON = """
const release = () => { cb_obj.hold_render = false }
if (cb_obj.hold_render) requestAnimationFrame(() => setTimeout(release))
"""


class FigurePane(pn.pane.Bokeh):
    """A pane for one figure, which may be given later.

    Whenever anything changes its size, class or visibility, Bokeh measures and repaints every
    figure of the same layout. A Bokeh `Pane` ends a layout, so a figure inside one follows its own
    size alone.
    """

    priority = False  # so that Panel never picks it for a user's own figure

    def __init__(self, figure: Any = None) -> None:
        self.plot: Any = None
        self._island = Pane(styles=_FILLING)
        box = Row(self._island)
        super().__init__(box, sizing_mode="stretch_both", margin=0)
        self.css_classes = ["figure", *getattr(figure, "css_classes", ())]
        if figure is not None:
            self.place(figure)

    def place(self, figure: Any) -> None:
        """Put the figure on the page."""
        figure.hold_render = True
        figure.js_on_change("inner_width", CustomJS(code=_PAINT_SOON))
        self.plot, self._island.elements = figure, [figure]

    def _cleanup(self, root: Any = None) -> None:
        """Clean up, but keep the figure's callbacks, so that clicks still work when it returns."""
        if root is not None:
            getattr(self, "_models", {}).pop(root.ref["id"], None)
        super()._cleanup(root)
