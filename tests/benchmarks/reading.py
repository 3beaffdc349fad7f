"""Time to read large synthetic tables, and how many random forms read back as they were written."""

import time

import numpy as np

import unmixcore as uc
from tests.io.test_round_trip import random_file
from tests.io.writing import as_text, as_workbook, check, mixtures, names, turned, under

SIZES = np.geomspace(0.02, 2000, 100)
FORMS = 1000


def _rows(count):
    return under(["Sample", "Depth", *SIZES], names(count), np.arange(float(count)), mixtures(SIZES, count))


def _seconds(content, shape):
    times = []
    for _ in range(3):
        started = time.process_time()
        assert uc.read(content).values.shape == shape
        times.append(time.process_time() - started)
    return min(times)


def _reads_back(seed):
    content, truth = random_file(seed)
    try:
        check(uc.read(content), *truth)
    except (AssertionError, uc.InputError):
        return False
    return True


def run() -> None:
    rows = _rows(10_000)
    header, _, body = as_text(rows).partition("\n")
    cases = [
        ("CSV, samples in rows", as_text(rows).encode(), 10_000, "under 1 s"),
        ("CSV, samples in columns", as_text(turned(rows)).encode(), 10_000, "under 1 s"),
        ("UTF-16, semicolons, decimal commas", as_text(rows, ";", ",").encode("utf-16"), 10_000, "under 1 s"),
        ("xlsx", as_workbook({"Data": rows}), 10_000, ""),
        ("CSV, samples in rows", f"{header}\n{body * 10}".encode(), 100_000, "ten times the first"),
    ]
    print("| Form | Samples x classes | MB | CPU time (s) | Target |\n| --- | --- | --- | --- | --- |")
    for form, content, count, target in cases:
        seconds = _seconds(content, (count, 100))
        print(
            f"| {form} | {count:,} x 100 | {len(content) / 1e6:.0f} | {seconds:.2f} | {target} |", flush=True
        )
    right = sum(map(_reads_back, range(FORMS)))
    print(
        f"\n| Random tables in random forms | Read back | Target |\n| --- | --- | --- |\n| {FORMS} | "
        f"{right} | all |"
    )
