"""The figures that the count slider redraws, and the work on many cores."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

import unmixcore as uc
from tests.benchmarks.figures import table
from unmixcore.demos import load_demo
from unmixcore.io.cores import with_cores
from unmixcore.plots import end_members
from unmixcore.plots.samples.abundances import layouts
from unmixcore.samples.flags import far_samples
from unmixcore.synthetic import random_mixture


def milliseconds(work, repeats=10):
    work()
    started = time.process_time()
    for _ in range(repeats):
        work()
    return f"{1000 * (time.process_time() - started) / repeats:.0f}"


def both_charts(fit):
    return lambda: (end_members.spectra(fit), next(iter(layouts(fit).values()))(fit))


def run():
    one, three = (uc.unmix(load_demo(name), k) for name, k in (("natural_core", 4), ("three_cores", 3)))
    banded_one, banded_three = uc.bootstrap(one, 10), uc.bootstrap(three, 10)
    data = random_mixture(4, 20_000, laser_noise=0.02).data
    holes = pd.DataFrame({"Hole": [f"BH{at // 100}" for at in range(20_000)]}, data.values.index)
    unsorted = replace(data, depth=np.arange(20_000.0) % 100, metadata=holes)
    many = with_cores(unsorted, None, [])
    scan = pd.DataFrame({"Hole": holes["Hole"].tolist(), "Depth": many.depth + 0.1, "x": many.matrix[:, 50]})
    rows = [
        ("Both charts, one core of 200", milliseconds(both_charts(one))),
        ("The same with bands", milliseconds(both_charts(banded_one))),
        ("Both charts with bands, three cores", milliseconds(both_charts(banded_three))),
        ("Flagging odd samples, 200", milliseconds(lambda: far_samples(one.data, 4))),
        ("Both charts, 200 cores of 100", milliseconds(both_charts(uc.unmix(many, 4, "vca")), 3)),
        ("Finding those cores", milliseconds(lambda: with_cores(unsorted, None, []), 3)),
        ("Joining 20,000 rows to them by depth", milliseconds(lambda: uc.join(many, scan), 1)),
    ]
    table(["Task", "CPU time (ms)"], rows)
