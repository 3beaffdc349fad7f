"""The speed and memory of the grain-size methods."""

import subprocess
import sys
import time
import warnings
from functools import partial

from sklearn.decomposition import NMF
from sklearn.exceptions import ConvergenceWarning

import unmixcore as uc
from tests import paper_hals
from tests.benchmarks.figures import seconds, table
from tests.shared_files import KNOWN_TRUTH, SHARED, known_truth
from unmixcore.methods.hals import min_volume_start
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.synthetic import natural_core, random_mixture

PAPER_SWEEPS = 5000

_PEAK_MEMORY = """
import unmixcore as uc
from unmixcore.synthetic import random_mixture
uc.unmix(random_mixture(5, 20_000).data, 5, {method!r}).r2
print([line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")][0])
"""


def paper_seconds(data, result):
    """The paper's updates from our start, given our beta2, until they are within 0.01 % of our misfit.

    Gives the time, and whether the misfit was reached within the paper's 5000 sweeps.
    """
    X, goal = data.matrix, (result.residuals.to_numpy() ** 2).sum()
    S = min_volume_start(X, fit_plane(X, result.count))
    A = fcls(X, S)
    started = time.perf_counter()
    for _ in range(PAPER_SWEEPS):
        if abs(paper_hals.sweep(X, A, S, beta2=result.details["beta2"]) / goal - 1) < 1e-4:
            return time.perf_counter() - started, True
    return time.perf_counter() - started, False


def hals_rows(sets):
    for data, count in sets:
        ours = seconds(partial(uc.unmix, data, count))
        with one_blas_thread(), warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            nmf = seconds(partial(NMF(count, max_iter=5000, random_state=0).fit, data.matrix))
            paper, reached = paper_seconds(data, uc.unmix(data, count))
        more = "" if reached else "over "
        yield (
            data.name,
            f"{1e3 * ours:.0f}",
            f"{1e3 * nmf:.0f}",
            f"{ours / nmf:.1f}",
            f"{more}{paper / ours:.0f}",
        )


def peak_megabytes(method):
    code = _PEAK_MEMORY.format(method=method)
    return int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) / 1024


def run():
    if SHARED.is_dir():
        sets = [(data, len(truth)) for data, truth, _ in map(known_truth, KNOWN_TRUTH)]
    else:
        sets = [(random_mixture(count).data, count) for count in (2, 3, 4, 6)]
    header = ("set", "HALS-NMF (ms)", "scikit-learn (ms)", "ratio (at most 5)", "speed-up on the paper (30)")
    table(header, hals_rows(sets))

    data = sets[2][0]
    natural = natural_core().data
    robust = {"extra_counts": 4, "l_steps": 40}
    rows = [
        (work, f"{1e3 * seconds(call, 5):.0f} ms", target)
        for work, call, target in (
            ("HALS-NMF", partial(uc.unmix, data, 4), "60 ms"),
            ("EMMA", partial(uc.unmix, data, 4, "emma"), "10 ms"),
            ("auto", partial(uc.unmix, data, 4, "auto"), "300 ms"),
            ("auto, natural sources", partial(uc.unmix, natural, 4, "auto"), "300 ms"),
            ("drift, natural sources", partial(uc.unmix, natural, 4, "drift"), "none"),
            ("intervals, natural sources", partial(uc.intervals, uc.unmix(natural, 4, "auto")), "1500 ms"),
            ("robust EMMA, 200 runs", partial(uc.unmix, data, 4, "robust_emma", **robust), "2000 ms"),
            ("the scan of 1 to 10 end members", partial(uc.suggest_count, data), "1500 ms"),
            ("the scan, natural sources", partial(uc.suggest_count, natural), "1500 ms"),
        )
    ]
    table(("200 x 100, four end members", "measured", "target"), rows)

    small, large = (random_mixture(5, samples).data for samples in (2000, 20_000))
    rows = []
    for method, target in (("hals", "3 s, 500 MB"), ("auto", "5 s, 600 MB"), ("emma", "3 s, 500 MB")):
        few, many = (seconds(partial(uc.unmix, data, 5, method), 3) for data in (small, large))
        memory = f"{peak_megabytes(method):.0f}" if sys.platform == "linux" else "not measured"
        rows.append((method, f"{many:.2f}", memory, target, f"{many / few:.1f}"))
    header = ("20,000 x 100, five end members", "seconds", "peak MB", "targets", "over 2,000 samples (12)")
    table(header, rows)
