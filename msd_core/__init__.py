"""The mollified-sharp decomposition of O. T. Schmidt, and the surrogate models built on it.

The names in `__all__` are the public interface; of the submodules, only `plot` is. Each name is
imported when it is first used, which keeps the command quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import *  # noqa: F403

__version__ = "0.1.0"

__all__ = [  # noqa: F405
    "Band",
    "Bands",
    "Case",
    "CurvedFrame",
    "Dataset",
    "Decomposition",
    "FieldScores",
    "Flow",
    "Frame",
    "FrontModel",
    "FrontSettings",
    "Grid",
    "Loads",
    "Match",
    "MsdError",
    "PaperModel",
    "Prediction",
    "Predictions",
    "RefinedModel",
    "Scores",
    "Settings",
    "Snapshot",
    "Snapshots",
    "StandardModel",
    "Suspect",
    "Trial",
    "Wall",
    "cross_validate",
    "decompose",
    "evaluate",
    "explore",
    "import_cases",
    "import_fields",
    "load_dataset",
    "load_fields",
    "load_model",
    "load_settings",
    "locate_fronts",
    "match",
    "mollify_step",
    "pressure_loads",
    "propagate",
    "save_dataset",
    "save_model",
    "save_settings",
    "shock_features",
    "to_grid",
]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".public", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "plot", "__version__"]
