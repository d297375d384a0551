"""What a user feels: a slider event to its painted frame."""

import tempfile
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from msd_core import Settings, load_dataset, load_fields
from msd_core.fronts.drawing.canvas import canvas_of
from msd_core.study.airfoil import AirfoilStudy
from msd_core.teaching import field_views
from tests.browser.harness import Tab, chromium, free_port, panel_serve, running
from tests.moving_fronts import study_of

from .timing import header, within

PAGES = Path(__file__).with_name("pages")
MACHS = [0.72, 0.76, 0.8, 0.84, 0.86, 0.88, 0.82, 0.78]
# Of each set of fields: what is held fixed, the parameter that moves, and its values.
FIELDS = {
    "step": ({"mach": 2.9}, "time", [0.8, 1.3, 1.8, 2.3, 3.3, 3.8, 2.8, 1.6]),
    "wing": ({"alpha": 3}, "mach", [0.73, 0.76, 0.8, 0.85, 0.89, 0.86, 0.82, 0.77]),
    "bubble": ({"mach": 1.7}, "time", [0.12, 0.2, 0.28, 0.37, 0.48, 0.4, 0.32, 0.22]),
}
ROUNDS = 4

# Milliseconds from an action to the last repaint that it causes.
LATENCY = """async ([element, value]) => {
  const plots = [...Bokeh.index.all_views()].filter((view) => view.repainted)
  let painted = null
  const note = () => { painted = performance.now() }
  for (const plot of plots) plot.repainted.connect(note)
  const start = performance.now()
  if (element) {
    element.value = value
    element.dispatchEvent(new Event("input"))
  } else {
    Bokeh.documents[0].get_model_by_name("slider").value = value
  }
  while (painted === null || performance.now() - painted < 200) {
    await new Promise((resolve) => setTimeout(resolve, 50))
  }
  for (const plot of plots) plot.repainted.disconnect(note)
  return painted - start
}"""


def bare_server(frames, folder, *options):
    """Serve the bare page with these images (frame, image, y, x)."""
    np.save(path := f"{folder}/frames.npy", np.array(frames, dtype=np.float32))
    port = free_port()
    where = f"--address 127.0.0.1 --port {port} --allow-websocket-origin localhost:{port}"
    command = ["bokeh", "serve", str(PAGES / "bare.py"), *where.split(), "--args", path, *options]
    return running(command, port, "bare")


def latencies(browser, tab, frames, label="Mach number", values=MACHS):
    """Medians for our page and the bare one. They take turns, so that drift hits both alike."""
    with tempfile.TemporaryDirectory() as folder, bare_server(frames, folder) as server:
        bare, slider = Tab(browser, server.url), tab.slider(label).element_handle()
        bare.data("first")
        tab.page.wait_for_timeout(3000)
        tab.settle()
        pairs = [
            (tab.page.evaluate(LATENCY, [slider, mach]), bare.page.evaluate(LATENCY, [None, k]))
            for k, mach in enumerate(values * ROUNDS, start=1)
        ]
        bare.page.close()
        return np.median(pairs, axis=0) / 1000


def pushed_images():
    """What Decompose and Predict send for each Mach number."""
    study, decomposed, predicted = AirfoilStudy(load_dataset()), [], []
    models = [study.model(name, Settings()) for name in ("standard", "paper")]
    for mach in MACHS:
        case = study.snapshots.nearest(2, mach)
        parts, snapshot = study.decompose(case, Settings()), study.snapshots[case]
        fields = np.array([parts.values, parts.mollified, parts.sharp]) / snapshot.scale
        decomposed.append([*fields, parts.indicator, parts.weight, parts.split.densities().sum(0)])
        standard, paper = (model.predict(2, mach) for model in models)
        cps = snapshot.cp, standard.cp, paper.cp
        sharp = paper.cp - paper.mollified / paper.scale
        predicted.append([*cps, sharp, cps[1] - cps[0], cps[2] - cps[0]])
    return decomposed, predicted


def images_of_fields(data, fixed, moving, values):
    """What Decompose and Predict send for each value of the parameter `moving`."""
    study = study_of(load_fields(data))
    settings, canvas = study.default_settings, canvas_of(study.cases)
    fits, decomposed, predicted = {n: study.fit(n, settings) for n in ("standard", "front")}, [], []
    for value in values:
        case = study.nearest(condition := fixed | {moving: value})
        parts = [each[0] for each in study.parts(case, settings).values()]
        found, sharp = field_views.predicted(fits, 0, condition, canvas)
        shown = parts[0], *found.values(), found["standard"] - found["front"], sharp
        parts.append(field_views.schlieren(study, 0, parts[0]))
        decomposed.append([field_views.drawn(canvas, each) for each in parts])
        predicted.append([field_views.drawn(canvas, each) for each in shown])
    return {"Decompose": decomposed, "Predict": predicted}


def run():
    header("Work", "Ours", "Baseline", "Ratio", "At most")
    decomposed, predicted = pushed_images()
    pages = [("Decompose", "?tab=Decompose", decomposed, ())]
    pages += [
        (f"Predict with `{name}`", f"?tab=Predict&model={name}", predicted, ())
        for name in ("paper", "refined")
    ]
    pages += [("Predict without the overlay patch", "?tab=Predict", predicted, ["overlay"])]
    with chromium() as browser, panel_serve() as server:
        for label, query, frames, skipped in pages:
            tab = Tab(browser, server.url + query, skipped=skipped)
            took = latencies(browser, tab, frames)
            within(f"M∞ slider to painted frame, {label}", *took, None if skipped else 1.25)
            tab.page.close()
        for data, (fixed, moving, values) in FIELDS.items():
            for view, frames in images_of_fields(data, fixed, moving, values).items():
                query = urlencode({"data": data, "tab": view, **fixed, moving: values[-1]})
                tab = Tab(browser, f"{server.url}?{query}")
                label = "M∞" if data == "wing" else moving
                took = latencies(browser, tab, frames, label, values)
                within(f"Slider of {moving} to painted frame, {view} on the {data}", *took, 1.5)
                tab.page.close()
