"""The mollified-sharp decomposition of O. T. Schmidt, and the surrogate models built on it.

The names in `__all__` are the public interface; the submodules are not.
"""

from .data.dataset import Case, Dataset
from .data.grid import Grid
from .data.snapshots import Flow, Snapshot, Snapshots, to_grid
from .decomposition.curved import CurvedFrame
from .decomposition.decompose import Decomposition, decompose
from .decomposition.frames import Frame
from .decomposition.idealized import mollify_step
from .evaluation.features import shock_features
from .evaluation.loads import Loads, pressure_loads
from .evaluation.scores import Scores, evaluate
from .importing.cases import import_cases
from .io.dataset_file import load_dataset, save_dataset
from .io.model_file import load_model, save_model
from .io.settings_file import load_settings, save_settings
from .rom.model import Prediction
from .rom.paper import PaperModel
from .rom.refined import RefinedModel
from .rom.standard import StandardModel
from .settings import Settings
from .support.errors import MsdError
from .tuning.cross_validation import Trial, cross_validate
from .uncertainty.error_bars import Band

__all__ = [
    "Band",
    "Case",
    "CurvedFrame",
    "Dataset",
    "Decomposition",
    "Flow",
    "Frame",
    "Grid",
    "Loads",
    "MsdError",
    "PaperModel",
    "Prediction",
    "RefinedModel",
    "Scores",
    "Settings",
    "Snapshot",
    "Snapshots",
    "StandardModel",
    "Trial",
    "cross_validate",
    "decompose",
    "evaluate",
    "import_cases",
    "load_dataset",
    "load_model",
    "load_settings",
    "mollify_step",
    "pressure_loads",
    "save_dataset",
    "save_model",
    "save_settings",
    "shock_features",
    "to_grid",
]
