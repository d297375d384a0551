"""The one way to open a study. This is where the kind of the data is decided."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..airfoil.data.dataset import Dataset
from ..airfoil.files.dataset_file import load_dataset
from ..airfoil.settings import BUNDLED, SOUND_SPEED
from ..fronts import BUNDLED_FIELDS
from ..fronts.data.cases import as_dataset, is_fields
from ..fronts.files.field_file import Choices, chosen_fields, holds_fields
from ..meshes.grid import Grid
from ..stored.store_marks import is_store
from ..support.cache import Cache
from ..support.errors import MsdError
from ..support.input_file import InputFile
from ..support.workspace import Workspace
from .airfoil import AirfoilStudy
from .base import Study
from .fields import FieldSet, FieldStudy
from .stored import StoredStudy

LoadedData = Dataset | FieldSet
# A path or a bundled name, data that is in memory, or None for the default.
DataSource = str | LoadedData | None

DEFAULT_DATA = "rae2822"
BUNDLED_NAMES = *BUNDLED, *BUNDLED_FIELDS
_NO_CHOICES = Choices()


def study_type(source: DataSource, choices: Choices = _NO_CHOICES) -> type[Study[Any]]:
    """Return the class of study that suits the data, without reading all of it.

    `choices` name the roles of a file's arrays. Any that are given mark it as a file of fields.
    """
    source = DEFAULT_DATA if source in (None, "") else source
    if not isinstance(source, str):
        has_fields = isinstance(source, FieldSet)
    elif is_store(source):
        has_fields = True
    elif Path(source).is_file():
        has_fields = choices != _NO_CHOICES or holds_fields(InputFile.of(source))
    else:
        has_fields = source in BUNDLED_FIELDS or (choices != _NO_CHOICES and source not in BUNDLED)
    return FieldStudy if has_fields else AirfoilStudy


def read_data(
    source: DataSource, choices: Choices = _NO_CHOICES, workspace: Workspace | None = None
) -> LoadedData:
    """Read and check the data. What is in memory already is returned as it is.

    Fields stay on disk if they are in a store, or if the `workspace` for their results is.
    """
    if isinstance(source, LoadedData):
        return source
    if source and study_type(source, choices) is FieldStudy:
        data = chosen_fields(source, choices, bool(workspace and workspace.is_on_disk))
        if workspace is None and is_store(source):
            from ..stored.store import Store  # which needs the zarr extra

            workspace = Store()
        return FieldSet.of(data, Path(source).name, workspace=workspace)
    return load_dataset(source)


def data_in_memory(given: Any) -> LoadedData:
    """Check what a user passes from Python: an airfoil's Dataset, or xarray's."""
    if is_fields(given):
        return replace(FieldSet.of(as_dataset(given), "Your fields"), private=True)
    if not isinstance(given, Dataset):
        raise MsdError(
            "explore needs a Dataset. Give one from load_dataset, import_cases or load_fields."
        )
    return given


def open_study(
    source: DataSource,
    choices: Choices = _NO_CHOICES,
    *,
    cache: Cache | None = None,
    grid: Grid | None = None,
    sound_speed: float = SOUND_SPEED,
    lean: bool = False,
    workspace: Workspace | None = None,
) -> Study[Any]:
    """Open any data as a study. Several studies may share one `cache`.

    `grid`, `sound_speed` and `lean` say how an airfoil's cases are gridded.
    """
    data = read_data(source, choices, workspace)
    if isinstance(data, FieldSet) and data.cases.workspace.is_on_disk:
        return StoredStudy(data, cache, lean)
    if isinstance(data, FieldSet):
        return FieldStudy(data, cache)
    return AirfoilStudy(data, grid, sound_speed, lean, cache)
