"""Settings as a small JSON file."""

import dataclasses
import json
from pathlib import Path
from typing import Any, NamedTuple

from ..airfoil.settings import Settings
from ..fronts.settings import FrontSettings
from ..stored.marks import checked_version, marks
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically
from ..support.input_file import InputFile
from ..support.settings import BaseSettings

VERSION = 2  # version 2 added "model"; a file that names no model is still written as version 1
_REMEDY = "Save one from the dashboard or with `msd tune --out`."
_TUNABLE = "paper", "refined", "front"


class Tuned(NamedTuple):
    """The settings in a file, and the model that they were tuned for (None if not stated)."""

    settings: Any
    model: str | None = None


def settings_to_json(settings: BaseSettings, model: str | None = None) -> str:
    """Return the text of a settings file. `model` names the model that was tuned."""
    if not settings.is_plain:
        raise MsdError("Settings that hold your own function or regressor cannot be saved.")
    model = "front" if isinstance(settings, FrontSettings) else model
    head = marks("settings", VERSION) | {"model": model} if model else marks("settings", 1)
    document = head | {"settings": dataclasses.asdict(settings)}
    return json.dumps(document, indent=2) + "\n"


def settings_from_json(content: bytes | str, source: str) -> Any:
    """Parse a settings file. Settings that it leaves out keep their defaults."""
    return _parsed(content, source).settings


def _parsed(content: bytes | str, source: str) -> Tuned:
    try:
        document = json.loads(content, object_pairs_hook=_dict_with_unique_keys)
    except MsdError as error:
        raise MsdError(f"{source}:", error.message) from error
    except (ValueError, RecursionError) as error:
        where = f" (see line {error.lineno})" if isinstance(error, json.JSONDecodeError) else ""
        raise MsdError(
            f"{source} is not a settings file: it is not JSON{where}. {_REMEDY}"
        ) from error
    try:
        checked_version(
            document if isinstance(document, dict) else {}, "settings", VERSION, _REMEDY
        )
        if not isinstance(values := document.get("settings"), dict):
            raise MsdError(f"it lacks 'settings'. {_REMEDY}")
        model = document.get("model")
        kind = FrontSettings if model == "front" else Settings
        return Tuned(kind().replace(**values), model if model in _TUNABLE else None)
    except MsdError as error:
        raise MsdError(f"{source}:", error.message) from error


def load_settings(path: PathLike) -> Any:
    """Read a settings file.

    Parameters
    ----------
    path : str or path
        A file written by `save_settings`, `msd tune --out` or the dashboard.

    Returns
    -------
    Settings or FrontSettings
        Settings that the file leaves out keep their defaults.

    Raises
    ------
    MsdError
        If it is not a settings file, or holds an unknown name or a value out of range.

    Examples
    --------
    >>> import msd_core as msd
    >>> msd.save_settings(msd.Settings(sigma=0.05), "narrow.json")
    >>> msd.load_settings("narrow.json")
    Settings(sigma=0.05)
    """
    return read_settings(InputFile.of(Path(path))).settings


def read_settings(source: InputFile, kind: type[BaseSettings] = BaseSettings) -> Tuned:
    """Read a settings file, and refuse it unless its settings are of this kind."""
    found = _parsed(source.read(), source.name)
    if not isinstance(found.settings, kind):
        is_airfoil = isinstance(found.settings, Settings)
        made_for = "an airfoil" if is_airfoil else "fields without an airfoil"
        raise MsdError(
            f"{source.name} holds settings for {made_for}, which do not suit this data. {_REMEDY}"
        )
    return found


def save_settings(settings: BaseSettings, path: PathLike) -> None:
    """Write settings as JSON, for `load_settings`, `--settings` and the dashboard.

    Parameters
    ----------
    settings : Settings or FrontSettings
        The settings to save. They may hold only numbers and names.
    path : str or path
        The file to write.

    Raises
    ------
    MsdError
        If they hold your own function or regressor, or the file cannot be written.

    Examples
    --------
    >>> import msd_core as msd
    >>> msd.save_settings(msd.Settings(sigma=0.05), "narrow.json")
    """
    write_atomically(path, settings_to_json(settings).encode())


def _dict_with_unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Return the pairs of a JSON object as a dictionary. Raise if a key occurs twice."""
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise MsdError(f"{key!r} is given twice. Keep one.")
        found[key] = value
    return found
