"""Settings as a small JSON file."""

import dataclasses
import json
from pathlib import Path

from ..settings import Settings
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically
from .source import Source

VERSION = 1
_REMEDY = "Save one from the dashboard or with `msd tune --out`."


def settings_to_json(settings: Settings) -> str:
    if not settings.is_plain:
        raise MsdError("Settings that hold your own function or regressor cannot be saved.")
    marks = {"msd_format": "settings", "msd_format_version": VERSION}
    return json.dumps(marks | {"settings": dataclasses.asdict(settings)}, indent=2) + "\n"


def settings_from_json(content: bytes | str, source: str) -> Settings:
    """Settings that the file leaves out keep the paper's values."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except MsdError as error:
        raise MsdError(f"{source}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise MsdError(
            f"{source} is not a settings file: it is not JSON ({error}). {_REMEDY}"
        ) from error
    if not isinstance(document, dict) or document.get("msd_format") != "settings":
        raise MsdError(f"{source} is not a settings file. {_REMEDY}")
    version, values = document.get("msd_format_version"), document.get("settings")
    if not isinstance(version, int | float) or not isinstance(values, dict):
        raise MsdError(f"{source} lacks 'msd_format_version' or 'settings'. {_REMEDY}")
    if version > VERSION:
        raise MsdError(
            f"{source} has format version {version}, newer than this release reads ({VERSION}). "
            "Upgrade mollified-sharp."
        )
    try:
        return Settings().replace(**values)
    except MsdError as error:
        raise MsdError(f"{source}: {error}") from error


def load_settings(path: PathLike) -> Settings:
    return read_settings(Source.of(Path(path)))


def read_settings(source: Source) -> Settings:
    return settings_from_json(source.read(), source.name)


def save_settings(settings: Settings, path: PathLike) -> None:
    write_atomically(path, settings_to_json(settings).encode())


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise MsdError(f"{key!r} is given twice. Keep one.")
        found[key] = value
    return found
