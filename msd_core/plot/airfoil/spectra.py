"""What the POD of each ensemble holds: its spectrum, its mean and its modes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...airfoil.models.model import Model
from ...numerics.pod import Pod
from ...support.errors import MsdError
from .. import look, theme
from . import fields, palette, words

_DASHES = {"I": (7, 3), "II": (8, 3, 2, 3), "III": (12, 3), "IV": (4, 4)}
_MARKERS = {"I": "triangle", "II": "inverted_triangle", "III": "diamond", "IV": "hex"}
_LIKE = {name: name for name in _DASHES} | {"upper": "I", "lower": "II"}
PENS = {"standard": palette.MODEL_PENS["standard"], "mollified": look.Pen(theme.INK)}
PENS |= {
    name: look.Pen(palette.FRAME_COLOURS[name], _DASHES[like], _MARKERS[like])
    for name, like in _LIKE.items()
}
_ON_GRID = "standard", "mollified"


def spectrum(pods: Mapping[str, Pod], cumulative: bool = False, title: str = "Spectrum") -> Any:
    """Each mode's share of the energy, or the running total. A dot marks the last mode kept."""
    layers, ends = [], []
    for name, pen in PENS.items():  # all of them, so that an update changes only data
        shares, rank = np.empty(0), 0
        if (pod := pods.get(name)) and pod.rank:
            shares, rank = pod.cumulative_energy if cumulative else pod.energy_fractions, pod.rank
            ends.append((rank, shares[rank - 1]))
        layers.append(look.line(np.arange(len(shares)) + 1, shares, words.ENSEMBLES[name], pen))
    x, y = np.reshape(ends, (-1, 2)).T
    layers.append(look.dots(x, y, "ranks", look.Pen(theme.INK), size=7, fill_color="white"))
    count = max((pod.snapshots for pod in pods.values()), default=9) + 1
    legend, share = list(words.ENSEMBLES.values()), "share of the energy"
    if cumulative:
        axes = ("modes kept", (1, count)), (share, (0.2, 1.02))
        return look.frame(layers, "Cumulative energy", *axes, legend, logx=True)
    axes = ("mode", (0, count)), (share, (1e-8, 1))
    return look.frame(layers, f"{title} (ring: last mode kept)", *axes, legend, logy=True)


def mean(model: Model[Any], ensemble: str) -> Any:
    """As Cp. The paper's p is Cp times ½ (a∞ M∞)², so its mean counts faster cases more."""
    values, quantity = model.pod_named(ensemble).mean, model.context_.quantity
    title = f"{words.ENSEMBLES[ensemble]}: mean, as {quantity.label}"
    if model.name != "refined" and quantity.sound_speed:
        machs = model.context_.space.column("mach").tolist()
        values = values / np.mean([quantity.scale(mach) for mach in machs])
        title += " weighted by M∞²"
    if ensemble in _ON_GRID:
        return fields.field(
            values, model.domain_, title, fields.cp_scale(values, label=quantity.label)
        )
    return fields.aligned(values, title, fields.centred_scale(quantity.label, values))


def mode(model: Model[Any], ensemble: str, number: int) -> Any:
    """Counted from 1. A mode is a shape without units, so it is scaled to a peak of 1."""
    pod = model.pod_named(ensemble)
    if not (isinstance(number, int | np.integer) and 1 <= number <= pod.rank):
        raise MsdError(f"There is no mode {number!r}. Choose from 1 to {pod.rank}.")
    share, values = 100 * pod.energy_fractions[number - 1], pod.unit_peak_mode(number - 1)
    title = f"Mode {number} of {pod.rank}, at unit peak: {share:.3g}% of the energy"
    if ensemble in _ON_GRID:
        return fields.field(values, model.domain_, title, theme.centred("mode", 1))
    return fields.aligned(values, title, theme.centred("mode", 1))
