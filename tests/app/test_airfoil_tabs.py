"""What each tab of an airfoil does when its controls are used."""

import pytest

import msd_core as msd
from msd_app.widgets.table import Table
from tests.quick import present
from tests.synthetic import rae2822_part

DECOMPOSE, PREDICT = "?tab=Decompose", "?tab=Predict&alpha=2&mach=0.86"


@pytest.mark.slow
def test_the_thresholds_change_the_map_and_reset_puts_it_back(visit_part):
    user = visit_part(DECOMPOSE)
    original = user.data("cases-0")
    with user.changes("cases-0", "indicator-trace", "density-data", "weight-frames"):
        user.move("Score floor", 0.8)
    user.click("Reset to the paper's values")
    user.wait_for("cases-0", original)
    assert user.slider("Score floor").value == 0.0625


@pytest.mark.slow
def test_extremes_give_a_plain_message(visit):
    user = visit(DECOMPOSE)
    user.type("Kernel width", 0.001)
    user.sees("narrower than a grid cell")
    user.type("Score floor", 0.9)
    assert user.slider("Saturation").value == 0.9
    user.type("Peak test", 7)
    user.sees("No shock is detected")
    user.click("Modes")
    user.sees("No sector has 3 aligned snapshots")
    user.click("p* I")
    user.click("Predict")
    user.data("prediction-data")


@pytest.mark.slow
def test_modes_follow_the_energy_and_the_chosen_mode(visit_part):
    user = visit_part("?tab=Modes")
    with user.changes("mode-data"):
        user.type("Mode", 3)
    user.click("p* II")
    user.data("aligned-mode-data")
    user.click("Mollified p̃")
    user.type("Mode", 12)
    with user.changes("spectrum-ranks"):
        user.move("POD energy", 0)
    user.settle()
    number = int(user.slider("Mode").value)
    assert number < 12 and f"{number} of {number}" in user.figure("mode").title.text
    user.sees("The likely cause is your choice of POD energy = 0.9.")
    user.click(user.control("Go back to POD energy").label)
    assert user.slider("POD energy").value == 0.999


@pytest.mark.slow
def test_predict_is_continuous_and_shows_errors_for_a_test_case(visit_part):
    user = visit_part(PREDICT)
    with user.changes("prediction-data", "standard-data"):
        user.type("Mach number", 0.859)
    user.sees("no CFD case here")
    user.click("Flip")
    assert user.figure("prediction").title.text == "Nearest case"
    user.click("Flip")
    with user.changes("prediction-error-data"):
        user.click("Nearest test case")
    user.sees("a test case, which no model has seen")
    user.sees("Drag counts")
    assert user.data("predict-surface-CFD") and user.data("predict-surface-shocks")
    user.move("Mach number", 1)
    user.sees("outside the training cases")


@pytest.mark.slow
def test_a_refit_marks_plots_stale_keeps_them_live_and_the_newest_wins(visit_part, switches):
    user, other = visit_part(PREDICT), visit_part(PREDICT)
    original = other.data("prediction-data")
    user.wait_for("prediction-data", original)
    with present(switches / "gate"):
        user.type("Kernel width", 0.031)
        assert user.is_stale()
        with user.changes("prediction-data"):
            user.type("Angle of attack", 3)
        user.type("Kernel width", 0.12)
    user.settle()
    assert not user.is_stale()
    assert other.data("prediction-data") == original
    other.type("Angle of attack", 3)
    other.type("Kernel width", 0.12)
    other.wait_for("prediction-data", user.data("prediction-data"))


def test_updating_the_controls_starts_no_job(visit):
    user = visit(DECOMPOSE)
    user.settle()
    session = user.page._session
    session.jobs.cancel_all()
    session.update_controls()
    assert not session.jobs.is_busy()
    session.start_checks()
    assert session.jobs.is_running("current")


@pytest.mark.slow
def test_tune_follows_sigma_and_the_thresholds(visit_part):
    user = visit_part("?tab=Tune")
    with user.changes("width-mollified-2", "width-mollified-kernel"):
        user.type("Kernel width", 0.0375)
    user.sees("support radius is 0.163")
    user.click("Thresholds")
    user.sees("0 have flipped")
    user.data("scores-nodes")
    with user.changes("presence-I"):
        user.type("Score floor", 0.15)
    user.data("flips-lost")
    user.click("Alternatives")
    for label, option in (("Kernel", "Gaussian"), ("Field split here", "Local Mach number")):
        with user.changes("alternative-sharp-data"):
            user.choose(label, option)
    user.sees("kernel = gaussian")


