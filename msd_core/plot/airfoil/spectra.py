"""Figures of the mean and the modes of each ensemble's POD."""

from typing import Any

import numpy as np

from ...airfoil.models.model import Model
from .. import scales, spectrum, theme, words
from . import fields

_ON_GRID = "standard", "mollified"


def mean(model: Model[Any], ensemble: str) -> Any:
    """Draw an ensemble's mean, as Cp or the model's other quantity.

    The paper's p is Cp times ½ (a∞ M∞)², so its mean gives faster cases more weight.
    """
    values, quantity = model.pods()[model.checked_ensemble(ensemble)].mean, model.context_.quantity
    title = f"{words.ENSEMBLES[ensemble]}: mean, as {quantity.label}"
    if model.name != "refined" and quantity.sound_speed:
        machs = model.context_.space.column("mach").tolist()
        values = values / np.mean([quantity.scale(mach) for mach in machs])
        title += " weighted by M∞²"
    if ensemble in _ON_GRID:
        return fields.field(
            values, model.domain_, title, fields.cp_scale(values, label=quantity.label)
        )
    return fields.aligned(values, title, scales.centred(quantity.label, values))


def mode(model: Model[Any], ensemble: str, number: int) -> Any:
    """Draw one of an ensemble's modes, counted from 1 and scaled to a peak of 1."""
    pod = model.pods()[model.checked_ensemble(ensemble)]
    values, title = spectrum.unit_mode(pod, number)
    if ensemble in _ON_GRID:
        return fields.field(values, model.domain_, title, theme.centred("mode", 1))
    return fields.aligned(values, title, theme.centred("mode", 1))
