"""The front model on the step against POD with scikit-learn's processes, and how it grows."""

import resource
import statistics
import warnings

import numpy as np
import psutil

from msd_core import FrontModel, load_fields
from msd_core.saved.model_file import model_to_bytes
from tests.moving_fronts import circles

from .library import Baseline, prediction_times
from .timing import duration, faster, header, in_a_new_process, median_seconds, row, seconds

FIELDS = "density", "pressure"
# Times, heights and nodes: then ten times the cases, and ten times the nodes.
SIZES = [(8, 8, (100, 120)), (32, 20, (100, 120)), (8, 8, (316, 380))]


class Baselines:
    def __init__(self, train):
        points = np.c_[train.mach, train.time]
        fields = (train[name].values[:, train[name][0].notnull()] for name in FIELDS)
        self.models = [Baseline(each, points) for each in fields]

    def predict(self, *query):
        return [each.predict(*query) for each in self.models]


class ByPosition:
    def __init__(self, model):
        self.predict = lambda mach, time: model.predict(mach=mach, time=time)


def measure(times, heights, shape):
    warnings.simplefilter("ignore")
    FrontModel().fit(circles()).predict(time=0.1)  # loads the compiled code
    before = psutil.Process().memory_info().rss
    data, model = circles(times, np.linspace(1, 2, heights), shape), FrontModel()
    fit = seconds(lambda: model.fit(data, progress=False))
    predict = median_seconds(
        lambda t: model.predict(time=t, height=1.4), np.linspace(0.01, 0.2, 20)
    )
    return fit, predict, 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before


def run():
    data = load_fields("step")
    train, test = (data.sel(case=data.split == name) for name in ("train", "test"))

    def fit(cases=train, **settings):
        return FrontModel(**settings).fit(cases, progress=False)

    model, baseline = fit(), Baselines(train)  # also compiles
    # Data that differ by a hair have nothing cached. The two take turns, so that drift hits both.
    anew = [train.assign(density=train.density + 1e-4 * k) for k in (1, 2, 3)]
    rounds = [(seconds(fit, each), seconds(Baselines, each)) for each in anew]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    header("Work", "Ours", "Baseline", "Faster by", "At least")
    faster("Fit, nothing cached", ours, theirs, 1)
    fit()
    for label, name, values in (
        ("σ", "sigma", (0.1, 0.2, 0.3)),
        ("a threshold", "s1", (0.03, 0.05, 0.1)),
    ):
        took = median_seconds(lambda value, name=name: fit(**{name: value}), values)
        faster(f"Refit after {label}", took, theirs, 15)
    faster(
        "Predict",
        *prediction_times([ByPosition(model), baseline], np.c_[test.mach, test.time].tolist()),
        4,
    )
    size = len(model_to_bytes(model)) / sum(4 * train[name].size for name in FIELDS)
    print(f"\nA saved model is {size:.2f} times its training fields in float32.\n")
    header("Cases", "Nodes", "Fit", "Predict", "Peak memory")
    base = None
    for times, heights, shape in SIZES:
        costs = in_a_new_process(measure, times, heights, shape)
        base, shown = (
            base or costs,
            (duration(costs[0]), duration(costs[1]), f"{costs[2] / 1e6:.0f} MB"),
        )
        cells = (f"{text} ({a / b:.1f}×)" for text, a, b in zip(shown, costs, base, strict=True))
        row(times * heights, f"{np.prod(shape):,}", *cells)