@pytest.mark.slow
def test_a_sweep_arrives_point_by_point_and_can_be_cancelled_and_applied(visit_part):
    user = visit_part("?tab=Tune&bench=sweeps&s1=0.45&sigma=0.012")
    user.click("Run sweep")
    user.sees("Running, 3 of 1")
    assert user.control("Apply the recommended").disabled
    user.click("Cancel")
    user.sees("Cancelled")
    assert 3 <= len(user.columns("sweep-rel_l2-trials")["x"]) < 10
    user.click("Apply the recommended")
    assert (now := user.slider("Kernel width").value) != 0.012
    assert user.columns("sweep-rel_l2-current")["x"][0] == pytest.approx(now)
    user.click("Pin and compare")
    user.wait_until(lambda: any("changed" in row for row in user.rows()))
    with user.changes("compare-map-data"):
        user.click("Pin the current settings")
    user.settle()
    assert not any("changed" in row for row in user.rows())


@pytest.mark.slow
def test_errors_has_every_report_and_a_case_opens_in_predict(visit_part):
    user = visit_part("?tab=Errors")
    user.data("histogram-test-Refined model")
    user.sees("from another database")
    assert len(user.columns("ranking-lost by POD")["top"]) == 3  # the spline has no POD
    user.click("Shock features")
    for source in (
        "centroid-Standard POD",
        "position-medians",
        "detections-Standard POD",
        "jump-Standard POD",
    ):
        user.data(source)
    user.click("Rank and cost")
    user.sees("Median time to predict")
    user.click("Maps")
    user.data("map-test-difference-data")
    user.tap("map-train-model", 0.8, 5)
    user.sees("α = 5.00°, M∞ = 0.800: a training case")
    user.click("Worst field")
    user.sees("a test case")
    worst = user.slider("Mach number").value
    user.click("Loads")
    user.click("Errors")
    user.click("Cases")
    user.settle()
    ((header, *rows),) = (each.rows for each in user.shown(Table) if each.active)
    column = [text for text, _ in header].index("Paper's model: relative L2")
    cells = max((row for row in rows if ["test", "test"] in row), key=lambda row: row[column][1])
    assert f"{worst:.3f}" in " ".join(text for text, _ in cells)
    user.click_row("test")
    user.sees("a test case, which no model has seen")


@pytest.mark.slow
def test_the_refined_model_has_frames_modes_bands_and_loads(visit_part):
    user = visit_part(PREDICT)
    with user.changes("prediction-data", "predicted-sharp-frames"):
        user.click("Refined model")
    user.click("Error bars")
    user.sees("field, near shocks")
    assert user.data("next-cases") and user.data("expected-data")
    with user.changes("band-data", "band-surface-band"):
        user.click("Nearest test case")
    user.click("Loads")
    user.sees("Upper shock, chords")
    with user.changes("lift-up-Refined model"):
        user.type("Mach number", 0.7)
    user.click("Modes")
    user.click("p* lower")
    user.data("aligned-mode-data")


@pytest.mark.slow
def test_uncertainty_shows_the_wall_and_a_histogram_of_each_load(visit_part):
    user = visit_part("?tab=Predict&output=uncertainty&alpha=2&mach=0.75")
    user.sees("256 draws.")
    with user.changes("uncertain-loads-Refined model", "uncertain-loads-Standard POD"):
        user.click("drag")
    assert sum(user.columns("uncertain-loads-Refined model")["top"]) == 256
    with user.changes(
        "uncertain-refined-std-data",
        "uncertain-band-refined band",
        "uncertain-density-Refined model",
    ):
        user.move("Spread of M∞", 0.5)


@pytest.mark.slow
def test_one_button_matches_a_measurement_and_its_verdict_goes_when_untrue(visit_part, tmp_path):
    snapshots = msd.to_grid(rae2822_part(), msd.Grid(60, 60)).train
    case = snapshots[snapshots.nearest(2, 0.76)]
    rows = (f"{x:.5f},{cp:.4f}" for x, cp in zip(case.wall.x[::4], case.wall.cp[::4], strict=True))
    (path := tmp_path / "taps.csv").write_text("\n".join(["x/c,Cp", *rows]))
    user = visit_part("?tab=Data&alpha=1&mach=0.7")
    user.upload("Upload measured Cp", path)
    user.click("Match α and M∞ to the measurement")
    user.sees("mean misfit in Cp goes from 0.")
    assert user.address.items() >= {"tab": "Predict", "model": "refined"}.items()
    found = [user.slider(label).value for label in ("Angle of attack", "Mach number")]
    assert found == pytest.approx(list(case.case.condition.values()), abs=0.01)
    user.move("Mach number", 0.2)
    assert "mean misfit" not in user.text()


def test_a_failed_redraw_is_shown_and_made_good(visit, switches, caplog):
    user = visit("?tab=Predict&alpha=2&mach=0.79")
    with user.changes("prediction-data"):
        with present(switches / "fault"):
            user.type("Angle of attack", 1.3)
            user.sees("This could not be drawn (ZeroDivisionError)")
            user.sees("Not available for this data")
            user.click("Modes")
            assert "Nearest test case" not in user.text()
        user.click("Predict")
    user.settle()
    assert "could not be drawn" not in user.text() and not user.is_stale()
    assert "ZeroDivisionError: planted" in caplog.text
