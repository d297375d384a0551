"""The blocks that all model files share. Quoted names belong to the format, and must stay."""

from collections.abc import Callable

from ..numerics.error_model import BandShape, ErrorModel, Quantiles
from ..numerics.gp import GaussianProcesses
from ..numerics.parameters import Parameter, Space
from ..numerics.pod import Pod
from ..numerics.regression import FieldModel
from ..numerics.spline import Design, Spline
from .schema import Each, Either, Entry, Group, Optional, StoredArray, Value

POD = Group(
    Pod,
    mean=StoredArray("mean", "*"),
    modes=StoredArray("modes", "mode", "stored"),
    runs=StoredArray("runs", "run", "/bound"),
    eigenvalues=StoredArray("eigenvalues", "eigenvalue"),
    snapshots=Value("snapshots", int),
    steps=Optional("steps", StoredArray("steps", "mode")),
    unresolved=Value("unresolved", float),
    coefficients=Optional("coefficients", StoredArray("coefficients", "snapshot", "mode")),
)
DESIGN = Group(
    Design,
    centre=StoredArray("centre", "input"),
    transform=StoredArray("transform", "input", "coordinate"),
    points=StoredArray("points", "case", "coordinate"),
    power=Value("power", float),
)
SPLINE = Group(Spline, design=DESIGN, weights=StoredArray("weights", "term", "output"))
PROCESSES = Group(
    GaussianProcesses,
    correlation=Value("correlation", str),
    inputs=StoredArray("inputs", "case", "input"),
    lengths=StoredArray("lengths", "output", "input"),
    noises=StoredArray("noises", "output"),
    means=StoredArray("means", "output"),
    weights=StoredArray("weights", "output", "case"),
)
REGRESSION = Either("method", spline=SPLINE, process=PROCESSES)
FIELD = Group(FieldModel, pod=POD, regression=REGRESSION.under("regression"))
PARAMETER = Group(
    Parameter,
    name=Value("name", str),
    long_name=Value("long_name", str),
    units=Value("units", str),
    logarithmic=Value("logarithmic", bool),
)
SPACE_PARAMETERS = Each("parameters", PARAMETER, as_tuple=True)
SPACE_POINTS = StoredArray("conditions", "/case", "/parameter")
SPACE = Group(Space, parameters=SPACE_PARAMETERS, points=SPACE_POINTS)


def error_model(kind: Callable[..., ErrorModel]) -> Entry:
    """Return the schema of the error bars. `kind` is the class to build when reading."""
    return Group(
        kind,
        design=DESIGN,
        shape=Group(
            BandShape,
            levels=Value("levels", tuple),
            neighbours=Value("neighbours", int),
            smooth_share=Value("smooth_share", float),
            spread=Value("spread", int),
        ),
        kinds=Each(
            "kinds",
            Group(
                Quantiles,
                points=StoredArray("points", "case", "coordinate"),
                difficulties=StoredArray("difficulties", "case"),
                steepness=StoredArray("steepness", "class"),
                factors=StoredArray("factors", "/level", "class"),
                floors=StoredArray("floors", "/level", "class"),
            ),
        ),
    ).under("band")
