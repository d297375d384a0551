"""The controls that drive every tab."""

import math

import panel as pn

from msd_core import Settings

from .session import Session
from .widgets.controls import SETTING_SLIDERS, button, slider
from .widgets.slider import Slider
from .widgets.text import Text

WIDTH = 284
_MARGIN = 0.1  # of the data's range, so that a user can see what extrapolation does


def sidebar(session: Session) -> pn.Column:
    state = session.state
    return pn.Column(
        Text("Flight condition", "heading", margin=(8, 8, 0, 8)),
        condition_slider(session, "alpha"),
        condition_slider(session, "mach"),
        Text("Method", "heading", margin=(8, 8, 0, 8)),
        *(slider(session, name) for name in SETTING_SLIDERS),
        button(
            "Reset to the paper's values",
            lambda: state.set("settings", Settings()),
            sizing_mode="stretch_width",
            margin=(6, 8),
        ),
        width=WIDTH,
        sizing_mode="stretch_height",
        styles={
            "background": "var(--panel)",
            "border-right": "1px solid var(--line)",
            "padding": "0 4px",
            "overflow-y": "auto",
            "min-height": "0",
        },
    )


def condition_slider(session: Session, name: str) -> Slider:
    """Over the range of the data and a little beyond."""
    label, meaning, step, axis, limits = {
        "alpha": ("Angle of attack α", "Degrees", 0.01, 0, (-90, 90)),
        "mach": ("Mach number M∞", "Of the freestream", 0.001, 1, (0.01, 10)),
    }[name]
    values = session.snapshots.train.parameters[:, axis]
    low, high = values.min(), values.max()
    margin = _MARGIN * (high - low) or 10 * step
    everything = session.snapshots.parameters[:, axis]
    start, end = min(low - margin, everything.min()), max(high + margin, everything.max())
    covered = f"{low:.4g} to {high:.4g}" if high > low else f"only {low:.4g}"
    return slider(
        session,
        name,
        label=label,
        help=f"{meaning}; trained on {covered}",
        start=max(round(math.floor(start / step) * step, 3), limits[0]),
        end=round(math.ceil(end / step) * step, 3),
        step=step,
        limits=limits,
    )
