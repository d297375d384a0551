"""What the views say and draw is true. They run without a browser."""

import io
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from bokeh.models import ColumnDataSource

import msd_core as msd
from msd_app.airfoil_session import AirfoilSession
from msd_app.belongings import MeasuredFile
from msd_app.field_session import FieldSession
from msd_app.host import Host
from msd_app.jobs import Job
from msd_app.plots.chart import Chart
from msd_app.score import LiveScore
from msd_app.views.airfoil import matching
from msd_app.views.airfoil.uncertainty import Uncertainty as OnAirfoil
from msd_app.views.fields.decompose import DecomposeView
from msd_app.views.fields.uncertainty import Uncertainty
from msd_app.widgets.figure_pane import FigurePane
from msd_app.widgets.text import Text
from msd_core.airfoil.importing.curves import read_measurements
from msd_core.study.opening import open_study
from msd_core.support.input_file import InputFile
from msd_core.teaching.matching import match_flight
from tests.solver_files import write

from .test_lesson import JobsAtOnce


def session_on(study, **values):
    kind = AirfoilSession if hasattr(study, "snapshots") else FieldSession
    state = kind.state_type(study)
    state.set_all(values)
    return kind(state, state.settings, Host(JobsAtOnce(), lambda: None, *[None] * 5))


def shown(view):
    view.refresh()
    return view


def figure(view, name):
    return next(each.plot for each in view.layout.select(FigurePane) if each.plot.name == name)


def data(view, name):
    plots = (each.plot for each in view.layout.select(FigurePane))
    (source,) = (s for plot in plots for s in plot.select(type=ColumnDataSource, name=name))
    return {key: np.asarray(column) for key, column in source.data.items()}


def text(view):
    return "\n".join(each.text for each in view.layout.select(Text))


def taps_of(snapshot, folder, change=lambda cp: cp):
    rows = zip(snapshot.wall.x[::4], change(snapshot.wall.cp[::4]), strict=True)
    path = write(folder / "taps.csv", "\n".join(["x/c,Cp", *(f"{x},{cp}" for x, cp in rows)]))
    return read_measurements(InputFile.of(path))[0]


@pytest.fixture(scope="module")
def wing(private_cache):
    return open_study("wing")


@pytest.mark.slow
@pytest.mark.parametrize("span", [0.3, 0.65])
def test_each_shock_of_a_wing_has_an_area_of_one_along_the_chord(wing, span):
    view = shown(Uncertainty(session_on(wing, alpha=3, mach=0.85, msd_span=span)))
    upper, lower = (data(view, f"uncertain-density-Front model{s}") for s in ("", ", lower side"))
    assert (np.diff(upper["x"]) >= 0).all() and not lower["y"].any()
    assert np.trapezoid(upper["y"], upper["x"]) == pytest.approx(2, abs=0.35)  # the λ's two legs


def test_a_wings_pictures_name_their_side_and_its_shock_stands_out(wing):
    view = shown(DecomposeView(session_on(wing, alpha=3, mach=0.84)))
    assert "α = 3°, M∞ = 0.84" in text(view) and figure(view, "whole").title.text == "p: Cp"
    assert "upper side" in figure(view, "sharp").xaxis.axis_label
    picture, is_on_wing = data(view, "indicator-data"), ~view.session.canvas().is_blank
    assert 0.01 < (picture["image"][0] * picture["step"][0] > 0.5)[is_on_wing].mean() < 0.25
    view.state.msd_side = "lower"
    assert "lower side" in figure(shown(view), "sharp").xaxis.axis_label


def test_uncertainty_holds_its_colours_in_a_drag_and_downloads_what_it_shows(bundled, tmp_path):
    def top():
        return figure(shown(view), "uncertain-refined-std").below[-1].color_mapper.high

    session = session_on(bundled, tab="Predict", alpha=2, mach=0.75, msd_spreads="0,0.001")
    taps = taps_of(bundled.snapshots[0], tmp_path)
    session.belongings.measured = MeasuredFile("taps.csv", [taps], taps)
    view = OnAirfoil(session)
    narrow = top()
    session.hold(True)
    session.state.msd_spreads = "0,0.02"
    assert top() == narrow
    session.hold(False)
    assert top() > narrow
    assert data(view, "uncertain-band-measured")["y"] == pytest.approx(taps.cp)
    saved = xr.load_dataset(io.BytesIO(session.statistics_bytes()), engine="h5netcdf")
    assert (saved.model, saved.sizes["draw"]) == ("refined", 256)
    assert float(saved.mach.std()) == pytest.approx(0.02, rel=0.05)
    for name, ending in (("Refined model", ""), ("Standard POD", "_standard")):
        drawn = data(view, f"uncertain-band-{name}")["y"]
        assert drawn == pytest.approx(saved[f"wall_cp_mean{ending}"][: len(drawn)])
        assert f"{name}: mean {float(saved[f'lift{ending}'].mean()):.4f}, std. dev." in text(view)
    assert " 0%" not in text(view)


def test_a_poor_match_names_the_button_that_helps_and_a_good_one_explains_its_range(
    bundled, tmp_path
):
    def verdict(taps):
        start = {"alpha": 1.0, "mach": 0.7}
        return matching._verdict(match_flight(bundled, taps, msd.Settings(), start))

    case = bundled.snapshots[bundled.snapshots.nearest(4, 0.74)]
    taps = taps_of(case, tmp_path)
    assert "α = 4.0" in verdict(taps) and "± is one standard deviation" in verdict(taps)
    upside_down = verdict(replace(taps, is_flipped=not taps.is_flipped))
    assert "Press “Flip the sign”" in upside_down and "±" not in upside_down
    noise = verdict(taps_of(case, tmp_path, lambda cp: 3 * np.sin(40.0 * np.arange(len(cp)))))
    assert "Neither their sign" in noise and "Add cases" not in noise


@pytest.mark.parametrize("limits", [(-7, 24), (1, -1)])
def test_given_limits_give_way_to_a_curve_and_then_return(limits):
    chart = Chart("any", "", "x", "y", y_range=limits)
    line, span = chart.line("curve", "black"), chart.figure.y_range
    line.show([0, 1], [-30.0, 50.0])
    assert min(span.start, span.end) <= -30 and max(span.start, span.end) >= 50
    assert (span.start < span.end) == (limits[0] < limits[1])
    line.show([0, 1], [0.0, 0.5])
    assert (span.start, span.end) == limits


def test_no_check_of_a_field_model_starts_before_its_first_fit_is_done(wing):
    session, fit = session_on(wing), Job(running=True)
    session.may_work_ahead, session.models = True, lambda: fit
    score = LiveScore(session)
    session.start_checks()
    assert not session.jobs.done and not session.suspects()
    fit.running = False
    session.trial = lambda *_: Job(error="planted")
    session.start_checks()
    session.update_controls()
    assert "planted" in text(score)
