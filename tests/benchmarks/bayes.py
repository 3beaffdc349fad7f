"""Convergence, speed, the count, and the coverage of the bands for `method="bayes"`."""

import time

import pandas as pd

import unmixcore as uc
from tests.bayes.thesis import thesis_experiment
from tests.benchmarks.figures import table
from tests.benchmarks.measured_sets import FILES, facies_cases
from tests.benchmarks.natural import coverage
from tests.shared_files import SHARED, known_truth
from unmixcore.editing import average_replicates
from unmixcore.measures.matching import match
from unmixcore.samples.replicates import replicate_rule

COUNT_ONLY = {"draws": 20, "burn_in": 10, "chains": 2}


def timed(data, count, **options):
    started = time.process_time()
    result = uc.unmix(data, count, "bayes", **options)
    return result, f"{result.seconds:.1f} ({time.process_time() - started:.1f})"


def real_files():
    rows = []
    for name in FILES:
        data = uc.read(SHARED / "real_files" / name)
        if rule := replicate_rule(data):
            data = average_replicates(data, rule)
        (result, seconds), least_squares = timed(data, 4), uc.unmix(data, 4, "hals")
        figures = f"{result.max_rhat:.3f}", f"{result.r2:.3f}", f"{least_squares.r2:.3f}"
        rows.append([name, len(data.values), result.details["draws_taken"], *figures, seconds])
    header = "samples", "draws", "R-hat (≤ 1.05)", "R² (within 0.02)", "R² of least squares", "s (CPU)"
    table(["four end members", *header], rows)


def speed():
    rows = []
    for name, model in (("easy_k4", "natural"), ("laser_k4", "natural"), ("easy_k4", "smooth")):
        result, seconds = timed(known_truth(name)[0], 4, covariance=model)
        rows.append([name, model, f"{result.max_rhat:.3f}", f"{result.min_ess:.0f}", seconds])
    table(["200 x 100, count given", "model", "R-hat", "ESS", "s (CPU); the default ≤ 4"], rows)


def on_facies():
    """The 95 % bands on the standard facies set, with the count given and the default run."""
    records = []
    for case in facies_cases():
        result = uc.unmix(case.samples, len(case.end_members), "bayes")
        record = {"error, °": match(case.end_members, result.end_members.to_numpy())[1].mean()}
        record["converged, %"] = 100 * (result.withheld is None)
        records.append(record | coverage(result, case.end_members, case.abundances))
    means = pd.DataFrame(records).mean()
    table(["cores", *means.index], [[len(records), *(f"{mean:.1f}" for mean in means)]])


def the_thesis_experiment():
    options = {"covariance": "smooth", "start_count": 4, "max_count": 5} | COUNT_ONLY
    counts = [uc.unmix(thesis_experiment(seed)[0], None, "bayes", **options).count for seed in range(5)]
    print(f"The thesis's experiment with the smooth model, five seeds (target 2): {counts}\n")


def run() -> None:
    for model in ("natural", "smooth"):  # compiles
        uc.unmix(thesis_experiment()[0], 2, "bayes", covariance=model, **COUNT_ONLY)
    with_shared = [real_files, speed, on_facies] if SHARED.is_dir() else []
    for part in (*with_shared, the_thesis_experiment):
        part()
