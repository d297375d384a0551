"""A colour means one thing everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass

import colorcet
from bokeh.palettes import Viridis256, interp_palette

INK, MUTED, LINE = "#1d2733", "#5b6775", "#d9dee5"
NO_EFFECT, BACKGROUND, RAMP = "#4f8fcb", "#1f7f8c", "#2a4fd0"
AIRFOIL, SUSPECT = "#2b3440", "#d7261e"
REFERENCE, MOLLIFIED, SHARP, WEIGHT = INK, "#8b95a1", "#b4451f", "#c2188f"
SECTOR_COLOURS = {"I": "#e08a00", "II": "#1f78d1", "III": "#1b9e55", "IV": "#8c5a2b"}
FRAME_COLOURS = SECTOR_COLOURS | {"upper": SECTOR_COLOURS["I"], "lower": SECTOR_COLOURS["II"]}
MODEL_COLOURS = {"standard": "#7a5cc0", "paper": "#d7263d", "refined": "#00919e"}
MODEL_NAMES = {"standard": "Standard", "paper": "Paper's model", "refined": "Refined (ours)"}
COUNT_COLOURS = ["#c9ced6", "#9fc5e8", "#4f8fcb", "#24578f", "#0b1f3a"]  # 0 to 4 shocked sectors
FONT = "system-ui, Helvetica, Arial, sans-serif"

SEQUENTIAL = Viridis256
ORDERED = colorcet.CET_L8[:236]  # for cases told apart by a parameter; never too pale to see
MAGNITUDE = colorcet.CET_L17  # errors, from white
DIVERGING = colorcet.CET_D9


@dataclass(frozen=True)
class Scale:
    """Fixed colour limits, so that colours hold still while a slider moves."""

    label: str
    palette: Sequence[str]
    low: float
    high: float

    @property
    def zero_colour(self) -> str | None:
        """On a scale where zero means that nothing is there."""
        if self.palette is SEQUENTIAL or not self.low <= 0 < self.high:
            return None
        return self.palette[int(len(self.palette) * self.low / (self.low - self.high))]


def from_white(*colours: str) -> Sequence[str]:
    return interp_palette(("#ffffff", *colours), 128)


def cp_scale(cp_range: tuple[float, float]) -> Scale:
    return Scale("Cp", SEQUENTIAL, round(cp_range[0], 1), round(cp_range[1], 1))


def centred(label: str, limit: float) -> Scale:
    return Scale(label, DIVERGING, -limit, limit)


SHARP_SCALE = centred("Cp", 0.45)
ERROR_SCALE = centred("ΔCp", 0.15)
INDICATOR_SCALE = Scale("s", from_white(INK), 0, 1)
WEIGHT_SCALE = Scale("η", from_white(WEIGHT), 0, 1)
DENSITY_SCALE = Scale("f", from_white("#7fb8b4", "#0d4f55"), 0, 12)
