"""The dashboard's door into the library: all that it needs beyond the public names.

None of this is public, and it changes with the dashboard.
"""

from .airfoil.body.domain import Domain
from .airfoil.body.metrics import relative_l2
from .airfoil.body.wall import surface_wall
from .airfoil.body.wall_shocks import wall_shocks
from .airfoil.decomposition.fronts import SIDES
from .airfoil.decomposition.indicator import gradient_factor, mach_factor
from .airfoil.decomposition.sectors import SECTORS
from .airfoil.decomposition.survey import DetectionSurvey
from .airfoil.evaluation.cost import Cost, RankStudy, measure_cost, rank_study
from .airfoil.evaluation.coverage import Coverage, coverage
from .airfoil.evaluation.diagnosis import POOR
from .airfoil.evaluation.polars import Polar, influences, polar
from .airfoil.evaluation.scores import relative_difference
from .airfoil.files.dataset_file import read_dataset
from .airfoil.files.field_file import compared_fields, fields_to_bytes, split_fields
from .airfoil.files.solver_files import import_files
from .airfoil.importing.case_table import Row, parse_row
from .airfoil.importing.curves import read_airfoil, read_measurements
from .airfoil.importing.measurement import Measurement
from .airfoil.importing.names import parse_mapping
from .airfoil.importing.uploads import sort_files
from .airfoil.models.catalogue import MODELS
from .airfoil.models.model import Model
from .airfoil.parameters import describe
from .airfoil.settings import BUNDLED, MODEL_PHRASES, RANGES, SPECS
from .figures.choice import figures_of
from .file_kinds import FileKind, check_solver_files, kind_of
from .fronts import BUNDLED_FIELDS
from .fronts.data.cases import Cases
from .fronts.data.chosen_roles import ROLES, arrays_in, guessed_roles, with_roles
from .fronts.data.loads import STATIONS
from .fronts.data.roles import is_time
from .fronts.data.shapes import Shapes
from .fronts.data.split_labels import unknown_labels, with_test_labels
from .fronts.drawing.canvas import Canvas, Viewpoint, canvas_of, slice_axes
from .fronts.files import uploads as field_uploads
from .fronts.files.field_file import read_fields, result_bytes
from .fronts.importing.solver_files import Request, read_listed
from .fronts.models.ensembles import ENSEMBLES as FIELD_ENSEMBLES
from .fronts.models.fits import ENERGY, StandardPod
from .fronts.models.transport import Transport
from .meshes.readers.files import CaseFiles
from .numerics.folds import make_folds
from .numerics.kernels import kernel_values, support_radius
from .numerics.pod import Pod
from .numerics.surrogate import Surrogate
from .numerics.suspects import suspects_warning
from .questions.collector import CAVEAT
from .questions.matching import best_match, is_poor, misfit_at
from .questions.propagation import DRAWS
from .report import report_bytes
from .saved.model_file import model_to_bytes
from .saved.settings_file import Tuned, read_settings, settings_to_json
from .study.airfoil import AirfoilStudy
from .study.base import CaseSet, Study
from .study.fields import FieldLimits, FieldSet, FieldStudy
from .study.opening import DEFAULT_DATA, DataSource, LoadedData, open_study, read_data
from .support.arrays import Array
from .support.cache import Cache
from .support.input_file import InputFile
from .support.limits import MAX_TABLE_BYTES
from .support.progress import report, reporting, within
from .support.settings import Stage
from .support.threads import keep_heap_small, one_thread, return_freed_memory, serial_blas
from .teaching import (
    answers,
    comparison,
    field_views,
    frame_lines,
    jumps,
    limits,
    mean_field,
    moves,
    moving_step,
    neighbours,
    overview,
    uncertainty,
    wing_views,
)
from .teaching.alignment import alignment_effect
from .teaching.line_cut import LineCut, line_cut
from .tuning import SEARCH_TRIALS, search
from .tuning.advice import Advice, advise, along
from .tuning.diagnosis import Diagnosis
from .tuning.gain import gain
