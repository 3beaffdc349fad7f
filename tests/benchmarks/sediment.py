"""Grain-size statistics and their figures on a large data set."""

import time

import unmixcore as uc
from unmixcore.plots import sediment, ternary
from unmixcore.synthetic import random_mixture


def run() -> None:
    data = random_mixture(4, 20_000, laser_noise=0.02).data
    described = sediment.Described(data, uc.grain_statistics(data))
    tasks = {
        "Statistics": lambda: uc.grain_statistics(data),
        "Cumulative curves": lambda: sediment.cumulative_curves(described).to_json(),
        "Both triangles": lambda: [draw(described).to_json() for draw in (ternary.shepard, ternary.folk)],
    }
    print("| 20,000 samples x 100 classes | CPU time (s) | Target (s) |\n|---|---|---|")
    for name, task in tasks.items():
        started = time.process_time()
        task()
        print(f"| {name} | {time.process_time() - started:.2f} | 1 |")
