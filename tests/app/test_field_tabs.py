"""What the tabs do on fields without an airfoil."""

import pytest
from PIL import Image

import msd_core as msd
from tests.moving_fronts import error
from tests.quick import present


def test_predict_opens_on_a_test_case_and_exports_an_animation(visit):
    user = visit("?data=tube&tab=Predict")
    user.sees("a test case, which no model has seen")
    user.settle()
    user.click("Flip")
    assert user.columns("prediction-data")["y"] == pytest.approx(
        user.columns("reference-data")["y"]
    )
    user.click("Make an animation")
    with Image.open(user.download("Download it (GIF)")) as animation:
        assert animation.n_frames > 50
    user.click("Error bars")
    user.sees("% of the solver's values")
    saved = msd.load_fields(user.download("Download fields (NetCDF)"))
    for name, source in (("density", "band-prediction-data"), ("density_band", "band-width-data")):
        assert user.columns(source)["y"] == pytest.approx(saved[name].values, abs=1e-5)
    assert error(saved.density, saved.density_reference) < error(
        saved.density_standard, saved.density_reference
    )
    user.type("time", 0.9)
    user.sees("this is extrapolation")


@pytest.mark.slow
def test_the_tuner_and_the_errors_of_the_tube(visit):
    user = visit("?data=tube&tab=Tune&bench=sweeps&sigma=0.002")
    user.click("Run sweep")
    user.sees("Done, ")
    user.click("Apply the recommended")
    user.sees("Applied: a gain of")
    assert user.slider("Kernel width").value > 0.004
    user.click("Reset to the defaults")
    for label in ("Thresholds", "Pin and compare", "Errors", "Maps", "Cases", "Summary"):
        user.click(label)
        user.shows_no_failure()
        titles = " ".join(str(each.title.text) for each in user.figures())
        assert "elative L2" not in user.text() + titles  # which is the airfoil's norm
    user.sees("Front model wins on the test cases: its centred L2 of")
    user.click("Cases")
    in_errors = user.click_row("test")[4]
    user.settle()
    assert next(row for row in user.rows() if "Front model" in row)[-1] == in_errors


@pytest.mark.slow
def test_a_sweep_does_not_hold_up_another_visitors_animation(visit, switches):
    user, other = visit("?tab=Tune&bench=sweeps"), visit("?data=tube&tab=Predict")
    other.settle()
    with present(switches / "sweep-gate"):
        user.click("Run sweep")
        user.sees("Running the first trial")
        other.click("Make an animation")
        assert other.download("Download it (GIF)").stat().st_size
        user.click("Cancel")
