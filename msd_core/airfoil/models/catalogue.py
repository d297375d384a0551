"""The models by name."""

from typing import Any

from ...support.errors import MsdError
from ..settings import Settings
from .model import Model
from .paper import PaperModel
from .refined import RefinedModel
from .standard import PlainSpline, StandardModel

MODELS: dict[str, type[Model[Any]]] = {
    model.name: model for model in (StandardModel, PaperModel, RefinedModel)
}


def new_model(name: str, settings: Settings) -> Model[Any]:
    if name == PlainSpline.name:
        return PlainSpline(settings)
    if name not in MODELS:
        raise MsdError(f"There is no model {name!r}. Choose {', '.join(MODELS)}.")
    return MODELS[name](settings)
