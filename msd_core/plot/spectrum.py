"""How the energy of each ensemble is shared out among its modes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..numerics.pod import Pod
from ..support.errors import MsdError
from . import look, theme, words

_TICKS = [first * 10**power for power in range(4) for first in (1, 2, 5)]
_DASHES = {"I": (7, 3), "II": (8, 3, 2, 3), "III": (12, 3), "IV": (4, 4)}
_MARKERS = {"I": "triangle", "II": "inverted_triangle", "III": "diamond", "IV": "hex"}
_LIKE = {name: name for name in _DASHES} | {"upper": "I", "lower": "II"}
PENS = {"standard": theme.MODEL_PENS["standard"], "mollified": look.Pen(theme.INK)}
PENS |= {
    name: look.Pen(theme.PART_COLOURS[like], _DASHES[like], _MARKERS[like])
    for name, like in _LIKE.items()
}
PENS |= {"sharp": look.Pen(theme.SHARP, (4, 4), "hex"), "aligned": PENS["I"]}


def spectrum(
    pods: Mapping[str, Pod], cumulative: bool = False, title: str = "Spectrum", energy: float = 0
) -> Any:
    """Draw each mode's share of the energy, or with `cumulative` the running total.

    A ring marks the last mode kept or, if `energy` is given, the last one needed to reach that
    share.
    """
    layers, ends = [], []
    for name, pen in PENS.items():  # draw absent ensembles too, so that an update changes only data
        shares, rank = np.empty(0), 0
        if (pod := pods.get(name)) and pod.rank:
            shares, rank = pod.cumulative_energy if cumulative else pod.energy_fractions, pod.rank
            rank = pod.rank_for(energy) if energy else rank
            ends.append((rank, shares[rank - 1]))
        layers.append(look.line(np.arange(len(shares)) + 1, shares, words.ENSEMBLES[name], pen))
    x, y = np.reshape(ends, (-1, 2)).T
    layers.append(look.dots(x, y, "ranks", look.Pen(theme.INK), size=7, fill_color="white"))
    count = max((pod.snapshots for pod in pods.values()), default=9) + 1
    legend, share = list(words.ENSEMBLES.values()), "share of the energy"
    if cumulative:
        firsts = [pod.cumulative_energy[0] for pod in pods.values() if pod.rank]
        axes = (
            ("modes kept", (1, count)),
            (share, (0.2 if min(firsts, default=1) > 0.2 else 0, 1.02)),
        )
        return look.frame(layers, "Cumulative energy", *axes, legend, logx=True, xticks=_TICKS)
    axes = ("mode", (0, count)), (share, (1e-8, 1))
    ring = f"{energy:.1%} of the energy" if energy else "last mode kept"
    return look.frame(layers, f"{title} (ring: {ring})", *axes, legend, logy=True)


def unit_mode(pod: Pod, number: int) -> tuple[Any, str]:
    """Return a mode, counted from 1, and its title.

    A mode has no units, so its peak is scaled to 1.
    """
    if not (isinstance(number, int | np.integer) and 1 <= number <= pod.rank):
        raise MsdError(f"There is no mode {number!r}. Choose from 1 to {pod.rank}.")
    share, values = 100 * pod.energy_fractions[number - 1], pod.unit_peak_mode(number - 1)
    title = f"Mode {number} of {pod.rank}, at unit peak: {share:.3g}% of the energy"
    return values, title
