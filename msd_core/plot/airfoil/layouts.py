"""The figures that suit each of an airfoil's objects."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...airfoil.case import Case
from ...airfoil.data.dataset import Dataset
from ...airfoil.data.snapshot import Snapshot
from ...airfoil.data.snapshots import Snapshots
from ...airfoil.decomposition.decompose import Decomposition
from ...airfoil.importing.hole import cloud_hole
from ...airfoil.models.model import Model
from ...airfoil.models.prediction import Prediction
from ...support.arrays import Array
from ...support.errors import MsdError
from .. import cases, look, scales, spectrum, theme
from . import fields, palette, spectra


def _dataset(dataset: Dataset, across: str | None = None, up: str | None = None) -> Any:
    is_test = np.array([case.is_test for case in dataset.cases])
    outlines = [dataset.outline_of(case) for case in dataset.cases]
    return _overview(dataset.space, is_test, outlines, across, up)


def _snapshots(snapshots: Snapshots, across: str | None = None, up: str | None = None) -> Any:
    if not len(snapshots):
        raise MsdError("There are no cases to show. Choose a subset that holds some.")
    outlines = [each.domain.airfoil for each in snapshots]
    suspects = snapshots.training_suspects()
    return _overview(snapshots.space, snapshots.is_test, outlines, across, up, suspects)


def _overview(
    space: Any,
    is_test: Array,
    outlines: list[Array],
    across: Any,
    up: Any,
    suspects: Sequence[int] = (),
) -> Any:
    """Draw the map of the cases beside the airfoil's shapes."""
    where = cases.split_map(space, is_test, space.map_axes(across, up), suspects)
    return look.layout([where, fields.shapes(outlines)])


def _case(case: Case, field: str = "cp") -> Any:
    """Draw a field at the solver's points. Without an outline, use the hole in the points."""
    outline = case.airfoil
    if outline is None:
        outline = cloud_hole(case.points, case.points[case.cp.argmax()])
    return _at_points(case, np.empty((0, 2)) if outline is None else outline, field)


def _snapshot(snapshot: Snapshot, field: str = "cp") -> Any:
    scale = _flow_scale(snapshot.case, field)
    values = getattr(snapshot.flow(), field)
    return look.layout(
        [
            _at_points(snapshot.case, snapshot.domain.airfoil, field),
            fields.field(values, snapshot.domain, f"{scale.label} on the grid", scale),
            fields.walls({"CFD": snapshot.wall}),
        ]
    )


def _at_points(case: Case, outline: Array, field: str) -> Any:
    from . import mesh  # Datashader takes seconds to import

    scale = _flow_scale(case, field)
    title = f"Solver's {scale.label}: {case.label}"
    return mesh.zoomable(mesh.Mesh(case.points), getattr(case, field), outline, title, scale)


def _flow_scale(case: Case, field: str) -> theme.Scale:
    labels = {"cp": "Cp", "u": "u", "v": "v", "local_mach": "Mach number"}
    if field not in labels:
        raise MsdError(f"There is no field {field!r}. Choose {', '.join(labels)}.")
    limits = fields.cp_scale(getattr(case, field))
    return theme.Scale(labels[field], limits.palette, limits.low, limits.high)


def _decomposition(parts: Decomposition) -> Any:
    name = parts.snapshot.quantity.label
    cp, sharp = fields.cp_scale(parts.cp, label=name), scales.centred(name, parts.cp_sharp)
    panels = (
        (parts.cp, f"p as {name}: {parts.snapshot.case.label}", cp),
        (parts.cp_mollified, f"Mollified p̃, as {name}", cp),
        (parts.cp_sharp, f"Sharp p* = p − p̃, as {name}", sharp),
        (parts.weight, "Weight η", theme.WEIGHT_SCALE),
    )
    return look.layout([fields.field(v, parts.domain, title, s) for v, title, s in panels], 2)


def _prediction(prediction: Prediction, against: Snapshot | None = None) -> Any:
    name, cp, domain = prediction.context.quantity.label, prediction.cp, prediction.domain
    title = f"Predicted {name}: {prediction.label}"
    if prediction.extrapolated:
        title += " (extrapolated)"
    figures = [fields.field(cp, domain, title, fields.cp_scale(cp, label=name))]
    if against is None:
        return look.layout([*figures, fields.walls({"Prediction": prediction.wall}, "", name)])
    if not isinstance(against, Snapshot):
        raise MsdError("`against` must be a snapshot. Give one such as snapshots.test[0].")
    # The solver's points hold no values of this quantity, so compare on the grid.
    if not against.quantity.is_pressure:
        error = cp - against.cp
        scale = scales.centred(f"Δ{name}", error)
        return look.layout([*figures, fields.field(error, domain, "Its error on the grid", scale)])
    from . import mesh  # Datashader takes seconds to import

    case, title = against.case, "Its error at the solver's points"
    error, outline = prediction.at(*case.points.T) - case.cp, against.domain.airfoil
    return look.layout(
        [
            *figures,
            mesh.zoomable(mesh.Mesh(case.points), error, outline, title, palette.ERROR_SCALE),
            fields.walls({"CFD": against.wall, "Prediction": prediction.wall}),
        ]
    )


def _model(model: Model[Any], ensemble: str | None = None, mode: int | None = None) -> Any:
    model.check_fitted()
    pods = model.pods()
    ensemble = ensemble or next(iter(pods))
    figures = [spectrum.spectrum(pods), spectrum.spectrum(pods, cumulative=True)]
    figures.append(spectra.mean(model, ensemble))
    if mode is not None or pods[ensemble].rank:
        figures.append(spectra.mode(model, ensemble, 1 if mode is None else mode))
    return look.layout(figures, 2)


DRAWERS: dict[type, Callable[..., Any]] = {
    Dataset: _dataset,
    Snapshots: _snapshots,
    Case: _case,
    Snapshot: _snapshot,
    Decomposition: _decomposition,
    Prediction: _prediction,
    Model: _model,
}
