"""Data beyond memory: peaks and times of whole commands, a cluster, and a refit after appending."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from functools import partial
from pathlib import Path

import numpy as np
import psutil

import msd_core as msd
from msd_core.fronts.files.field_store import write_field_store
from msd_core.meshes.own_mesh import block_mesh, write_mesh
from msd_core.stored.zarr_arrays import WholeStore
from tests.large_fields import blast, blasts

from .timing import duration, header, row, seconds, within

LARGE, SMALL, PLANE = (160, 160, 160), (80, 80, 80), (300, 300)


# The system's own figure for a child would include what its parent held.
WITH_PEAK = """
import re, sys
from msd_core.cli.main import main
assert main() == 0
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def command(text):
    """Return the seconds that `msd` takes, and its peak of memory in MB."""
    start, arguments = time.perf_counter(), [sys.executable, "-c", WITH_PEAK, *text.split()]
    run = subprocess.run(arguments, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return np.array([time.perf_counter() - start, 1024 * int(run.stdout.split()[-1]) / 1e6])


def costs(label, took, peak, most=None):
    row(
        label,
        duration(took),
        f"{peak:.0f} MB",
        f"{most} MB{' MISSED' * int(peak > most)}" if most else "",
    )


def series(name, shape, count):
    write_field_store(blasts(shape, [1.0], np.linspace(0, 1, count)), name)


def size_of(folder):
    return sum(each.stat().st_size for each in Path(folder).rglob("*") if each.is_file()) / 1e6


def write_runs(table, shape, energies, times):
    nodes = np.stack(np.meshgrid(*(np.linspace(0, 1, n) for n in shape), indexing="ij")[::-1], -1)
    mesh, lines = block_mesh(nodes), ["file,energy,time,split"]
    for energy, when in zip(energies, times, strict=True):
        name = f"{energy:.5f}-{when:.5f}.vtu"
        write_mesh(mesh, {"p": blast(shape, energy, when).ravel()}, False, name)
        lines.append(f"{name},{energy},{when},train")
    Path(table).write_text("\n".join(lines))


def large():
    series("large.zarr", LARGE, 130)
    header("130 cases of 160³ nodes", "Time", "Peak memory", "At most")
    costs("`msd fit`", *command("fit --data large.zarr --out large-model.zarr"), 1800)
    costs("`msd predict`", *command("predict large-model.zarr --set time=0.5 --out p.nc"), 1200)
    sizes = size_of("large.zarr"), size_of("large-model.zarr")
    print("\nThe data takes {:.0f} MB, and the model {:.0f} MB.\n".format(*sizes))
    model, line = msd.load_model("large-model.zarr"), np.linspace(0, 1, 160)
    error = model.predict(time=0.5).p.values - (truth := blast(LARGE, 1, 0.5))
    print(f"Centred L2 error midway between two cases: {error.std() / truth.std():.4f}\n")
    read, get = [], WholeStore.get

    async def counted(*arguments, **options):
        read.append(len(found := await get(*arguments, **options) or ""))
        return found or None

    WholeStore.get = counted
    header("Prediction", "Time", "Read from the store")
    for label, work in {
        "The whole volume": lambda: model.predict(time=0.5),
        "A slice": lambda: model.predict_at({"x": line, "y": line[:, None], "z": 0.4}, time=0.5),
        "Three probes": lambda: model.predict_at(
            {"x": [0.1, 0.4, 0.9], "y": 0.3, "z": 0.2}, time=0.5
        ),
    }.items():
        read.clear()
        row(label, duration(seconds(work)), f"{sum(read) / 1e6:.0f} MB")
    WholeStore.get = get


def growth():
    found = {}
    for count in (13, 130):
        write_runs("cases.csv", SMALL, np.ones(count), np.linspace(0, 1, count))
        found["import", count] = command(f"import cases.csv --fields p --out {count}.zarr")
        found["fit", count] = command(f"fit --data {count}.zarr --out {count}-model.zarr")
    header("80³ nodes", "13 cases", "130 cases", "Growth of the time", "Of the peak")
    for name in ("import", "fit"):
        cells = (
            f"{duration(took)}, {peak:.0f} MB" for took, peak in (found[name, n] for n in (13, 130))
        )
        row(
            f"`msd {name}`",
            *cells,
            *(f"{each:.2f}×" for each in found[name, 130] / found[name, 13]),
        )


def cluster():
    from distributed import LocalCluster

    write_field_store(blasts(SMALL, [1, 1.5, 2], np.linspace(0.1, 0.9, 10)), "runs.zarr")
    data, took, found = msd.load_fields("runs.zarr"), {}, {}
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    for workers in (0, 1, 2):
        with LocalCluster(n_workers=workers, **options) as own:
            address, model = own.scheduler_address if workers else None, msd.FrontModel()
            start = time.perf_counter()
            model.fit(data, progress=False, store=f"{workers}.zarr", scheduler=address)
            took[workers] = time.perf_counter() - start
        found[workers] = model.predict(energy=1.2, time=0.5).p
    header("Fit of 30 cases of 80³", "Time", "One worker", "Ratio", "")
    within("Two workers", took[2], took[1])
    within(f"No cluster, on {psutil.cpu_count()} cores", took[0], took[1])
    print(f"\nTheir predictions differ by at most {float(abs(found[2] - found[0]).max()):.1g}.")


def appending():
    def both_fits(suffix):
        """Return the seconds of the command, and of a fit in Python, which makes no error bars."""
        took = [command(f"fit --data grown.{suffix} --out grown-model.{suffix}")[0]]
        if suffix == "zarr":
            fit = partial(msd.FrontModel().fit, progress=False, store="plain.zarr")
            took.append(seconds(fit, msd.load_fields("grown.zarr")))
        return took

    write_runs("cases.csv", PLANE, *(each.ravel() for each in np.mgrid[1:2:10j, 0.1:0.9:10j]))
    header("Four cases added to a hundred", "Refit", "First fit", "Ratio", "At most")
    for suffix in ("nc", "zarr"):
        command(f"import cases.csv --fields p --out grown.{suffix}")
        first = both_fits(suffix)
        suggested = msd.load_model(f"grown-model.{suffix}").next_cases(4)
        write_runs("more.csv", PLANE, *np.transpose([list(each.values()) for each in suggested]))
        command(f"import more.csv --append grown.{suffix}")
        labels = f"`msd fit` on .{suffix}", "`fit` to a store, with no error bars"
        for cells in zip(labels, both_fits(suffix), first, strict=False):
            within(*cells, 0.25)


def run(parts=(large, growth, cluster, appending)):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for shape in ((12, 12, 12), (40, 40)):  # compiles what the parts need
            series("warm.zarr", shape, 8)
            command("fit --data warm.zarr --out warm-model.zarr")
        for part in parts:
            part()
            print()
            for each in Path().glob("*.zarr"):
                shutil.rmtree(each)
