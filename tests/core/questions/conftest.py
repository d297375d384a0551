import numpy as np
import pytest

import msd_core as msd
from tests.core.fronts.conftest import run  # noqa: F401
from tests.moving_shapes import cases, fitted

X = np.linspace(0, 1, 400)


def step(place, height):
    return height * (1 + np.tanh((X - place) / 0.004)) / 2


@pytest.fixture(scope="package")
def stepper():
    """A step from 0 to `height` at x = `place`."""
    return fitted(
        cases(step, ["x"], {"x": X}, 0, place=np.linspace(0.2, 0.8, 13), height=[1, 1.5, 2])
    )


@pytest.fixture(scope="package")
def rae2822(bundled):
    return bundled.snapshots


@pytest.fixture(scope="package")
def airfoil(bundled):
    return bundled.model("refined", msd.Settings())
