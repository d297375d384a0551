"""Set up a local virtual environment, then serve the dashboard or run the tests.

    python launch.py [--port N] [--no-browser] [--data FILE] [--settings FILE]
    python launch.py test [pytest arguments]

It needs nothing but Python 3.11 or newer.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
IN_TWO_PROCESSES = "--numprocesses=2", "--dist=loadgroup", "--no-loadscope-reorder"


def install(extra: str) -> None:
    """Install the project, unless this pyproject.toml is installed from this folder already."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. The first time takes a minute or two.", flush=True)
    if not (PYTHON.exists() and succeeds("-m", "pip", "--version")):
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(
                f"Cannot create {ENVIRONMENT}: {error}\n"
                "The folder must be writable; on Debian and Ubuntu, install python3-venv."
            )
    project = f".[{extra}]" if extra else "."
    # An older wheel is better than building Numba, for which an older Mac has no new one.
    pip = [str(PYTHON), "-m", "pip", "install", "--prefer-binary"]
    run_with_progress([*pip, "--editable", project])
    stamp.write_text(wanted)


def run_with_progress(command: list[str]) -> None:
    """Run pip, printing a line for each stage. Show pip's own output only if it fails."""
    stages = {"Collecting": "Fetching the libraries", "Installing collected": "Installing them"}
    output = []
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    ) as pip:
        for line in pip.stdout or ():
            output.append(line)
            if begun := next((start for start in stages if line.startswith(start)), None):
                print(f"\n{stages.pop(begun)} ", end="", flush=True)
            elif line.startswith("Collecting"):
                print(".", end="", flush=True)
    print(flush=True)
    if pip.returncode:
        sys.exit("".join(output) + "The installation failed; see above, then run this again.")


def succeeds(*arguments: str) -> bool:
    """Return whether the environment's Python exits without error on these arguments."""
    return subprocess.run([str(PYTHON), *arguments], capture_output=True).returncode == 0


def hand_over(*arguments: str) -> int:
    """Run a module in the environment's Python, replacing this process except on Windows."""
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        os.execv(command[0], command)  # so that stopping this process stops the server
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (this file is what an old Python meets first)
        sys.exit(f"mollified-sharp needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("test")
        os.chdir(ROOT)
        return hand_over("pytest", *IN_TWO_PROCESSES, *arguments[1:])
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--port", type=int, help="default: 5006, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--data",
        metavar="FILE",
        help="a dataset, any fields or a .zarr; or rae2822, naca-family, step, tube, wing, bubble",
    )
    parser.add_argument("--settings", metavar="FILE", help="start from this settings file")
    data = parser.parse_args(arguments).data or ""
    install("zarr" if Path(data).suffix.lower() == ".zarr" else "")
    return hand_over("msd_core", "serve", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
