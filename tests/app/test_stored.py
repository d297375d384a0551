"""The dashboard on fields that stay on disk, and the suggested cases on the Errors tab."""

import numpy as np
import pytest
import xarray as xr

import msd_core as msd
from msd_core.fronts.files.field_store import write_field_store
from msd_core.stored.store import Store
from tests.large_fields import blasts


def test_a_store_shows_slices_and_is_fitted_only_when_asked(visit, tmp_path, monkeypatch):
    write_field_store(blasts((20, 22, 24), [1.0], np.linspace(0.1, 0.7, 5)), tmp_path / "big.zarr")
    batches, fill = [], Store.fill
    monkeypatch.setattr(Store, "fill", lambda *a: batches.append(a[1].name) or fill(*a))
    user = visit("?tab=Decompose", str(tmp_path / "big.zarr"))
    with user.changes("mollified-data"):
        user.type("time", 0.7)
    user.click("Moving frame")
    assert user.figure("frame").title.text == "Fit the model in Predict first"
    for tab in ("Modes", "Tune", "Errors", "Data"):
        user.click(tab)
        user.sees("msd fit --data big.zarr")
    user.click("Predict")
    user.sees("The model is not fitted")
    user.settle()
    assert not batches
    user.click("Fit the model")
    with user.changes("prediction-data"):
        user.type("time", 0.3)
    with user.changes("prediction-data"):
        user.type("Slice", 0.2)
    user.settle()
    assert "p" in xr.load_dataset(user.download("Download fields (NetCDF)"))
    count = len(batches)
    user.type("Kernel width", 0.1)
    user.sees("The model is not fitted")
    user.shows_no_failure()
    assert len(batches) == count > 0 and not user.columns("prediction-data")["image"]


@pytest.mark.parametrize("data", ["", "tube"])
def test_the_map_of_errors_has_a_star_for_each_suggested_case(visit, data):
    user = visit(f"?tab=Errors&report=maps&data={data}")
    user.data("map-test-model-next")
    stars = user.columns("map-test-model-next")
    assert len(stars["x"]) == 5
    if data:
        fields = msd.load_fields(data)
        suggested = msd.FrontModel().fit(fields.sel(case=fields.split == "train")).next_cases(5)
        assert sorted(stars["x"]) == pytest.approx(sorted(each["time"] for each in suggested))
