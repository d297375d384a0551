"""What the page shows until its data is ready."""

from importlib.resources import files

import panel as pn

from .views.learn.lesson_page import step_panel, step_words
from .views.learn.payoff import Payoff
from .widgets.controls import bar, column, row
from .widgets.text import Text

_WHY = "The first start on a computer takes the longest."
_PICTURE = "A shock, as standard POD and the refined model predict it, and as it was simulated"
_CAPTION = "This picture was computed beforehand. The live step takes its place when it is ready."


class Waiting:
    """One progress bar. With `has_first_step`, also that step's words and a picture of it."""

    layout: pn.layout.ListPanel

    def __init__(self, has_first_step: bool) -> None:
        self.progress = Text("Starting…", "status", progress=0.0, margin=(12, 8, 2, 8))
        waiting = [self.progress, Text(_WHY, "caption")]
        if not has_first_step:
            title = Text("Preparing the CFD cases", "title")
            self.layout = column(title, *waiting, margin=30, max_width=500)
            return
        image = files("msd_assets").joinpath("first-step.png").read_bytes()
        picture = pn.pane.PNG(image, alt_text=_PICTURE, sizing_mode="scale_width", max_width=960)
        self.layout = row(
            step_panel(step_words(Payoff, is_projected=False), *waiting, is_projected=False),
            column(bar(Text(_CAPTION, "caption", align="center"), height=40), picture),
            margin=(38, 6, 4, 6),  # the live step has its row of buttons there
        )
