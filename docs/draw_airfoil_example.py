"""Draw assets/airfoil-example.png from the variables of the example in method.md.

Run `python docs/draw_airfoil_example.py`. It needs Matplotlib, which the `dev` extra installs.
"""

import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

DOCS = Path(__file__).parent
BLUE, ORANGE, INK, GREY, MAGENTA = "#2a6fbb", "#d9822b", "#1d2733", "#b9c0c9", "#c2188f"

(code,) = re.findall(r"```python\n(.*?)```", (DOCS / "method.md").read_text("utf-8"), re.S)
exec(code, example := {})
grid, row, before = example["grid"], example["row"], example["before"]
cases = [(before, BLUE, "M∞ = 0.80"), (example["after"], ORANGE, "M∞ = 0.82")]

figure = Figure(figsize=(10, 6), layout="constrained")
axes = figure.subplot_mosaic("abc;def")
for panel, values, colours in (("a", before.cp, "viridis"), ("b", before.weight, "RdPu")):
    image = axes[panel].pcolormesh(grid.x, grid.y, values, cmap=colours)
    figure.colorbar(image, ax=axes[panel], shrink=0.85)
    axes[panel].fill(*before.domain.airfoil.T, color=INK)
    axes[panel].set(xlim=(-0.1, 1.2), ylim=(-0.3, 1), ylabel="y/c", aspect="equal")
axes["a"].axhline(grid.y[row], color="white", linestyle="--", linewidth=1)
axes["b"].plot(*before.frames["I"].footprint(), color=INK, linewidth=1)

for parts, colour, label in cases:
    axes["c"].plot(grid.x, parts.cp[row], color=colour, label=label)
    axes["c"].plot(grid.x, parts.cp_mollified[row], "--", color=colour)
    axes["d"].plot(grid.x, parts.cp_sharp[row], color=colour, label=label)
    aligned = parts.cp_aligned()["I"]
    axes["e"].plot(np.linspace(-1, 1, aligned.shape[1]), aligned[len(aligned) // 2], color=colour)

axes["f"].plot(grid.x, example["truth"].cp[row], color=GREY, linewidth=6, label="CFD")
axes["f"].plot(grid.x, example["paper"].cp[row], color=INK, label="paper's model")
axes["f"].plot(grid.x, example["standard"].cp[row], "--", color=MAGENTA, label="standard POD")

titles = {
    "a": "Cp at M∞ = 0.80, and the line",
    "b": "Its weight η, and its frame",
    "c": r"p, and $\tilde{\mathrm{p}}$ (dashed)",
    "d": "Their sharp parts, p*",
    "e": "p* across each frame",
    "f": "The prediction",
}
for panel, title in titles.items():
    axes[panel].set_title(f"({panel}) {title}", loc="left", fontsize=11)
    axes[panel].set_xlabel("ξ across the shock" if panel == "e" else "x/c")
    axes[panel].spines[["top", "right"]].set_visible(False)
for panel in "cdf":
    axes[panel].set(xlim=(0.45, 0.93), ylabel="Cp")
    axes[panel].legend(loc="upper left", frameon=False, fontsize=8, handlelength=1.2)
for panel in "cf":
    axes[panel].set_ylim(-1.2, 0)
figure.savefig(DOCS.parent / "assets" / "airfoil-example.png", dpi=100)
