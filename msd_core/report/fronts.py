"""What the report says of any fields with moving fronts."""

from typing import Any

import numpy as np

from ..field_study import FieldStudy
from ..fronts.evaluation.scores import FieldScores
from ..fronts.models.ensembles import ENSEMBLES
from ..fronts.models.fits import ENERGY
from ..fronts.settings import FrontSettings
from ..plot import cases as maps
from ..plot import errors, fronts, look, scales, spectrum, words
from ..support.arrays import Array
from .parts import MOST_NODES, Section, Sweep, caveat, notes_on, packed, stops_in

_STOPS = 24  # unlike the count of any usual lattice, so that most lie between the cases
_MOST_FIELDS = 4  # that get pictures


def content(study: FieldStudy, settings: FrontSettings) -> dict[str, Any]:
    cases, size = study.cases, fronts.size_of(study.cases.places)
    subset = "test" if len(cases.test) else "train"
    scores = {name: study.scores(name, settings, subset) for name in study.model_names}
    found = scores["front"].typical_and_worst()
    chosen = {"A typical case": found["typical"], "The worst case": found["rel_l2"]}
    where = maps.split_map(
        cases.space, cases.is_test, cases.space.map_axes(), study.training_suspects()
    )
    before = [
        Section("The data", [cases.summary(), *notes_on(study, study.dataset.notes)], [where]),
        _errors(study, settings, subset, scores),
        *(_case(study, settings, subset, scores, *each) for each in chosen.items()),
    ]
    return {
        "name": study.dataset.name,
        "legend": "p is a field, p̃ the same with its fronts spread, and p* the rest.",
        "feature": "fronts",
        "width": size["width"] - 60,
        "height": max(size["height"], 280),
        "sections": {
            "before": before,
            "after": [_spectra(study, settings), _settings(study, settings)],
        },
        "sweep": _sweep(study, settings),
    }


def _errors(
    study: FieldStudy, settings: FrontSettings, subset: str, scores: dict[str, FieldScores]
) -> Section:
    which, ours = "test cases" if subset == "test" else "training cases", scores["front"]
    paragraphs = [
        study.warning("front", settings),
        caveat(subset),
        "Standard POD is proper orthogonal decomposition with a regression of its coefficients. "
        "The plain spline goes straight through the solver's values. The front model splits the "
        "fronts off, and moves them. An error is ‖prediction − truth‖ / ‖truth − its mean‖.",
    ]
    label, samples = words.METRICS["rel_l2"], {name: each.rel_l2 for name, each in scores.items()}
    scale, axes = maps.magnitude_scale(label, ours.rel_l2), ours.space.map_axes()
    figures = [
        errors.ranking(scores, "Mean error"),
        errors.histogram(samples, "Errors of the cases", label),
        maps.value_map(ours.space, ours.rel_l2, axes, f"Front model: {label}", scale),
    ]
    tables = [(f"Mean relative L2 errors on the {which}", words.field_table(scores))]
    lead = words.verdict(scores, which) * (subset == "test")
    return Section("Errors", list(filter(None, paragraphs)), figures, tables, lead)


def _case(
    study: FieldStudy,
    settings: FrontSettings,
    subset: str,
    scores: dict[str, FieldScores],
    title: str,
    case: int,
) -> Section:
    cases, figures = getattr(study.cases, subset), []
    point, truth = cases.space.points[case], cases.in_units(cases.values[case])
    found = {name: study.predicted(name, settings, point) for name in ("standard", "front")}
    for k, field in enumerate(cases.fields[:_MOST_FIELDS]):
        own = {name: each[k] for name, each in found.items()}
        if cases.places.lattice.is_line:
            figures.append(
                fronts.curves(cases.places, {"Solver": truth[k], **own}, field.label, field.label)
            )
            continue
        scale = scales.sequential(field.label, truth[k])
        panels = [
            (truth[k], f"Solver: {field.label}", scale),
            (own["front"], f"Front model: {field.label}", scale),
        ]
        around_zero = scales.centred(field.label, own["standard"] - truth[k])
        for name, each in own.items():
            error = scores[name].by_field[field.name][case]
            panels.append(
                (
                    each - truth[k],
                    f"{words.MODELS[name]} − solver: relative L2 {error:.4f}",
                    around_zero,
                )
            )
        figures += [fronts.picture(cases.places, *each, MOST_NODES) for each in panels]
    text = f"{cases.space.describe(point)}, chosen by the front model's relative L2 error."
    return Section(title, [text], figures)


def _spectra(study: FieldStudy, settings: FrontSettings) -> Section:
    rows, figures = [["Field", *(words.ENSEMBLES[name] for name in ENSEMBLES)]], []
    for k, field in enumerate(study.cases.fields[:_MOST_FIELDS]):
        pods = {name: study.pod(name, k, settings) for name in ENSEMBLES}
        rows.append([field.name, *(str(each.rank_for(ENERGY)) for each in pods.values())])
        figures.append(spectrum.spectrum(pods, title=field.name, energy=ENERGY))
    text = "The faster a spectrum falls, the fewer modes a field needs."
    return Section(
        "Spectra", [text], figures, [(f"Modes that hold {ENERGY:.1%} of the energy", rows)]
    )


def _settings(study: FieldStudy, settings: FrontSettings) -> Section:
    rows, own = [["Setting", "Meaning", "Value"]], study.survey.completed(settings)
    for name, spec in own.specs().items():
        value = getattr(own, name)
        rows.append([name, spec.help, str(value) if spec.choices else f"{value:.4g}"])
    text = f"Fronts move by about {study.survey.travel:.2g} between neighbouring cases."
    return Section("Settings", [text], tables=[("Every setting", rows)])


def _sweep(study: FieldStudy, settings: FrontSettings) -> Sweep:
    space, places, label = study.training.space, study.cases.places, study.cases.fields[0].label
    (axis, points), start = stops_in(space, _STOPS), _STOPS // 2
    found = {
        name: np.array([study.predicted(name, settings, point)[0] for point in points])
        for name in ("standard", "front")
    }
    scale = scales.sequential(label, found["front"])

    def figure(name: str) -> Any:
        drawn = fronts.picture(
            places, found[name][start], f"{words.MODELS[name]}: {label}", scale, MOST_NODES
        )
        return (
            look.styled(drawn, ylim=look.padded(*found.values()))
            if places.lattice.is_line
            else drawn
        )

    def source(name: str, values: Array) -> tuple[str, Any]:
        if places.lattice.is_line:
            heights = fronts.along(places, values)[1].tolist()
            return f"{name}-data", {"y": [float(f"{y:.6g}") if y == y else "NaN" for y in heights]}
        return f"{name}-data", {
            "image": packed(look.thinned(places.picture(values), MOST_NODES)[0])
        }

    stops = [
        {
            "label": space.describe(point),
            "sources": dict(source(n, each[k]) for n, each in found.items()),
        }
        for k, point in enumerate(points)
    ]
    return Sweep(
        space.parameters[axis].symbol, {name: figure(name) for name in found}, start, stops
    )
