"""The dashboard on a wing, a volume and a shape that changes."""

import numpy as np
import pytest
from playwright.sync_api import expect

import msd_core as msd
from tests import moving_shapes as shapes

from .test_data import upload
from .test_sharing import download


def open_upload(visit_small, data, path):
    data.to_netcdf(path, engine="h5netcdf")
    tab = visit_small("?data=tube&tab=Data", fresh=True)
    upload(tab, "Upload CFD files", path)
    tab.sees(f"In use: {path.name}")
    return tab


def test_the_wing_from_its_lesson_to_a_dragged_section_and_its_loads(visit):
    tab = visit("?step=10", fresh=True)
    tab.click("Front model")
    with tab.changes("beyond-front-data", "beyond-standard-data"):
        tab.click("Show me")
    tab.sees("✓ Right.")
    tab.click("Open this flow in Predict")
    tab.sees("a test case, which no model has seen")
    tab.settle()
    start, end = tab.point("prediction", 0.7, 0.8), tab.point("prediction", 0.5, 0.3)
    tab.page.mouse.move(*start)
    tab.page.mouse.down()
    with tab.changes("predict-section-Front model"):
        tab.page.mouse.move(*end, steps=4)
    tab.page.mouse.up()
    tab.settle()
    assert tab.evaluate("prediction-cut", "m.data.y[0]") == pytest.approx(0.3, abs=0.03)
    assert tab.evaluate("predict-section", "m.y_range.start > m.y_range.end")
    saved = msd.load_fields(download(tab, lambda: tab.click("Download fields (NetCDF)")))
    expect(tab.page.get_by_role("cell", name=f"{saved.lift.item():.4f}").first).to_be_visible()
    drawn = tab.evaluate("span-load-Front model", "Array.from(m.data.y)")
    assert drawn == pytest.approx(saved.span_load.values, abs=1e-4)
    with tab.changes("prediction-data", "reference-data"):
        tab.click("Lower side")
    tab.page.wait_for_url("**msd_side=lower*")


def check_shows_whole_slice(tab, figure, across, up):
    tab.settle()
    (left, bottom), (right, top) = tab.point(figure, 0, 0), tab.point(figure, 1, 1)
    assert right - left == pytest.approx(bottom - top, rel=0.01)
    for axis, nodes in (("x", across), ("y", up)):
        start, end = tab.evaluate(figure, f"[m.{axis}_range.start, m.{axis}_range.end]")
        assert start <= nodes.min() and nodes.max() <= end


def test_an_uploaded_volume_is_sliced_without_a_refit(visit_small, tmp_path):
    data = shapes.blast((12, 14, 16), times=7)
    tab = open_upload(visit_small, data, tmp_path / "blast.nc")
    tab.click("Predict")
    tab.settle()
    tab.page.mouse.move(*tab.point("prediction", 0.1, 0.1))
    tab.page.mouse.wheel(0, -600)
    tab.settle()
    with tab.changes("prediction-data", "reference-data"):
        tab.click("x")
    check_shows_whole_slice(tab, "prediction", data.y, data.z)

    def no_refit():
        assert tab.page.locator(".stale:visible").count() == 0

    with tab.changes("prediction-data"):
        tab.drag("Slice", 0.2, between=no_refit)
    tab.sees("x = 0.2188")
    saved = msd.load_fields(download(tab, lambda: tab.click("Download fields (NetCDF)")))
    image = "Array.from(m.data.image[0], (count) => count * m.data.step[0])"
    np.testing.assert_allclose(
        tab.evaluate("prediction-data", image), saved.p[:, :, 3].values.ravel(), atol=0.002
    )
    assert "x = 0.2188" in tab.evaluate("prediction", "m.below[0].axis_label")
    for name in ("Error bars", "Decompose", "Moving frame", "Tune", "Modes"):
        tab.click(name)
        tab.settle()
        tab.shows_no_failure()
    with tab.changes("mode-data"):
        tab.click("z")
    check_shows_whole_slice(tab, "mode", data.x, data.y)
