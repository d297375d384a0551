"""The mollified-sharp decomposition of O. T. Schmidt, and the surrogate models built on it.

The names in `__all__` are the public interface; of the submodules, only `plot` is. Each name is
imported when it is first used, which keeps the command quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import *  # noqa: F403

__version__ = "0.1.0"

# Each public name, and the module that defines it.
_HOMES = {
    "Band": ".airfoil.models.error_bars",
    "Bands": ".airfoil.models.error_bars",
    "Case": ".airfoil.case",
    "CurvedFrame": ".airfoil.decomposition.curved",
    "Dataset": ".airfoil.data.dataset",
    "Decomposition": ".airfoil.decomposition.decompose",
    "FieldScores": ".fronts.evaluation.scores",
    "Flow": ".airfoil.data.snapshot",
    "Frame": ".airfoil.decomposition.frames",
    "FrontModel": ".fronts.model",
    "FrontSettings": ".fronts.settings",
    "Grid": ".meshes.grid",
    "Loads": ".airfoil.body.wall",
    "Match": ".questions.matching",
    "MsdError": ".support.errors",
    "PaperModel": ".airfoil.models.paper",
    "Prediction": ".airfoil.models.prediction",
    "Predictions": ".airfoil.models.prediction",
    "RefinedModel": ".airfoil.models.refined",
    "Scores": ".airfoil.evaluation.scores",
    "Settings": ".airfoil.settings",
    "Snapshot": ".airfoil.data.snapshot",
    "Snapshots": ".airfoil.data.snapshots",
    "StandardModel": ".airfoil.models.standard",
    "Suspect": ".numerics.suspects",
    "Trial": ".tuning.trial",
    "Wall": ".airfoil.body.wall",
    "cross_validate": ".scoring",
    "decompose": ".airfoil.decomposition.decompose",
    "evaluate": ".scoring",
    "explore": ".dashboard",
    "import_cases": ".airfoil.files.solver_files",
    "import_fields": ".fronts.importing.solver_files",
    "load_dataset": ".airfoil.files.dataset_file",
    "load_fields": ".fronts.files.field_file",
    "load_model": ".saved.model_file",
    "load_settings": ".saved.settings_file",
    "locate_fronts": ".questions.locating",
    "match": ".questions.matching",
    "mollify_step": ".airfoil.decomposition.idealized",
    "pressure_loads": ".airfoil.body.wall",
    "propagate": ".questions.propagation",
    "save_dataset": ".airfoil.files.dataset_file",
    "save_model": ".saved.model_file",
    "save_settings": ".saved.settings_file",
    "shock_features": ".airfoil.evaluation.features",
    "to_grid": ".airfoil.data.gridding",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "plot", "__version__"]
