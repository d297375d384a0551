"""All public names, for type checkers and editors, which cannot follow a lazy import."""

from .airfoil.body.wall import Loads, Wall, pressure_loads
from .airfoil.case import Case
from .airfoil.data.dataset import Dataset
from .airfoil.data.gridding import to_grid
from .airfoil.data.snapshot import Flow, Snapshot
from .airfoil.data.snapshots import Snapshots
from .airfoil.decomposition.curved import CurvedFrame
from .airfoil.decomposition.decompose import Decomposition, decompose
from .airfoil.decomposition.frames import Frame
from .airfoil.decomposition.idealized import mollify_step
from .airfoil.evaluation.features import shock_features
from .airfoil.evaluation.scores import Scores
from .airfoil.files.dataset_file import load_dataset, save_dataset
from .airfoil.files.solver_files import import_cases
from .airfoil.models.error_bars import Band, Bands
from .airfoil.models.paper import PaperModel
from .airfoil.models.prediction import Prediction, Predictions
from .airfoil.models.refined import RefinedModel
from .airfoil.models.standard import StandardModel
from .airfoil.settings import Settings
from .dashboard import explore
from .fronts.evaluation.scores import FieldScores
from .fronts.files.field_file import load_fields
from .fronts.importing.solver_files import import_fields
from .fronts.model import FrontModel
from .fronts.settings import FrontSettings
from .meshes.grid import Grid
from .numerics.suspects import Suspect
from .questions.locating import locate_fronts
from .questions.matching import Match, match
from .questions.propagation import propagate
from .saved.model_file import load_model, save_model
from .saved.settings_file import load_settings, save_settings
from .scoring import cross_validate, evaluate
from .support.errors import MsdError
from .tuning.trial import Trial
