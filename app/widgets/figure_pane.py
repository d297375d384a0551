"""A Bokeh figure on the page, which may leave it and come back."""

from typing import Any

import panel as pn


class FigurePane(pn.pane.Bokeh):
    priority = False  # so that Panel never picks it for a user's own figure

    def __init__(self, figure: Any = None) -> None:
        super().__init__(figure, sizing_mode="stretch_both", margin=0)
        self.css_classes = list(getattr(figure, "css_classes", ()))  # which Panel would replace

    def _cleanup(self, root: Any = None) -> None:
        """Panel would wipe the figure's callbacks, and clicks on it would do nothing on return."""
        if root is not None:
            getattr(self, "_models", {}).pop(root.ref["id"], None)
        super()._cleanup(root)
