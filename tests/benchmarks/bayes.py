"""Convergence, speed, the count, and the coverage of the bands for `method="bayes"`."""

import time

import numpy as np
import pandas as pd

import unmixcore as uc
from tests.bayes.thesis import thesis_experiment
from tests.benchmarks.figures import table
from tests.benchmarks.natural_sets import FILES, natural_cases
from tests.shared_files import KNOWN_TRUTH, SHARED, known_truth
from unmixcore.editing import average_replicates
from unmixcore.measures.matching import match
from unmixcore.samples.replicates import replicate_rule

SHORT = {"draws": 150, "chains": 2}  # enough for means and bands; the natural model's count needs no draws
COUNT_ONLY = {"draws": 20, "burn_in": 10, "chains": 2}
SCORES = ("error (°)", "end members covered (%)", "abundances covered (%)", "width (points)")


def timed(data, count, **options):
    started = time.process_time()
    result = uc.unmix(data, count, "bayes", **options)
    return result, f"{result.seconds:.1f} ({time.process_time() - started:.1f})"


def scores(result, end_members, abundances):
    """End members are covered where they hold over 0.1 %. A wrong count has no scores."""
    if result.count != len(end_members):
        return dict.fromkeys(SCORES, np.nan)
    (order, angles), bands = match(end_members, result.end_members.to_numpy()), result.bands
    curves = (bands.end_members_low[order] <= end_members) & (end_members <= bands.end_members_high[order])
    low, high = bands.abundances_low[:, order], bands.abundances_high[:, order]
    shares = curves[end_members > 1e-3].mean(), ((low <= abundances) & (abundances <= high)).mean()
    return dict(zip(SCORES, (angles.mean(), *np.multiply(100, (*shares, (high - low).mean()))), strict=True))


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


def inferred_count():
    """Every fifth core of the natural set, which meets each file, count, law and kind of source."""
    sets = [(case.sources, case.samples, case.end_members, case.abundances) for case in natural_cases()[::5]]
    sets += [("reference sets", *known_truth(name)) for name in KNOWN_TRUTH]
    records = []
    for kind, data, end_members, abundances in sets:
        result = uc.unmix(data, None, "bayes", **SHORT)
        right = result.count == len(end_members)
        records.append({"kind": kind, "right": right, **scores(result, end_members, abundances)})
    found = pd.DataFrame(records)
    groups = dict(list(found.groupby("kind", sort=False)))
    groups["**natural, all**"] = found[found["kind"] != "reference sets"]
    rows = [
        [kind, f"{group['right'].sum()} of {len(group)}", *(f"{group[name].mean():.1f}" for name in SCORES)]
        for kind, group in groups.items()
    ]
    table(["count inferred", "right mode (natural ≥ 80 %)", *SCORES], rows)


def when_the_priors_hold():
    """Uniform end members and abundances, in few classes so that the noise is never clipped."""
    rows = []
    for model in ("natural", "smooth"):
        records = []
        for rng in map(np.random.default_rng, range(8)):
            end_members, abundances = rng.dirichlet(np.ones(12), 3), rng.dirichlet(np.ones(3), 60)
            data = np.maximum(abundances @ end_members + rng.normal(0, 1e-3, (60, 12)), 0)
            result = uc.unmix(data, 3, "bayes", covariance=model, **SHORT)
            records.append(scores(result, end_members, abundances))
        rows.append([model, *(f"{mean:.1f}" for mean in pd.DataFrame(records).mean())])
    table(["when the priors hold", *SCORES], rows)


def the_thesis_experiment():
    options = {"covariance": "smooth", "start_count": 4, "max_count": 5} | COUNT_ONLY
    counts = [uc.unmix(thesis_experiment(seed)[0], None, "bayes", **options).count for seed in range(5)]
    print(f"The thesis's experiment with the smooth model, five seeds (target 2): {counts}\n")


def run() -> None:
    for model in ("natural", "smooth"):  # compiles
        uc.unmix(thesis_experiment()[0], 2, "bayes", covariance=model, **COUNT_ONLY)
    with_shared = [real_files, speed, inferred_count] if SHARED.is_dir() else []
    for part in (*with_shared, when_the_priors_hold, the_thesis_experiment):
        part()
