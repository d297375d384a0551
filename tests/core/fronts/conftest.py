import pytest

from msd_core import FrontModel, load_fields
from tests.moving_fronts import circles


@pytest.fixture(scope="session")
def tube():
    data = load_fields("tube")
    train, test = (data.sel(case=data.split == name) for name in ("train", "test"))
    return FrontModel().fit(train), train, test


@pytest.fixture(scope="session")
def circle_model():
    return FrontModel().fit(circles())
