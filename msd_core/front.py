"""The dashboard's door into the library: all that it needs beyond the public names.

None of this is public, and it changes with the dashboard.
"""

from .data.domain import Domain
from .data.limits import MAX_TABLE_BYTES
from .data.metrics import relative_l2
from .data.wall import surface_wall
from .data.wall_shocks import wall_shocks
from .decomposition.fronts import SIDES
from .decomposition.indicator import gradient_factor, mach_factor
from .decomposition.kernels import kernel_values, support_radius
from .decomposition.sectors import SECTORS
from .decomposition.survey import Survey
from .evaluation.cost import Cost, RankStudy, measure_cost, rank_study
from .evaluation.coverage import Coverage, coverage
from .evaluation.diagnosis import POOR, Diagnosis
from .evaluation.gain import gain
from .evaluation.polars import Polar, influences, polar
from .evaluation.scores import relative_difference
from .importing.case_table import Row, parse_row
from .importing.cases import import_files
from .importing.curves import read_airfoil, read_measurements
from .importing.measurement import Measurement
from .importing.names import parse_mapping
from .importing.readers.files import Listed
from .importing.uploads import sort_files
from .io.dataset_file import dataset_to_bytes, read_dataset
from .io.field_file import fields_to_bytes, prediction_fields
from .io.model_file import model_to_bytes
from .io.settings_file import read_settings, settings_to_json
from .io.source import Source
from .numerics.folds import make_folds
from .numerics.parameters import Space, describe
from .numerics.suspects import suspicion
from .report import report_bytes
from .rom.catalogue import MODELS
from .rom.model import Model
from .rom.pod import Pod
from .settings import BUNDLED, RANGES, SEARCH_TRIALS, SPECS, Stage
from .study import Study
from .support.arrays import Array
from .support.cache import Cache
from .support.progress import report, reporting, within
from .support.threads import keep_heap_small, one_thread, return_freed_memory, serial_blas
from .teaching import answers, comparison, limits, moves, moving_step, neighbours, overview
from .teaching.alignment import alignment_effect
from .teaching.line_cut import LineCut, line_cut
from .tuning import search
from .tuning.advice import Advice, advise, along
