"""The airfoil models in model format 3, as docs/model-format.md describes it.

Classes and their fields may be renamed freely, as long as the quoted names here stay.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...meshes.cloud import Cloud
from ...meshes.grid import Grid
from ...numerics.parameters import Space
from ...stored.numerics_schema import FIELD, POD, REGRESSION, SPACE, SPLINE, error_model
from ...stored.schema import Archive, Each, Group, Optional, StoredArray, Value
from ..body.domain import Domain, NearestFluid
from ..body.wall import Stations
from ..data.quantity import Quantity
from ..decomposition.curved import FrameShape
from ..models.catalogue import new_model
from ..models.context import Context
from ..models.error_bars import ErrorBars
from ..models.model import Model
from ..models.paper import PaperParts, SectorModel
from ..models.refined import RefinedParts, SideModel
from ..models.solver_values import SolverModel
from ..models.standard import StandardParts
from ..models.wall_model import WallSide
from ..parameters import FLIGHT
from ..settings import Settings

SOLVER = Group(
    SolverModel,
    cloud=Group(Cloud, points=StoredArray("points", "point", "/axis")),
    walls=Each(
        "walls",
        Group(
            WallSide,
            nodes=StoredArray("nodes", "place"),
            anchor=Value("anchor", float),
            margin=Value("margin", float),
            pod=POD,
            regression=REGRESSION.under("regression"),
        ),
    ),
    mesh=FIELD.under("mesh"),
    loads=Each("loads", REGRESSION),
    calm_slope=Value("calm_slope", float),
)
PARTS = {
    "standard": Group(StandardParts, field=FIELD.under("field")),
    "paper": Group(
        PaperParts,
        mollified=FIELD.under("mollified"),
        presence_of=Value("presence_of", tuple),
        presence=REGRESSION.under("presence"),
        sectors=Each(
            "sectors",
            Group(
                SectorModel,
                correction=FIELD.under("correction"),
                frame=REGRESSION.under("frame"),
                cases=Optional("cases", StoredArray("cases", "case")),
            ),
        ),
        detections=StoredArray("detections", "/sector"),
        aligned=StoredArray("aligned", "/sector"),
    ),
    "refined": Group(
        RefinedParts,
        guides=Each("guides", SPLINE),
        mollified=POD.under("mollified"),
        near_wall=POD.under("near_wall"),
        near_wall_nodes=StoredArray("near_wall_nodes", "/near_wall_node"),
        presence_of=Value("presence_of", tuple),
        regression=REGRESSION.under("regression"),
        shape=Group(
            FrameShape,
            radius=Value("radius", float),
            widening=Value("widening", float),
            widening_height=Value("widening_height", float),
            nose_widening=Value("nose_widening", float),
            overshoot=Value("overshoot", float),
            usual_gap=Value("usual_gap", float),
            core=Value("core", float),
        ).under("frame"),
        sides=Each(
            "sides",
            Group(
                SideModel,
                correction=POD.under("correction"),
                front=POD.under("front"),
                regression=REGRESSION.under("regression"),
            ),
        ),
        solver=Optional("solver_points", SOLVER.under("solver")),
    ),
}
ERROR_BARS = error_model(ErrorBars)

GRID = Group(
    Grid,
    nx=Value("nx", int),
    ny=Value("ny", int),
    x_min=Value("x_min", float),
    x_max=Value("x_max", float),
    y_min=Value("y_min", float),
    y_max=Value("y_max", float),
)
NEAREST_FLUID = Group(
    NearestFluid,
    nodes=StoredArray("nodes", "node"),
    either_side=StoredArray("either_side", "node"),
    upper=StoredArray("upper", "node"),
    lower=StoredArray("lower", "node"),
)
CONTEXT = Group(
    Context,
    space=SPACE,
    domain=Group(
        Domain,
        grid=GRID.under("grid"),
        airfoil=StoredArray("airfoil", "/vertex", "/axis"),
        stored=Optional("stand_in_nodes", NEAREST_FLUID.under("stand_in")),
    ),
    quantity=Group(
        Quantity, name=Value("field_name", str), sound_speed=Value("sound_speed", float)
    ),
    stations=Optional(
        "wall_centres",
        Group(
            Stations,
            centres=StoredArray("wall_centres", "/wall"),
            starts=StoredArray("wall_starts", "/wall"),
        ),
    ),
    outlines=Optional("outline_mean", FIELD.under("outline")),
    decay=Value("slide_decay", float),
    case_loads=Optional("case_loads", StoredArray("case_loads", "/case", "/load")),
)


def write_model(model: Model[Any]) -> Archive:
    archive, context = Archive(), model.context_
    domain = replace(context.domain, stored=context.domain.nearest_fluid)
    CONTEXT.write(archive, "", replace(context, domain=domain))
    PARTS[model.name].write(archive, "", model.parts_)
    if bars := getattr(model, "error_bars_", None):
        ERROR_BARS.write(archive, "", bars)
    return archive


def from_version_2(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return the contents of a version 2 file with the entries that version 3 added.

    In version 2 all scales were linear, and a user's own field had no name and no speed of sound.
    """
    scales = {f"parameters_{key}_logarithmic": False for key in stored["parameters"]}
    return {**stored, **scales, "field_name": "cp" if stored["sound_speed"] else "field"}


def read_model(name: str, settings: Settings, stored: Mapping[str, Any]) -> Model[Any]:
    model, context = new_model(name, settings), CONTEXT.read(stored, "")
    space = Space((*FLIGHT, *context.space.parameters[2:]), context.space.points)
    model.adopt(PARTS[model.name].read(stored, ""), replace(context, space=space))
    if "band_points" in stored:
        model.error_bars_ = ERROR_BARS.read(stored, "")  # type: ignore[attr-defined]
    trial = next(model.predictions(model.parameters_[:1]))  # inconsistent parts fail here
    if trial.values.shape != model.domain_.grid.shape:
        raise ValueError("the fields do not fit the grid")
    return model
