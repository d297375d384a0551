"""The colours and pens of the airfoil's sectors and models, and its scales."""

from ..theme import PART_COLOURS, SEQUENTIAL, Scale, centred

SECTOR_COLOURS = dict(PART_COLOURS)
FRAME_COLOURS = SECTOR_COLOURS | {"upper": SECTOR_COLOURS["I"], "lower": SECTOR_COLOURS["II"]}
COUNT_COLOURS = ["#c9ced6", "#9fc5e8", "#4f8fcb", "#24578f", "#0b1f3a"]  # 0 to 4 shocked sectors


def cp_scale(cp_range: tuple[float, float]) -> Scale:
    return Scale("Cp", SEQUENTIAL, round(cp_range[0], 1), round(cp_range[1], 1))


SHARP_SCALE = centred("Cp", 0.45)
ERROR_SCALE = centred("ΔCp", 0.15)
