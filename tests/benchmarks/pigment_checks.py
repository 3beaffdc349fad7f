"""Equation 4 and its checks on the reference set of 1114 samples: their speed, and how near the truth."""

import time

import numpy as np
import pandas as pd

from tests.benchmarks.pigments import cpu_seconds
from tests.shared_files import SHARED
from unmixcore import pigments
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments.whiten import multiplicative

FOLDER = SHARED / "reference" / "pigments_known_truth"
MINIMUM = 4047.154
MOST_UPDATES = 300_000


def timed(work):
    """The value, and the seconds that it took as "wall (CPU)"."""
    wall, cpu = time.perf_counter(), time.process_time()
    value = work()
    return value, f"{time.perf_counter() - wall:.1f} s ({time.process_time() - cpu:.1f} s CPU)"


def plain_updates(problem):
    """CPU seconds, updates and objective of equations 10 and 11 alone, from the paper's random start."""
    point = (
        np.random.default_rng(0).uniform(0.1, 1.1, (len(problem.measured), len(problem.prior))),
        problem.prior,
    )
    started, updates = time.process_time(), 0
    with one_blas_thread():
        while updates < MOST_UPDATES and problem.objective(*point) > MINIMUM + 0.01:
            point, updates = multiplicative.update(problem, *point, 1000), updates + 1000
    return time.process_time() - started, updates, problem.objective(*point)


def run() -> None:
    if not FOLDER.is_dir():
        print("Skipped: ../shared is absent.")
        return

    def fit():
        return pigments.unmix_pigments(FOLDER / "samples.csv", FOLDER / "prior_ratios.csv", ratio_sd=0.2)

    result = fit()
    pigments.sample_posterior(
        pigments.unmix_pigments(result.inputs.measured[:5]), draws=10, chains=1
    )  # compiles
    warm = cpu_seconds(fit)
    ends = pigments.random_starts(result, 100).objectives
    slow, updates, reached = plain_updates(result.inputs.problem("All samples"))
    beyond = "" if reached <= MINIMUM + 0.01 else "over "
    rows = [
        ("Objective", f"{MINIMUM} ± 0.01", f"{result.objective:.4f}"),
        ("100 random starts", "the same", f"{ends.min():.4f} to {ends.max():.4f}"),
        ("Warm fit, reading the files included", "0.15 s", f"{warm:.3f} s CPU"),
        (
            "Against plain multiplicative updates",
            "100 times",
            f"{beyond}{slow / warm:.0f} times ({updates:,} updates reach {reached:.3f} in {slow:.0f} s CPU)",
        ),
    ]
    spreads = {}
    for kind in ("parametric", "nonparametric"):
        spreads[f"{kind} bootstrap"], took = timed(lambda kind=kind: pigments.bootstrap(result, kind, 200))
        rows.append((f"200 {kind} bootstrap refits", "20 s", took))
    for prior in ("learnt", "flat"):
        posterior, took = timed(lambda prior=prior: pigments.sample_posterior(result, share_prior=prior))
        spreads[f"Bayesian, {prior} prior"] = posterior
        measured = f"R-hat {posterior.max_rhat:.3f}, smallest ESS {posterior.verdict.min_ess:.0f}, {took}"
        rows.append((f"Bayesian run, {prior} prior", "R-hat 1.05 in 60 s", measured))
    print("| figure | target | measured |\n| --- | --- | --- |")
    for row in rows:
        print(f"| {' | '.join(row)} |")

    truth = pd.read_csv(FOLDER / "true_biomass.csv", index_col=0)
    truth = truth.div(truth.sum(axis=1), axis=0)
    print("\n| method | mean error of a share (points) | true shares in the 95 % interval | worst taxon |")
    print("| --- | --- | --- | --- |")
    print(f"| least squares | {100 * (result.shares - truth).abs().mean().mean():.2f} | | |")
    for name, spread in spreads.items():
        error = 100 * (spread.shares["mean"] - truth).abs().mean().mean()
        inside = ((spread.shares["low"] <= truth) & (truth <= spread.shares["high"])).mean()
        print(f"| {name} | {error:.2f} | {inside.mean():.0%} | {inside.min():.0%} |")
