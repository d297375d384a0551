"""A Bokeh figure on the page, which may leave it and come back."""

from typing import Any

import panel as pn


class FigurePane(pn.pane.Bokeh):
    """A Bokeh pane whose figure keeps its callbacks when it is taken off the page."""

    priority = False  # so that Panel never picks it for a user's own figure

    def __init__(self, figure: Any = None) -> None:
        super().__init__(figure, sizing_mode="stretch_both", margin=0)
        # Or Panel would overwrite the figure's CSS classes.
        self.css_classes = list(getattr(figure, "css_classes", ()))

    def _cleanup(self, root: Any = None) -> None:
        """Clean up, but keep the figure's callbacks, so that clicks still work when it returns."""
        if root is not None:
            getattr(self, "_models", {}).pop(root.ref["id"], None)
        super()._cleanup(root)
