"""The size of a project with a 330 kB upload and MCMC runs, and the time to save it."""

import time

import unmixcore as uc
from tests.benchmarks.figures import table
from unmixcore.export.project import project_bytes
from unmixcore.export.uploaded import Upload
from unmixcore.synthetic import random_mixture


def run() -> None:
    values = 100 * random_mixture(4, 490, laser_noise=0.02).data.values
    file = Upload("core.csv", values.to_csv(float_format="%.4f").encode())
    data = uc.read(file.opened())
    # A set number of draws, since a run that stops by the clock is shorter on a slow machine.
    first, second = (uc.unmix(data, 4, "bayes", seed, draws=600) for seed in (0, 1))
    again = uc.open_project(project_bytes(uc.Project(data, [first]), thin=False, compress=False)).results[0]
    banded = uc.intervals(uc.unmix(data, 4, "auto"))
    rows = []
    for name, results in (
        ("Two equal runs", [first, again]),
        ("Two seeds and intervals", [first, second, banded]),
    ):
        project = uc.Project(data, results, files=[file])
        started = time.process_time()
        project_bytes(project, compress=False)
        autosave = time.process_time() - started
        sizes = (len(project_bytes(project, thin)) / 1e6 for thin in (False, True))
        rows.append((name, *(f"{size:.1f}" for size in sizes), 15, f"{autosave:.2f}"))
    title = f"A file of {len(file.content) / 1000:.0f} kB"
    table((title, "Every draw (MB)", "Saved (MB)", "Target (MB)", "Autosave, CPU (s)"), rows)
