"""Whole processes: a prediction from a file, and the first opening of each bundled database."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from .timing import header, seconds, within

OPENING = "import sys; from msd_app.studies import load_study; load_study(sys.argv[1])"


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)


def first_opening(name):
    """Until Decompose can be drawn, with compiled code but nothing else on disk."""
    with tempfile.TemporaryDirectory() as cache:
        return seconds(lambda: python("-c", OPENING, name, MSD_CACHE_DIR=cache))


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
    rounds = [[first_opening(name) for name in ("naca-family", "rae2822")] for _ in range(4)]
    within("Opening the family, against RAE2822", *np.median(rounds[1:], axis=0))
