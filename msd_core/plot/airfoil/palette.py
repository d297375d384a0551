"""The colours and pens of the airfoil's sectors and models, and its scales."""

from ..theme import MUTED, SEQUENTIAL, Pen, Scale, centred

SECTOR_COLOURS = {"I": "#e08a00", "II": "#1f78d1", "III": "#1b9e55", "IV": "#8c5a2b"}
FRAME_COLOURS = SECTOR_COLOURS | {"upper": SECTOR_COLOURS["I"], "lower": SECTOR_COLOURS["II"]}
MODEL_COLOURS = {"standard": "#7a5cc0", "paper": "#d7263d", "refined": "#00919e"}
MODEL_NAMES = {"standard": "Standard", "paper": "Paper's model", "refined": "Refined (ours)"}
COUNT_COLOURS = ["#c9ced6", "#9fc5e8", "#4f8fcb", "#24578f", "#0b1f3a"]  # 0 to 4 shocked sectors
MODEL_PENS = {
    "standard": Pen(MODEL_COLOURS["standard"], (2, 3), "square"),
    "paper": Pen(MODEL_COLOURS["paper"], (7, 3), "triangle"),
    "refined": Pen(MODEL_COLOURS["refined"], "solid", "circle"),
    "spline": Pen(MUTED, (8, 3, 2, 3), "diamond"),
}


def cp_scale(cp_range: tuple[float, float]) -> Scale:
    return Scale("Cp", SEQUENTIAL, round(cp_range[0], 1), round(cp_range[1], 1))


SHARP_SCALE = centred("Cp", 0.45)
ERROR_SCALE = centred("ΔCp", 0.15)
