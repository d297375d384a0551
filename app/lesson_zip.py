"""The exported lesson as a zip, for the Data tab."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

from msd_core import MsdError, Settings, save_settings
from msd_core.study.base import Study
from msd_core.support.progress import report

# A process of its own, since Bokeh has one current document for all of a server's threads.
COMMAND = [sys.executable, "-m", "msd_core", "lesson"]
_PROGRESS = re.compile(r"(.+): (\d+)%")


def lesson_zip(study: Study[Any], settings: Any) -> bytes:
    """Return a zip of what `msd lesson` writes: on this airfoil, or else on the bundled one."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder, arguments = Path(name), ["--out", "lesson"]
        if isinstance(settings, Settings):
            data = folder / (
                re.sub(r"[^\w.-]+", "-", PurePath(study.dataset.name).stem)[:60] + ".nc"
            )
            data.write_bytes(study.data_bytes())
            save_settings(settings, folder / "settings.json")
            arguments += ["--data", str(data), "--settings", "settings.json"]
        _run([*COMMAND, *arguments], folder, study.dataset.private)
        return Path(
            shutil.make_archive(str(folder / "lesson"), "zip", folder, "lesson")
        ).read_bytes()


def _run(command: list[str], folder: Path, is_private: bool) -> None:
    """Run the command, and pass on its progress. A job that is cancelled stops it."""
    environment = os.environ | {"PYTHONUTF8": "1"}
    if is_private:  # an upload's fitted models must not stay in the server's cache
        environment["MSD_CACHE_DIR"] = str(folder / "cache")
    pipes: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, env=environment, encoding="utf-8", **pipes) as run:
        try:
            last = ""
            for last in map(str.strip, run.stderr or ()):
                if found := _PROGRESS.fullmatch(last):
                    report(found[1], int(found[2]) / 100)
            if run.wait():
                raise MsdError(f"The lesson could not be written. {last.removeprefix('msd: ')}")
        finally:
            run.kill()
