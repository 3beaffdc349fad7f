"""Time to read large synthetic tables and workbooks with far cells, and how many random forms read back."""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import unmixcore as uc
from tests.benchmarks.figures import seconds, table
from tests.io.test_field_files import FIELD
from tests.io.test_round_trip import random_file
from tests.io.writing import as_text, as_workbook, check, mixtures, names, turned, under

SIZES = np.geomspace(0.02, 2000, 100)
FORMS = 1000
CAP_BYTES = 3 * 2**30


def _rows(count):
    return under(["Sample", "Depth", *SIZES], names(count), np.arange(float(count)), mixtures(SIZES, count))


def _seconds(content, count):
    assert uc.read(content).values.shape == (count, len(SIZES))
    return seconds(lambda: uc.read(content), 5)


def _reads_back(seed):
    content, truth = random_file(seed)
    try:
        check(uc.read(content), *truth)
    except (AssertionError, uc.InputError):
        return False
    return True


def _under_the_cap(path):
    """In a process of its own: the samples read, the seconds of CPU, and the most MB in use."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    start = time.process_time()
    samples = len(uc.read(path).values)
    return (
        samples,
        f"{time.process_time() - start:.2f}",
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )


def _far_cells() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        paths = sorted([*FIELD.glob("stray_cell*"), FIELD / "declared_range.xlsx"])
        found = [
            (path.name, *map(str, apart.submit(_under_the_cap, path).result()), "5 s, 3 GB") for path in paths
        ]
    table(("workbook with a far cell", "samples", "seconds", "MB", "target"), found)


def run() -> None:
    if sys.platform == "linux":
        _far_cells()
    rows = _rows(10_000)
    header, _, body = as_text(rows).partition("\n")
    cases = [
        ("CSV, samples in rows", as_text(rows).encode(), 10_000, "under 1 s"),
        ("CSV, samples in columns", as_text(turned(rows)).encode(), 10_000, "under 1 s"),
        ("UTF-16, semicolons, decimal commas", as_text(rows, ";", ",").encode("utf-16"), 10_000, "under 1 s"),
        ("xlsx", as_workbook({"Data": rows}), 10_000, "under 1 s"),
        ("CSV, samples in rows", f"{header}\n{body * 10}".encode(), 100_000, "ten times the first"),
    ]
    timed = (
        (form, f"{count:,} x 100", f"{len(content) / 1e6:.0f}", f"{_seconds(content, count):.2f}", target)
        for form, content, count, target in cases
    )
    table(("form", "samples x classes", "MB", "seconds", "target"), timed)
    print(f"{sum(map(_reads_back, range(FORMS)))} of {FORMS} random tables in random forms read back.")
