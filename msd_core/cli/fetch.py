"""Download the paper's database (Catalani et al., several GB), for `msd import --catalani`."""

import argparse
from pathlib import Path

from .terminal import note

URL = "https://zenodo.org/records/12700680/files/data.zip"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", default="catalani", metavar="FOLDER", help="default: %(default)s")
    parser.add_argument("--url", default=URL, help="of the zip archive (default: on Zenodo)")
    parser.add_argument("--sha256", metavar="HEX", help="refuse an archive with another digest")


def run(options: argparse.Namespace) -> None:
    from ..airfoil.files.catalani import OUTLINE, TESTING, TRAINING
    from ..airfoil.files.download import fetch

    folder, names = Path(options.out), (TRAINING, TESTING, OUTLINE)
    if not all((folder / name).is_file() for name in names):
        fetch(options.url, folder, names, options.sha256, note)
    print(f"The database is in {folder}. Next: msd import --catalani {folder} --out catalani.nc")
