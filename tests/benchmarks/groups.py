"""Groups, zones and each sample's own peaks: accuracy on known truth, and CPU time."""

import time

import numpy as np

import unmixcore as uc
from tests.benchmarks.figures import table
from tests.known_groups import dataset, in_groups, with_own_peaks
from tests.shared_files import SHARED
from unmixcore.numerics.peak_curves.families import FAMILIES


def _timed(work, *arguments, **keywords):
    started = time.process_time()
    return work(*arguments, **keywords), f"{time.process_time() - started:.2f}"


def _counts():
    rng, right = np.random.default_rng(10), []
    for seed in range(40):
        kinds = rng.choice(5, 2 + seed % 4, replace=False)
        labels = np.repeat(kinds, rng.integers(8, 40, len(kinds)))
        data = dataset(in_groups(labels, seed), depth=np.arange(float(len(labels))))
        right.append([uc.cluster(data, zones=zones).suggested == len(kinds) for zones in (False, True)])
    table(["40 sets of 2 to 5 kinds", "Groups", "Zones"], [["Count right", *np.sum(right, axis=0)]])
    large = dataset(in_groups(rng.integers(5, size=20_000)), depth=np.arange(20_000.0))
    times = [_timed(uc.cluster, large, zones=zones)[1] for zones in (False, True)]
    table(["20,000 samples", "Groups", "Zones"], [["CPU time (s)", *times]])


def _known_peaks():
    rows = []
    for modes, widths in (
        ([2, 15, 120], [0.6, 0.5, 0.4]),
        ([1, 8, 40, 200], [0.5, 0.7, 0.5, 0.35]),
        ([5, 20, 60], [0.7, 0.55, 0.45]),
    ):
        data, shares, true_modes = with_own_peaks(modes, widths, 60, seed=10)
        peaks = uc.decompose(data, len(modes))
        errors = 100 * np.abs(peaks.shares.to_numpy() - shares)
        off = 100 * np.abs(peaks.modes_um.to_numpy() / true_modes - 1)[shares > 0.1].mean()
        rows.append([modes, f"{errors.mean():.1f}", f"{errors.max():.1f}", f"{off:.1f}"])
    table(["True modes (µm)", "Mean error of a share (points)", "Largest", "Mean error of a mode (%)"], rows)


def run() -> None:
    _counts()
    _known_peaks()
    if (path := SHARED / "real_files" / "mastersizer_ussgsd.txt").exists():
        data = uc.read(path)
        fits = {family: _timed(uc.decompose, data, 4, family) for family in FAMILIES}
        rows = [
            [name, f"{fit.r2.median():.4f}", f"{fit.r2.min():.4f}", took]
            for name, (fit, took) in fits.items()
        ]
        table(
            [f"{path.name}, four peaks", "Median R² (target 0.995)", "Lowest", "CPU time (s; target 3)"], rows
        )
