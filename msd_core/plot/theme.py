"""The colours, fonts and line styles of all figures. Each colour has one meaning everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import colorcet
from bokeh.palettes import Viridis256, interp_palette

INK, MUTED, LINE = "#1d2733", "#5b6775", "#d9dee5"
NO_EFFECT, BACKGROUND, RAMP = "#4f8fcb", "#1f7f8c", "#2a4fd0"
SOLID, SUSPECT = "#2b3440", "#d7261e"
REFERENCE, MOLLIFIED, SHARP, WEIGHT = INK, "#8b95a1", "#b4451f", "#c2188f"
FONT = "system-ui, Helvetica, Arial, sans-serif"
TITLE_SIZE, LABEL_SIZE, TICK_SIZE = "12px", "11px", "10px"

SEQUENTIAL = Viridis256
ORDERED = colorcet.CET_L8[:236]  # for cases told apart by a parameter; never too pale to see
MAGNITUDE = colorcet.CET_L17  # errors, from white
DIVERGING = colorcet.CET_D9


class Pen(NamedTuple):
    """A colour with a dash pattern and a marker, so that colour is never the only cue."""

    colour: str
    dash: Any = "solid"
    marker: str = "circle"


@dataclass(frozen=True)
class Scale:
    """Fixed colour limits, so that colours hold still while a slider moves."""

    label: str
    palette: Sequence[str]
    low: float
    high: float

    @property
    def zero_colour(self) -> str | None:
        """The colour of zero, or None if the scale is sequential or does not include zero."""
        if self.palette is SEQUENTIAL or not self.low <= 0 < self.high:
            return None
        return self.palette[int(len(self.palette) * self.low / (self.low - self.high))]


def from_white(*colours: str) -> Sequence[str]:
    return interp_palette(("#ffffff", *colours), 128)


def centred(label: str, limit: float) -> Scale:
    return Scale(label, DIVERGING, -limit, limit)


INDICATOR_SCALE = Scale("s", from_white(INK), 0, 1)
FRONTS_SCALE = Scale("s", from_white(RAMP), 0, 1)  # blue, to stand out from the dark solid bodies
WEIGHT_SCALE = Scale("η", from_white(WEIGHT), 0, 1)
DENSITY_SCALE = Scale("f", from_white("#7fb8b4", "#0d4f55"), 0, 12)

# Of the parts of p* that each have a frame and a spectrum of their own.
PART_COLOURS = {"I": "#e08a00", "II": "#1f78d1", "III": "#1b9e55", "IV": "#8c5a2b"}
MODEL_COLOURS = {
    "standard": "#7a5cc0",
    "paper": "#d7263d",
    "refined": "#00919e",
    "front": "#00919e",
}
MODEL_NAMES = {
    "standard": "Standard POD",
    "paper": "Paper's model",
    "refined": "Refined model",
    "front": "Front model",
}
MODEL_PENS = {
    "standard": Pen(MODEL_COLOURS["standard"], (2, 3), "square"),
    "paper": Pen(MODEL_COLOURS["paper"], (7, 3), "triangle"),
    "refined": Pen(MODEL_COLOURS["refined"], "solid", "circle"),
    "front": Pen(MODEL_COLOURS["front"], "solid", "circle"),
    "spline": Pen(MUTED, (8, 3, 2, 3), "diamond"),
}
