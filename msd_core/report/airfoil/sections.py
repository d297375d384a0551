"""What the report says and shows."""

from typing import Any

from ...airfoil.evaluation.scores import Scores
from ...airfoil.settings import MODEL_NAMES, SPECS, Settings
from ...plot import cases, errors, spectrum, words
from ...plot.airfoil import fields, palette
from ...study import Study
from ..parts import MOST_NODES, Section, caveat, notes_on
from .slider import stored_sweep


def content(study: Study, settings: Settings) -> dict[str, Any]:
    return {
        "name": study.dataset.name,
        "legend": "Cp is the pressure coefficient.",
        "feature": "shock",
        "width": 340,
        "height": 350,
        "sections": _sections(study, settings),
        "sweep": stored_sweep(study, settings),
    }


def _sections(study: Study, settings: Settings) -> dict[str, list[Section]]:
    """Those that stand before the slider, and those after it."""
    subset = "test" if len(study.snapshots.test) else "train"
    scores = {name: study.scores(name, settings, subset) for name in (*MODEL_NAMES, "spline")}
    results = [_errors(study, settings, subset, scores)]
    chosen = scores["refined"].typical_and_worst()
    for title, key in (("A typical case", "typical"), ("The worst case", "rel_l2")):
        results.append(_case(study, settings, subset, scores, title, chosen[key]))
    return {
        "before": [_data(study), *results],
        "after": [_spectra(study, settings), _settings(study, settings)],
    }


def _data(study: Study) -> Section:
    dataset, snapshots = study.dataset, study.snapshots
    shown = notes_on(study, dataset.notes)
    space, others = snapshots.space, snapshots.space.names[2:]
    pairs = [space.map_axes()] + [space.map_axes(*others[:2])] * bool(others)
    figures = [
        cases.split_map(space, snapshots.is_test, axes, snapshots.training_suspects())
        for axes in pairs
    ]
    figures.append(fields.shapes([each.domain.airfoil for each in snapshots]))
    return Section("The data", [dataset.summary(), *shown], figures)


def _errors(study: Study, settings: Settings, subset: str, scores: dict[str, Scores]) -> Section:
    which = "test cases" if subset == "test" else "training cases"
    paragraphs = [
        caveat(subset),
        "Standard POD is proper orthogonal decomposition with a regression of its coefficients. "
        "The paper's model first splits the shocks off and aligns them, and the refined model "
        "bends its frames with them. The plain spline goes straight through the solver's values. "
        "POD's part of an error is what is left with exact coefficients.",
    ]
    lost = {name: study.pod_errors(name, settings, subset) for name in MODEL_NAMES}
    samples = {name: each.solver_l2 for name, each in scores.items()}
    label, refined = words.METRICS["solver_l2"], scores["refined"]
    scale, axes = cases.magnitude_scale(label, refined.solver_l2), refined.space.map_axes()
    figures = [
        errors.ranking(scores, "Error on the grid", lost),
        errors.histogram(samples, "Errors against the solver", label),
        cases.value_map(refined.space, refined.solver_l2, axes, f"Refined: {label}", scale),
    ]
    table = f"Mean errors against the solver's own values, on the {which}"
    tables = [(table, words.solver_table(scores))]
    return Section("Errors", paragraphs, figures, tables, words.verdict(scores, which))


def _case(
    study: Study, settings: Settings, subset: str, scores: dict[str, Scores], title: str, case: int
) -> Section:
    snapshot = getattr(study.snapshots, subset)[case]
    cp, domain = snapshot.cp, snapshot.domain
    predictions = {
        name: study.model(name, settings).predict(**snapshot.case.condition) for name in MODEL_NAMES
    }
    scale, walls = fields.cp_scale(cp), {name: each.wall for name, each in predictions.items()}
    figures = [
        fields.field(cp, domain, "CFD: Cp", scale, MOST_NODES),
        fields.field(predictions["refined"].cp, domain, "Refined: Cp", scale, MOST_NODES),
        fields.walls({"CFD": snapshot.wall, **walls}),
    ]
    for name, each in predictions.items():
        label = f"{words.MODELS[name]} − CFD: relative L2 {scores[name].rel_l2[case]:.4f}"
        figures.append(fields.field(each.cp - cp, domain, label, palette.ERROR_SCALE, MOST_NODES))
    text = f"{snapshot.case.label}, chosen by the refined model's relative L2 error."
    return Section(title, [text], figures)


def _spectra(study: Study, settings: Settings) -> Section:
    standard = study.model("standard", settings).pods()
    rows, figures = [["Model", "Ensemble", "Snapshots", "Rank"]], []
    for name in MODEL_NAMES:
        pods = study.model(name, settings).pods()
        for ensemble, pod in pods.items():
            labels = words.MODELS[name], words.ENSEMBLES[ensemble]
            rows.append([*labels, str(pod.snapshots), str(pod.rank)])
        if name != "standard":
            figures.append(spectrum.spectrum(standard | pods, title=words.MODELS[name]))
    text = (
        "The faster a spectrum falls, the fewer modes a field needs. p is the pressure, p̃ the "
        "same with its shocks spread, and p* the sharp rest, in each shock's own frame."
    )
    return Section("Spectra", [text], figures, [("Modes kept", rows)])


def _settings(study: Study, settings: Settings) -> Section:
    grid, paper, changed = study.domain.grid, Settings(), settings.departures()
    rows = [["Setting", "Meaning", "Value", "Paper's, if other"]]
    for name, spec in SPECS.items():
        default = str(getattr(paper, name)) if name in changed else ""
        rows.append([name, spec.help, str(getattr(settings, name)), default])
    text = (
        f"On {grid}, for x/c from {grid.x_min:g} to {grid.x_max:g} and y/c from {grid.y_min:g} to "
        f"{grid.y_max:g}, with a speed of sound of {study.snapshots.quantity.sound_speed:g} m/s. "
        + (f"Not the paper's: {', '.join(changed)}." if changed else "All are the paper's values.")
    )
    return Section("Settings", [text], tables=[("Every setting", rows)])
