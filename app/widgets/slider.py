"""A slider with a typed value, a line of help and the paper's default."""

import math
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent
from panel.io import hold

from . import style


class Slider(JSComponent):
    """A slider that sends each move at once, but keeps only one value in flight.

    Panel's own sliders wait 50 ms before each event and queue them all.
    """

    label = param.String()
    help = param.String()
    value = param.Number(0.0)
    start = param.Number(0.0)
    end = param.Number(1.0)
    step = param.Number(0.01, doc="In decades on the log and nines scales")
    scale: Any = param.Selector(objects=["linear", "log", "nines"])
    paper = param.Number(None, allow_None=True)
    origin = param.String("paper", doc="The label shown before the default value")
    loops = param.Boolean(doc="Plays forwards only, as time runs")
    playable = param.Boolean(doc="Adds a button that sweeps the slider back and forth")
    curve = param.List(doc="Pairs of a value and its error divided by the current error")
    curve_range = param.List([0.8, 1.5], doc="The lowest and highest error ratio drawn")
    flat = param.List(doc="The ends of the range to shade, if any")
    best = param.Number(None, allow_None=True, doc="The value that a click on the verdict applies")
    verdict = param.String()
    has_curve = param.Boolean(doc="Whether the curve is shown")
    mark = param.Number(None, allow_None=True, doc="A value that is marked, and attracts a drag")
    stops = param.List(doc="If any are given, the only values that it takes, in rising order")
    poor = param.List(doc="The ends of each stretch in which predictions are poor")
    remark = param.String(doc="Replaces the help: why the value is not the one that the user gave")
    answered = param.Integer(0, doc="Counts handled moves, which lets the browser send the next")

    _esm = style.read("error_curve.js") + style.read("slider.js")
    _stylesheets = [style.SLIDER]  # noqa: RUF012

    def __init__(
        self,
        on_move: Callable[[float], None],
        limits: tuple[float, float] | None = None,
        on_hold: Callable[[bool], None] = lambda is_held: None,
        **params: Any,
    ) -> None:
        """Build the slider. Typed values are held within `limits`, by default its ends."""
        super().__init__(
            **{
                "sizing_mode": "stretch_width",
                "margin": (3, 8),
                "css_classes": ["slider"],
                **params,
            }
        )
        self._on_move, self._limits, self._on_hold = on_move, limits, on_hold
        self._refused: tuple[float, float] | None = None  # a typed value, and the one used instead

    def show_value(self, value: float, remark: str = "") -> None:
        """Show the value in use. A `remark` says why the user's own is not."""
        if self._refused and self._refused[1] == value:
            remark = "{:g} is not allowed here, so {:g} is used.".format(*self._refused)
        else:
            self._refused = None
        self.param.update(value=value, remark=remark)

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, bool):
            self._on_hold(data)
            return
        low, high = self._limits or (self.start, self.end)
        is_typed = isinstance(data, dict)
        wanted = data.get("typed") if is_typed else data
        with hold():  # the frame and its acknowledgement travel as one message
            self.answered += 1
            if not (isinstance(wanted, int | float) and math.isfinite(wanted)):
                return
            if self._refused:
                self._refused, self.remark = None, ""
            self.value = min(max(wanted, low), high)
            self._on_move(self.value)
            if is_typed and not math.isclose(wanted, self.value, rel_tol=1e-5):
                self._refused = wanted, self.value
                self.show_value(self.value)
