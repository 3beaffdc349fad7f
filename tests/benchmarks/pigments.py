"""The default pigment fit: on synthetic surveys whose ratios scatter, on real samples, and its speed."""

import importlib.util
import time

import numpy as np
import pandas as pd

import unmixcore as uc
from tests.pigments import surveys
from tests.shared_files import SHARED

REFERENCE = SHARED / "reference"


def seawater():
    spec = importlib.util.spec_from_file_location("seawater", SHARED / "natural" / "seawater.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def held(result, truth):
    bands = result.bands.shares
    return ((bands["low"] <= truth) & (truth <= bands["high"])).to_numpy()


def scores(cases, own_ratios=True, **options):
    """In points: the error, the larger absent taxon, true shares inside, those of present taxa, the width."""
    rows = []
    for case in cases:
        result = uc.unmix_pigments(case.samples, case.rough_ratios if own_ratios else None, **options)
        shares, inside, bands = result.shares.to_numpy(), held(result, case.shares), result.bands.shares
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
        "standard, built-in table": (made(range(10)), {"own_ratios": False}),
        "standard, by cluster": (made(range(10)), {"clusters": True}),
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
    error, absent, *_ = scores(made(range(10)), method="whiten")
    print(f"| standard, scatter 0.25, `whiten` | {error:.2f} | {absent:.1f} | | | |")


def print_phytoclass():
    samples, presence, bounds = (
        SHARED / "real_files" / f"pigments_{name}.csv" for name in ("sm_samples", "presence_012", "bounds")
    )
    ours = 100 * uc.unmix_pigments(samples, presence, bounds=bounds).shares
    theirs = pd.read_csv(REFERENCE / "pigments_sm_phytoclass.csv", index_col=0)
    theirs = 100 * theirs.div(theirs.sum(axis=1), axis=0)
    print("\nphytoclass's example, from presence and bounds. Target: dinoflagellates under 2 %.\n")
    print("| taxon | Unmix (%) | phytoclass (%) | mean distance (points) |\n| --- | --- | --- | --- |")
    distance = (ours - theirs).abs().mean()
    for taxon in ours:
        print(f"| {taxon} | {ours[taxon].mean():.1f} | {theirs[taxon].mean():.1f} | {distance[taxon]:.1f} |")
    print(f"| all | | | {distance.mean():.1f} |")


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
    truth = pd.read_csv(folder / "true_biomass.csv", index_col=0)
    inside = held(result, truth.div(truth.sum(axis=1), axis=0)).mean()
    print(f"\nReference set: objective {result.objective:.3f}; the 90 % intervals hold {100 * inside:.0f} %.")


def run() -> None:
    if not REFERENCE.is_dir():
        print("Skipped: ../shared is absent.")
        return
    standard = seawater().survey
    print_surveys(standard)
    print_phytoclass()
    print_speed(standard)
