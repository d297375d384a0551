import pytest

from msd_core import FrontModel, load_fields
from msd_core.cli.main import main
from tests.moving_fronts import circles


@pytest.fixture(scope="session")
def tube():
    data = load_fields("tube")
    train, test = (data.sel(case=data.split == name) for name in ("train", "test"))
    return FrontModel().fit(train), train, test


@pytest.fixture(scope="session")
def circle_model():
    return FrontModel().fit(circles())


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs `msd` in an empty folder. Returns what it printed: its error, if it has to fail."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        parts = (word.split() if isinstance(word, str) else [str(word)] for word in words)
        found = main([each for part in parts for each in part])
        out, err = capsys.readouterr()
        assert found == status, err
        return err if status else out

    return run
