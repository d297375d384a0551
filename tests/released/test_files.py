"""Models written by release 33f03e9, and what it predicted with them. Never regenerate them."""

from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest

import msd_core as msd

FILES = Path(__file__).with_name("files")


@pytest.mark.parametrize("saved_again", [False, True])
@pytest.mark.parametrize("path", sorted(FILES.glob("*.nc")), ids=lambda path: path.stem)
def test_a_released_model_predicts_what_it_did(tmp_path, path, saved_again):
    model = msd.load_model(path)
    if saved_again:
        msd.save_model(model, tmp_path / "again.nc")
        model = msd.load_model(tmp_path / "again.nc")
    prediction = model.predict(4.4, 0.875)
    found = {
        "cp": prediction.cp,
        "mollified": prediction.mollified / prediction.scale,
        "loads": astuple(prediction.loads),
        "presence": list(prediction.presence.values()),
    }
    if "bands" in path.stem:
        band = model.band(prediction, 0.8)
        numbers = [band.expected_error, *np.ravel(list(band.shocks.values()))]
        found |= {"band": band.cp, "surface": band.surface_cp, "numbers": numbers}
    with np.load(FILES / "expected.npz") as expected:
        for name, values in found.items():
            np.testing.assert_allclose(values, expected[f"{path.stem}.{name}"], atol=2e-5)
