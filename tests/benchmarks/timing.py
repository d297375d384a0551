import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def median_seconds(work, inputs):
    return statistics.median(seconds(work, each) for each in inputs)


def duration(value):
    return f"{value:.2f} s" if value >= 0.1 else f"{1000 * value:.3g} ms"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    row(*["---"] * len(cells))


def faster(work, ours, baseline, least=None):
    promise = f"{least:g}×{' MISSED' if baseline / ours < least else ''}" if least else ""
    row(work, duration(ours), duration(baseline), f"{baseline / ours:.3g}×", promise)


def within(work, ours, baseline, most=None):
    promise = f"{most:g}{' MISSED' if ours / baseline > most else ''}" if most else ""
    row(work, duration(ours), duration(baseline), f"{ours / baseline:.2f}", promise)


def in_a_new_process(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(work, *arguments).result()
