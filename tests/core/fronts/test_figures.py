"""Figures and the report, read back from Bokeh's models."""

import io

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Axis, NoOverlap
from PIL import Image

import msd_core as msd
from msd_core.figures.animation import animation_bytes
from msd_core.plot import look, theme
from msd_core.report import report_bytes
from msd_core.study.fields import FieldSet, FieldStudy
from tests.moving_fronts import circles, study_of


def titles(layout):
    return [look.bokeh_plot(each).state.title.text for each in layout]


def test_a_split_and_a_prediction_show_their_own_values(circle_model):
    case = circles().isel(case=3)
    case.p.attrs["units"] = "m^{2}"
    parts = circle_model.split(case)
    images = [
        each.dimension_values(2, flat=False)
        for each in msd.plot.show(parts).traverse(specs=[hv.Image])
    ]
    np.testing.assert_allclose(images, parts.to_array(), atol=1e-6)
    shown = msd.plot.show(circle_model.predict(time=0.5), against=case)
    assert titles(shown)[::3] == ["p: time = 0.5 (extrapolated)", "Its error against the solver"]
    assert titles(msd.plot.show(case))[0].startswith("p (m^{2})")


@pytest.mark.slow
def test_data_models_scores_and_trials(tube):
    model, train, test = tube
    assert titles(msd.plot.show(train, field="pressure"))[:2] == [
        "65 cases",
        "pressure: p_left = 0.6, time = 0.08",
    ]
    assert titles(msd.plot.show(model, ensemble="aligned", mode=2))[3].startswith("Mode 2 of")
    assert titles(msd.plot.show(msd.evaluate(model, test)))[1] == "Front model: centred L2"
    trials = [msd.cross_validate(train, msd.FrontSettings(sigma=each)) for each in (0.02, 0.1)]
    assert titles(msd.plot.show(trials))[:2] == ["Estimated centred L2", "Estimated MAE"]
    with pytest.raises(msd.MsdError, match="no case 65"):
        msd.plot.show(train, case=65)


@pytest.mark.slow
def test_a_report_keeps_names_as_text():
    name = "</script><b>p"
    study = study_of(circles(shape=(32, 40)).rename(p=name), name)
    page = report_bytes(study, msd.FrontSettings()).decode()
    assert name not in page and "&lt;/script&gt;&lt;b&gt;p" in page and "no test cases" in page


def test_an_animation_has_a_colour_bar_and_tells_greek_letters_apart():
    def first_frame(name):
        study = FieldStudy(FieldSet.of(circles().rename(p=name), "circles"))
        point, along = study.cases.space.points[0], study.cases.space.names[-1]
        content = animation_bytes(study, study.default_settings, 0, point, along)
        return np.asarray(Image.open(io.BytesIO(content)).convert("RGB"))

    rho, gamma = first_frame("ρ"), first_frame("γ")
    assert (rho != gamma).any()  # a font without them draws the same box for both
    colours = {"#{:02x}{:02x}{:02x}".format(*pixel) for pixel in rho[-15]}
    assert colours >= {each.lower() for each in theme.SEQUENTIAL[::4]}


def test_tick_labels_that_would_overprint_are_left_out(circle_model):
    figure = look.bokeh_plot(msd.plot.show(circle_model.predict(time=0.1))).state
    axes = list(figure.select({"type": Axis}))
    assert axes and all(isinstance(each.major_label_policy, NoOverlap) for each in axes)
