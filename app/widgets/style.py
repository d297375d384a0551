"""The page's style sheet. Each Bokeh component has its own shadow root, so each is given it."""

from pathlib import Path


def read(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


SLIDER, TEXT, TABLE, CONTROLS, LAYOUT = (
    read(f"{name}.css") for name in ("slider", "text", "table", "controls", "layout")
)

PANEL = {"background": "var(--panel)", "min-height": "0"}

# Custom properties pass through shadow roots.
PAGE = {
    "--px": "1px",
    "--ink": "#1d2733",
    "--muted": "#5b6775",
    "--line": "#d9dee5",
    "--panel": "#f5f7fa",
    "--accent": "#24578f",
    "--base-font": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
    "--bokeh-base-font": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
    "color": "#1d2733",
    "background": "white",
}
