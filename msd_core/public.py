"""Where each public name is defined."""

from .dashboard import explore
from .data.dataset import Case, Dataset
from .data.grid import Grid
from .data.gridding import to_grid
from .data.snapshot import Flow, Snapshot
from .data.snapshots import Snapshots
from .data.wall import Loads, Wall, pressure_loads
from .decomposition.curved import CurvedFrame
from .decomposition.decompose import Decomposition, decompose
from .decomposition.frames import Frame
from .decomposition.idealized import mollify_step
from .evaluation.cross_validation import Trial, cross_validate
from .evaluation.features import shock_features
from .evaluation.scores import Scores, evaluate
from .importing.cases import import_cases
from .io.dataset_file import load_dataset, save_dataset
from .io.model_file import load_model, save_model
from .io.settings_file import load_settings, save_settings
from .numerics.suspects import Suspect
from .rom.error_bars import Band, Bands
from .rom.paper import PaperModel
from .rom.prediction import Prediction, Predictions
from .rom.refined import RefinedModel
from .rom.standard import StandardModel
from .settings import Settings
from .support.errors import MsdError

__all__ = [
    "Band",
    "Bands",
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
