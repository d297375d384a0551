"""Axes and parameters that wrap round."""

import numpy as np
import pytest

import msd_core as msd
from tests import moving_shapes as shapes
from tests.moving_shapes import fitted, unseen, unseen_error


@pytest.mark.parametrize("dimensions", [1, 2])
def test_a_front_crosses_the_seam_as_it_does_any_other_place(dimensions):
    data = shapes.ring(dimensions)
    data = data.assign(
        p=data.p.roll(x=50)
    )  # the first and last times, which err most, lie elsewhere
    model, test = fitted(data), unseen(data)
    times = np.linspace(0.02, 0.98, 40)
    lean = 0.3 * data.y.values[:, None] if dimensions == 2 else 0
    truth = np.array([shapes.pulse(data.x.values + lean, each + 0.25) for each in times])
    errors = np.square(model.predict_many(time=times).p - truth)
    is_at_seam = abs(data.x - 0.5) > 0.4
    assert errors.where(is_at_seam).mean() < 2**2 * errors.where(~is_at_seam).mean()
    assert unseen_error(model, data) < 0.01
    rolled = test.assign(p=test.p.roll(x=70))
    np.testing.assert_allclose(
        model.split(rolled).p_sharp, model.split(test).p_sharp.roll(x=70), atol=1e-4
    )


def test_a_ring_without_a_period_is_named_and_the_flag_mends_it(run):
    data = shapes.ring(period=None)
    with pytest.warns(UserWarning, match=r"wrap round along x.*period"):
        open_ends = fitted(data)
    data.to_netcdf("ring.nc", engine="h5netcdf")
    run("fit --data ring.nc --period x=1 --out ring-model.nc")
    assert unseen_error(msd.load_model("ring-model.nc"), data) < unseen_error(open_ends, data) / 5
    assert "span only" in run("fit --data ring.nc --period x=2 --out b.nc", status=1)
    assert "'q'" in run("fit --data ring.nc --period q=1 --out b.nc", status=1)


def test_the_last_node_may_repeat_the_first():
    x = np.linspace(0, 1, 201)
    place = {"x": ("x", x, {"period": 1})}
    data = shapes.cases(
        lambda time: shapes.pulse(x, time), ["x"], place, 8, time=np.linspace(0, 1, 13)
    )
    model = fitted(data)
    found = model.predict(time=0.87).p.values
    assert unseen_error(model, data) < 0.01 and found[0] == pytest.approx(found[-1], abs=1e-4)


def test_a_periodic_parameter_has_no_last_case():
    x = np.linspace(0, 1, 200)

    def buffet(phase):
        return np.tanh((x - 0.5 - 0.2 * np.sin(np.radians(phase))) / 0.01)

    data = shapes.cases(buffet, ["x"], {"x": x}, 0, phase=np.arange(0, 360, 30))
    data.phase.attrs["period"] = 360
    model = fitted(data)
    found = model.predict(phase=345)
    assert not found.extrapolated and abs(found.p - buffet(345)).max() < 0.15
    np.testing.assert_allclose(model.predict(phase=345 - 720).p, found.p, atol=1e-5)
