"""The default pigment fit: on synthetic surveys whose ratios scatter, on real samples, and its speed."""

import importlib.util
import time

import numpy as np
import pandas as pd
from scipy.optimize import nnls

import unmixcore as uc
from tests.benchmarks.figures import table
from tests.pigments import surveys
from tests.shared_files import SHARED
from unmixcore import pigments

REFERENCE = SHARED / "reference"


def seawater():
    spec = importlib.util.spec_from_file_location("seawater", SHARED / "natural" / "seawater.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def off_twofold(law, count):
    return [surveys.twofold(surveys.survey(seed, 0.25, law=law, roughness=0), seed) for seed in range(count)]


def held(spread, truth):
    bands = spread.shares
    return ((bands["low"] <= truth) & (truth <= bands["high"])).to_numpy()


def scores(cases, own_ratios=True, **options):
    """In points: the error, the larger absent taxon, true shares inside, those of present taxa, the width."""
    rows = []
    for case in cases:
        result = uc.unmix_pigments(case.samples, case.rough_ratios if own_ratios else None, **options)
        shares, inside, bands = result.shares.to_numpy(), held(result.bands, case.shares), result.bands.shares
        rows.append(
            [
                np.abs(shares - case.shares).mean(),
                shares[:, case.absent].mean(axis=0).max(),
                inside.mean(),
                np.delete(inside, case.absent, axis=1).mean(),
                (bands["high"] - bands["low"]).to_numpy().mean(),
            ]
        )
    return 100 * np.mean(rows, axis=0)


def print_surveys(standard):
    def made(seeds, scatter=0.25, samples=60):
        return [standard(seed, scatter, samples) for seed in seeds]

    sets = {
        "standard, scatter 0.25": (made(range(10)), {}),
        "standard, no scatter": (made(range(10), 0), {}),
        "seeds 100-119, scatter 0.25": (made(range(100, 120)), {}),
        "seeds 100-119, no scatter": (made(range(100, 120), 0), {}),
        **{
            f"{size:,} samples, scatter 0.25": (made(range(size, size + count), samples=size), {})
            for size, count in ((8, 20), (15, 20), (200, 10), (1114, 5))
        },
        "scatter 0.4": (made(range(300, 310), 0.4), {}),
        **{
            f"other ratios, taxa in {law}": ([surveys.survey(seed, 0.25, law=law) for seed in range(10)], {})
            for law in surveys.LAWS
        },
        **{f"{law}, ratios off twofold": (off_twofold(law, 10), {}) for law in surveys.LAWS},
        "standard, built-in table": (made(range(10)), {"own_ratios": False}),
        "standard, by cluster": (made(range(10)), {"clusters": True}),
        **{f"standard, `{name}`": (made(range(10)), {"method": name}) for name in ("chemtax", "whiten")},
    }
    print("Targets: error 3 (1.5 with no scatter), absent taxon 2, and 85 to 95 inside the 90 % intervals.\n")
    print(
        "| surveys | error (points) | absent taxon (%) | inside (%) | of present taxa (%) | width (points) |"
    )
    print("| --- | --- | --- | --- | --- | --- |")
    for name, (cases, options) in sets.items():
        error, absent, inside, present, width = scores(cases, **options)
        print(
            f"| {name} | {error:.2f} | {absent:.1f} | {inside:.1f} | {present:.1f} | {width:.1f} |",
            flush=True,
        )


def print_other_intervals():
    """The bootstrap and the Bayesian run, on the default fit."""
    print("\n| 90 % intervals: inside (%), of present taxa (%) | bootstrap | Bayesian |\n| --- | --- | --- |")
    blooms = [surveys.survey(seed, 0.25, law="blooms") for seed in range(6)]
    for name, cases in (("blooms", blooms), ("blooms, ratios off twofold", off_twofold("blooms", 6))):
        found = []
        for case in cases:
            fit = uc.unmix_pigments(case.samples, case.rough_ratios)
            spreads = (
                pigments.bootstrap(fit, repeats=50, level=0.9),
                pigments.sample_posterior(fit, 200, 2, level=0.9),
            )
            inside = np.array([held(spread, case.shares) for spread in spreads])
            found.append([inside.mean((1, 2)), np.delete(inside, case.absent, axis=2).mean((1, 2))])
        cells = (f"{every:.0f}, {present:.0f}" for every, present in 100 * np.mean(found, axis=0).T)
        print("|", " | ".join([name, *cells]), "|", flush=True)


def print_phytoclass():
    samples, presence, bounds = (
        SHARED / "real_files" / f"pigments_{name}.csv" for name in ("sm_samples", "presence_012", "bounds")
    )
    fit = uc.unmix_pigments(samples, presence, bounds=bounds)
    biomass = pd.read_csv(REFERENCE / "pigments_sm_phytoclass.csv", index_col=0)[fit.taxa]
    theirs = biomass.div(biomass.sum(axis=1), axis=0)
    columns = {
        "Unmix": fit.shares,
        "our CHEMTAX": fit.refitted("chemtax").shares,
        "phytoclass": theirs,
        "distance": (fit.shares - theirs).abs(),
        "phytoclass inside": pd.DataFrame(held(fit.bands, theirs), columns=fit.taxa),
    }
    means = 100 * pd.DataFrame({name: own.mean() for name, own in columns.items()})
    print("\nphytoclass's example, from presence and bounds, in percent.\n")
    table(
        ["taxon", *means],
        [(taxon, *row.round(1)) for taxon, row in [*means.iterrows(), ("mean", means.mean())]],
    )
    for pigment in ("Chl_b", "Neox", "Viol"):
        implied = nnls(biomass[["Prasinophytes", "Chlorophytes"]], fit.samples.values[pigment])[0].round(3)
        print(f"{pigment} of prasinophytes and chlorophytes that phytoclass's biomass implies: {implied}")


def cpu_seconds(work):
    """The median of five runs."""
    times = []
    for _ in range(5):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return np.median(times)


def print_speed(standard):
    folder, survey = REFERENCE / "pigments_known_truth", standard(0, 0.25, 1114)
    print("\n1,114 samples. Target: 0.5 s.\n")
    print("| samples | method taken | fit (s CPU) | with intervals (s CPU) |\n| --- | --- | --- | --- |")
    for name, tables in {
        "scatter 0.25": (survey.samples, survey.rough_ratios),
        "reference set, from its files": (folder / "samples.csv", folder / "prior_ratios.csv"),
    }.items():
        result = uc.unmix_pigments(*tables)
        alone = cpu_seconds(lambda tables=tables: uc.unmix_pigments(*tables))
        both = cpu_seconds(lambda tables=tables: uc.unmix_pigments(*tables).bands)
        print(f"| {name} | {result.method} | {alone:.2f} | {both:.2f} |")
    hundred = standard(0, 0.25, 100)
    taken = cpu_seconds(lambda: uc.unmix_pigments(hundred.samples, hundred.rough_ratios, method="chemtax"))
    print(f"\nCHEMTAX on 100 samples: {taken:.2f} s of CPU. Target: 2 s.")
    truth = pd.read_csv(folder / "true_biomass.csv", index_col=0)
    inside = held(result.bands, truth.div(truth.sum(axis=1), axis=0)).mean()
    print(f"\nReference set: objective {result.objective:.3f}; the 90 % intervals hold {100 * inside:.0f} %.")


def run() -> None:
    if not REFERENCE.is_dir():
        print("Skipped: ../shared is absent.")
        return
    standard = seawater().survey
    print_surveys(standard)
    print_other_intervals()
    print_phytoclass()
    print_speed(standard)
