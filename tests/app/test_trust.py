"""Decompose shows a shared clock, and Predict says how far to trust the model."""

import pytest

from tests.core.fronts.test_hard_fronts import runs


@pytest.mark.slow
def test_the_clock_the_expected_error_and_the_poor_stretches(visit, tmp_path):
    runs([1, 1.25, 1.5, 1.75]).to_netcdf(tmp_path / "runs.nc")
    user = visit("?tab=Data")
    user.upload("Upload CFD files", tmp_path / "runs.nc")
    user.sees("In use: runs.nc")
    user.click("Decompose")
    user.click("Moving frame")
    user.type("speed", 1.4)
    user.type("time", 0.5)
    user.settle()
    now = user.columns("clock-now")
    assert list(now["x"]) == [0.5] and now["y"][0] == pytest.approx(0.5 * 1.4 / 1.25, rel=0.2)
    user.click("Predict")
    user.sees("Expect an error of")
    user.wait_until(lambda: user.slider("time").poor, "poor stretches")
    assert max(end for _, end in user.slider("time").poor) > 0.6  # around the reflection
    user.click("Decompose")
    assert not user.slider("time").poor
