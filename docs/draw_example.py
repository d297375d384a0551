"""Draw assets/worked-example.png from the variables of the example in fronts-method.md.

Run `python docs/draw_example.py`. It needs Matplotlib, which the `dev` extra installs.
"""

import re
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).parent
BLUE, ORANGE, INK, GREY, MAGENTA = "#2a6fbb", "#d9822b", "#1d2733", "#b9c0c9", "#c2188f"

(code,) = re.findall(r"```python\n(.*?)```", (DOCS / "fronts-method.md").read_text("utf-8"), re.S)
exec(code, example := {})
x, prediction = example["x"], example["prediction"]
cases = [(example["before"], BLUE, "t = 0.4"), (example["after"], ORANGE, "t = 0.5")]

figure = Figure(figsize=(10, 5.6), layout="constrained")
axes = figure.subplot_mosaic("aabbcc;dddeee")
for panel, name in zip("abc", ("p", "p_mollified", "p_sharp"), strict=True):
    for case, colour, label in cases:
        axes[panel].plot(x, case[name], color=colour, label=label)
axes["b"].plot(x, prediction.p_mollified, "--", color=INK, linewidth=1, label="predicted")
axes["b"].sharey(axes["a"])

for case, colour, label in cases:
    axes["d"].plot(x, case.p_sharp, color=colour, alpha=0.6, label=label)
    front = 0.25 + float(case.time) / 2
    axes["d"].annotate("", (0.475, 0), (front, 0), arrowprops={"arrowstyle": "->", "color": colour})
axes["d"].plot(x, prediction.p_sharp, color=INK, linewidth=2, label="predicted")

axes["e"].plot(x, example["truth"], color=GREY, linewidth=6, label="truth")
axes["e"].plot(x, prediction.p, color=INK, label="FrontModel")
axes["e"].plot(x, example["blend"], "--", color=MAGENTA, label="blend")

titles = {
    "a": "Two neighbouring cases, p",
    "b": r"Their smooth parts, $\tilde{\mathrm{p}}$",
    "c": "Their sharp parts, p*",
    "d": "p* moved to t = 0.45 (close-up)",
    "e": "The prediction at t = 0.45 (close-up)",
}
for panel, title in titles.items():
    axes[panel].set_title(f"({panel}) {title}", loc="left", fontsize=11)
    axes[panel].set(xlabel="x", xlim=(0.36, 0.59) if panel in "de" else (0, 1))
    axes[panel].spines[["top", "right"]].set_visible(False)
    axes[panel].legend(loc="upper left", frameon=False, fontsize=9, handlelength=1.6)
figure.savefig(path := DOCS.parent / "assets" / "worked-example.png", dpi=100)
Image.open(path).convert("RGB").quantize(256).save(path, optimize=True)  # a smaller file
