"""The blocks that all model files share. Quoted names belong to the format, and must stay."""

from collections.abc import Callable

from ..numerics.error_model import BandShape, ErrorModel, Quantiles
from ..numerics.gp import GaussianProcesses
from ..numerics.parameters import Parameter, Space
from ..numerics.pod import Pod
from ..numerics.regression import FieldModel
from ..numerics.spline import Design, Spline
from .schema import Each, Either, Entry, Group, Optional, Value, Variable

POD = Group(
    Pod,
    mean=Variable("mean", "*"),
    modes=Variable("modes", "mode", "stored"),
    runs=Variable("runs", "run", "/bound"),
    eigenvalues=Variable("eigenvalues", "eigenvalue"),
    snapshots=Value("snapshots", int),
    steps=Optional("steps", Variable("steps", "mode")),
    unresolved=Value("unresolved", float),
    coefficients=Optional("coefficients", Variable("coefficients", "snapshot", "mode")),
)
DESIGN = Group(
    Design,
    centre=Variable("centre", "input"),
    transform=Variable("transform", "input", "coordinate"),
    points=Variable("points", "case", "coordinate"),
    power=Value("power", float),
)
SPLINE = Group(Spline, design=DESIGN, weights=Variable("weights", "term", "output"))
PROCESSES = Group(
    GaussianProcesses,
    correlation=Value("correlation", str),
    inputs=Variable("inputs", "case", "input"),
    lengths=Variable("lengths", "output", "input"),
    noises=Variable("noises", "output"),
    means=Variable("means", "output"),
    weights=Variable("weights", "output", "case"),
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
SPACE_POINTS = Variable("conditions", "/case", "/parameter")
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
                points=Variable("points", "case", "coordinate"),
                difficulties=Variable("difficulties", "case"),
                steepness=Variable("steepness", "class"),
                factors=Variable("factors", "/level", "class"),
                floors=Variable("floors", "/level", "class"),
            ),
        ),
    ).under("band")
