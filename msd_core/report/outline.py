"""What the report says and shows, in order. The study supplies the figures and the labels."""

from typing import Any

from ..figures.base import Section
from ..figures.choice import figures_of
from ..metric_names import metric_label
from ..numerics.suspects import suspects_warning
from ..plot import cases, errors, words
from ..study.base import CaseScores, Study

_MOST_NOTES, _LONGEST_NOTE = 200, 2000
_SUBSETS = {"train": "training cases", "test": "test cases"}
_CAVEATS = {
    "test": "No model has seen a test case.",
    "train": (
        "This data has no test cases. Errors on training cases flatter every model, and a "
        "spline passes through them exactly."
    ),
}
_BASELINES = (
    "Standard POD is proper orthogonal decomposition with a regression of its coefficients. "
    "The plain spline goes straight through the solver's values."
)
_POD_PART = "POD's part of an error is what is left with exact coefficients."
_SPECTRA = (
    "The faster a spectrum falls, the fewer modes a field needs. p is the field, p̃ the same with "
    "its jumps spread, and p* the sharp rest, aligned in a frame that moves with them."
)


def outline(study: Study[Any], settings: Any) -> dict[str, Any]:
    """Return the values that the page's template asks for."""
    subset, (width, height) = study.judged_subset, figures_of(study).size()
    scores = {name: study.scores(name, settings, subset) for name in study.compared_models}
    chosen = scores[study.best_model].typical_and_worst()
    before_slider = [
        Section("The data", [study.dataset.summary(), *_notes(study)], figures_of(study).data()),
        _errors(study, settings, scores),
        _case(study, settings, "A typical case", chosen["typical"]),
        _case(study, settings, "The worst case", chosen["rel_l2"]),
    ]
    spectra, ranks = figures_of(study).spectra(settings)
    after_slider = [Section("Spectra", [_SPECTRA], spectra, [ranks]), _settings(study, settings)]
    return {
        "name": study.dataset.name,
        "legend": study.labels.legend,
        "feature": study.labels.feature,
        "width": width,
        "height": height,
        "sections": {"before": before_slider, "after": after_slider},
        "sweep": figures_of(study).sweep(settings),
    }


def _notes(study: Study[Any]) -> list[str]:
    """Return the warnings and notes on the data, cut short where they would swamp the page."""
    doubts = suspects_warning(study.suspects(), "leave them out")
    notes = filter(None, dict.fromkeys([doubts, *study.dataset.notes, *study.remarks()]))
    shown = [each if len(each) <= _LONGEST_NOTE else each[:_LONGEST_NOTE] + "…" for each in notes]
    if len(shown) > _MOST_NOTES:
        shown[_MOST_NOTES:] = [f"{len(shown) - _MOST_NOTES} more notes are in the dataset."]
    return shown


def _errors(study: Study[Any], settings: Any, scores: dict[str, CaseScores]) -> Section:
    subset, best, labels = study.judged_subset, study.best_model, study.labels
    pod_errors = {name: study.pod_errors(name, settings, subset) for name in study.pod_models}
    paragraphs = [
        study.warning(best, settings),
        _CAVEATS[subset],
        f"{_BASELINES} {labels.models}",
        f"{labels.metrics} {_POD_PART}" if pod_errors else labels.metrics,
    ]
    label, space = metric_label(study.solver_metric, study), scores[best].space
    samples = {name: getattr(each, study.solver_metric) for name, each in scores.items()}
    title, scale = f"{words.MODELS[best]}: {label}", cases.magnitude_scale(label, samples[best])
    figures = [
        errors.ranking(scores, labels.mean_errors, pod_errors),
        errors.histogram(samples, "Errors against the solver", label),
        cases.value_map(space, samples[best], space.map_axes(), title, scale),
    ]
    caption = f"Mean errors against the solver's own values, on the {_SUBSETS[subset]}"
    tables = [(caption, figures_of(study).solver_table(scores))]
    # A winner on training cases would mislead.
    verdict = words.verdict(scores, _SUBSETS[subset]) if subset == "test" else ""
    return Section("Errors", list(filter(None, paragraphs)), figures, tables, verdict)


def _case(study: Study[Any], settings: Any, title: str, case: int) -> Section:
    space = study.subset(study.judged_subset).space
    condition = space.describe(space.points[case])
    text = f"{condition}, chosen by the {study.best_model} model's {study.l2_name} error."
    return Section(title, [text], figures_of(study).case(settings, study.judged_subset, case))


def _settings(study: Study[Any], settings: Any) -> Section:
    rows = [["Setting", "Meaning", "Value", f"{study.labels.default_heading}, if other"]]
    used, completed, defaults = (
        study.as_used(settings),
        study.completed(settings),
        study.default_settings,
    )
    for name, spec in used.specs().items():
        default = getattr(defaults, name)
        is_changed = getattr(completed, name) != default
        rows.append(
            [
                name,
                spec.help,
                _spelled(getattr(used, name)),
                _spelled(default) if is_changed else "",
            ]
        )
    return Section("Settings", [study.describe_setup(settings)], tables=[("Every setting", rows)])


def _spelled(value: Any) -> str:
    return f"{value:.8g}" if isinstance(value, float) else str(value)
