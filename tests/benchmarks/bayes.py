"""Convergence, the count, and the coverage of the bands for `method="bayes"`."""

import time

import numpy as np

import unmixcore as uc
from tests.bayes.thesis import thesis_experiment
from tests.benchmarks.figures import table
from tests.shared_files import KNOWN_TRUTH, SHARED, known_truth
from unmixcore import synthetic
from unmixcore.measures.matching import match, mean_angle

COUNT_ONLY = {"draws": 20, "burn_in": 10, "chains": 2}


def timed(data, count, **options):
    started = time.process_time()
    result = uc.unmix(data, count, "bayes", **options)
    return result, f"{result.seconds:.1f} ({time.process_time() - started:.1f})"


def coverage(result, end_members, abundances):
    """Shares of true values inside the bands. End members count where they hold over 0.1 %."""
    order, bands = match(end_members, result.end_members.to_numpy())[0], result.bands
    curves = (bands.end_members_low[order] <= end_members) & (end_members <= bands.end_members_high[order])
    shares = (bands.abundances_low[:, order] <= abundances) & (abundances <= bands.abundances_high[:, order])
    return np.array([curves[end_members > 1e-3].mean(), shares.mean()])


def percents(shares):
    return [f"{100 * share:.0f}" for share in shares]


def given_count():
    rows = []
    for name in KNOWN_TRUTH:
        data, end_members, abundances = known_truth(name)
        result, seconds = timed(data, len(end_members))
        error = mean_angle(end_members, result.end_members.to_numpy())
        figures = [f"{result.max_rhat:.3f}", f"{result.min_ess:.0f}", f"{error:.2f}"]
        rows.append([name, *figures, *percents(coverage(result, end_members, abundances)), seconds])
    header = [
        "set",
        "R-hat (≤ 1.05)",
        "ESS",
        "error (°)",
        "end members covered (%)",
        "abundances covered (%)",
    ]
    table([*header, "s (CPU); ≤ 10 at k = 4"], rows)
    plain = uc.unmix(known_truth("easy_k4")[0], 4, "bayes", sampler="gibbs")
    print(f"Plain Gibbs on easy_k4: R-hat {plain.max_rhat:.2f}\n")


def inferred_count():
    rows = []
    for name in KNOWN_TRUTH:
        data, row = known_truth(name)[0], [name]
        for start in (1, 8):
            result, seconds = timed(data, None, start_count=start)
            arrived = result.count_report.table.loc[result.count, "share of draws"]
            row += [f"{result.count} ({arrived:.0%} of draws)", f"{result.max_rhat:.3f}", seconds]
        rows.append(row)
    table(["set", "from 1", "R-hat", "s (CPU); ≤ 15", "from 8", "R-hat", "s (CPU); ≤ 15"], rows)
    runs = (
        uc.unmix(thesis_experiment(seed)[0], None, "bayes", start_count=4, **COUNT_ONLY) for seed in range(10)
    )
    print(f"The thesis's experiment, ten seeds (target 2): {[run.count for run in runs]}\n")


def other_mixtures():
    laser = {"white_noise": 3e-6, "laser_noise": 0.02}
    kinds = {
        "white noise": {},
        "25 samples": {"samples": 25},
        "laser noise": laser,
        "laser noise, well mixed": laser | {"floor": 0.45},
        "2 % strays": {"stray_share": 0.02},
    }
    rows = []
    for kind, recipe in kinds.items():
        counts = (2, 3, 4, 5, 6)
        made = zip(counts, np.roll(synthetic.SHAPES, len(rows)), strict=True)
        sets = (synthetic.random_mixture(k, shape=shape, seed=100 + k, **recipe).data for k, shape in made)
        rows.append([kind, *(uc.unmix(data, None, "bayes", **COUNT_ONLY).count for data in sets)])
    table(["fresh synthetic sets: count found when it is", "2", "3", "4", "5", "6"], rows)


def covariances():
    names, rows = ("easy_k3", "laser_k3", "outliers_k3"), []
    models = [(covariance, "student") for covariance in ("smooth", "isotropic", "diagonal", "unstructured")]
    for covariance, errors in [*models, ("smooth", "normal")]:
        options = {"covariance": covariance, "errors": errors, "max_count": 6} | COUNT_ONLY
        rows.append(
            [covariance, errors, *(timed(known_truth(name)[0], None, **options)[0].count for name in names)]
        )
    table(["covariance", "errors", *(f"count on {name}" for name in names)], rows)


def when_the_model_holds():
    """End members and abundances from their uniform priors, in few classes so that the noise is never clipped."""
    shares = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        end_members, abundances = rng.dirichlet(np.ones(12), 3), rng.dirichlet(np.ones(3), 60)
        data = np.maximum(abundances @ end_members + rng.normal(0, 1e-3, (60, 12)), 0)
        shares.append(coverage(uc.unmix(data, 3, "bayes", draws=300, chains=2), end_members, abundances))
    print(
        "Covered when the priors hold: end members {} %, abundances {} %\n".format(
            *percents(np.mean(shares, 0))
        )
    )


def outward_push():
    """Each source has a share of a common background, so that there is room outside the true simplex."""
    end_members = synthetic.random_sources(3)
    end_members = 0.7 * end_members + 0.3 * end_members.mean(0)
    rows = []
    for samples in (25, 50, 100, 200, 400):
        data = synthetic.mix(end_members, synthetic.random_abundances(samples, 3)).data
        found = uc.unmix(data, 3, "bayes", draws=300, chains=2).end_members.to_numpy()
        spreads = [np.linalg.norm(curves - curves.mean(0)) for curves in (found, end_members)]
        rows.append([samples, f"{spreads[0] / spreads[1]:.2f}", f"{mean_angle(end_members, found):.1f}"])
    table(["samples (100 classes)", "width of the simplex over the true one", "error (°)"], rows)


def tagua_tagua():
    data, rows = uc.read(SHARED / "real_files" / "tagua_tagua.csv"), []
    for options in ({}, {"covariance": "isotropic", "errors": "normal"}):
        for count in (None, 5):
            result = uc.unmix(data, count, "bayes", **options)
            likely = ", ".join(f"{k}: {p:.0%}" for k, p in result.count_posterior.items() if p >= 0.01)
            modes = ", ".join(
                f"{size:.0f}" for size in data.sizes_um[result.end_members.to_numpy().argmax(1)]
            )
            model = " ".join(options.values()) or "default"
            rows.append([model, count or likely, f"{result.max_rhat:.3f}", f"{result.r2:.3f}", modes])
    table(["Tagua Tagua", "count", "R-hat", "R²", "modes (µm)"], rows)


def run() -> None:
    uc.unmix(thesis_experiment()[0], None, "bayes", max_count=2, **COUNT_ONLY)  # compiles
    with_shared = [given_count, inferred_count, covariances, tagua_tagua] if SHARED.is_dir() else []
    for part in (*with_shared, other_mixtures, when_the_model_holds, outward_push):
        part()
