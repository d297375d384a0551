"""The values at which a slider is recorded."""

from collections.abc import Sequence

import numpy as np

from ..widgets.slider import Slider


def stops_of(slider: Slider, count: int, needed: Sequence[float]) -> list[float]:
    """Return the slider's present value, the `needed` ones, and `count` spread along its track.

    A slider with fewer positions than that gets them all.
    """
    if slider.scale == "log":
        even = [float(f"{each:.2g}") for each in np.geomspace(slider.start, slider.end, count)]
        if slider.start == 1:  # a count
            even = [round(each) for each in even]
    else:
        steps = np.rint(np.linspace(0, (slider.end - slider.start) / slider.step, count))
        even = list(np.minimum(slider.start + steps * slider.step, slider.end))
    # A needed value takes the place of one that would look the same beside the slider.
    by_text = {f"{each:.7g}": float(f"{each:.10g}") for each in even}
    by_text |= {f"{each:.7g}": float(each) for each in (*needed, slider.value)}
    return sorted(by_text.values())


def outward(stops: list[float], start: float, towards: float) -> list[int]:
    """Return the places of the stops in the order of a drag from `start`, first `towards` a value.

    Axes that follow a drag are then recorded as a reader would see them.
    """
    here = stops.index(start)
    up, down = range(here + 1, len(stops)), range(here - 1, -1, -1)
    return [here, *up, *down] if towards >= start else [here, *down, *up]
