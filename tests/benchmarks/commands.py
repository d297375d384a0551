"""Whole processes: a prediction from a file, and the first opening of each bundled database."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

from .timing import header, seconds, within

OPENING = "import sys; from msd_app.studies import load_study; load_study(sys.argv[1])"
FITTING = """
import sys, time
from msd_core.study.opening import open_study
study, start = open_study(sys.argv[1]), time.perf_counter()
study.model(sys.argv[2], study.settings_type())
print(time.perf_counter() - start)
"""
FITS = [("rae2822", "paper"), ("rae2822", "refined"), ("step", "front")]


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)


def uncached(*arguments):
    """A process's time and its output, with compiled code but nothing else on disk."""
    with tempfile.TemporaryDirectory() as cache:
        start, printed = time.perf_counter(), python(*arguments, MSD_CACHE_DIR=cache).stdout
        return time.perf_counter() - start, printed


def first_opening(name):
    """Until Decompose can be drawn."""
    return uncached("-c", OPENING, name)[0]


def run():
    header("Process", "Ours", "Baseline", "Ratio", "At most")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("paper", "refined"):
            python("-m", "msd_core", "fit", "--model", name, "--out", f"{folder}/model.nc")
            predict = "-m", "msd_core", "predict", f"{folder}/model.nc", "--out", f"{folder}/p.nc"
            commands = [
                (*predict, "--alpha", "3", "--mach", "0.8"),
                ("-c", "import numpy, h5py, numba"),
            ]
            rounds = [[seconds(python, *each) for each in commands] for _ in range(8)]
            within(f"`msd predict`, `{name}`", *np.median(rounds[1:], axis=0))
        for data, name in FITS:
            whole = (
                "-m",
                "msd_core",
                "fit",
                "--data",
                data,
                "--model",
                name,
                "--out",
                f"{folder}/m.nc",
            )
            rounds = [
                (uncached(*whole)[0], float(uncached("-c", FITTING, data, name)[1]))
                for _ in range(3)
            ]
            within(f"`msd fit` against its fit, `{name}` on {data}", *np.median(rounds, axis=0), 2)
    rounds = [[first_opening(name) for name in ("naca-family", "rae2822")] for _ in range(4)]
    within("Opening the family, against RAE2822", *np.median(rounds[1:], axis=0))
