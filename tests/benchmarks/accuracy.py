"""The error of each method on sources that formulas make, with the true count. `natural` has real ones."""

from itertools import product

import numpy as np
import pandas as pd

import unmixcore as uc
from tests.benchmarks.figures import table
from tests.mixtures import LASER, error, fit
from tests.shared_files import KNOWN_TRUTH, SHARED, figure_3, known_truth
from unmixcore.analysis.count import most_probable_count
from unmixcore.measures.matching import mean_angle
from unmixcore.synthetic import SHAPES, random_mixture

METHODS = ("auto", "drift", "hals", "purest", "parametric", "emma", "robust_emma", "vca", "nmf")
MIXING = {"open": {}, "well mixed": {"floor": 0.4}, "clustered": {"concentration": 4.0}}
OVERLAPS = {"moderate": 0.3, "strong": 0.8}


def errors_of(data, truth):
    return [mean_angle(truth, uc.unmix(data, len(truth), m).end_members.to_numpy()) for m in METHODS]


def reference():
    found = pd.DataFrame([errors_of(*known_truth(name)[:2]) for name in KNOWN_TRUTH], KNOWN_TRUTH)
    rows = dict(found.iterrows())
    rows["**mean**"] = found.mean()
    rows["**mean without mixed**"] = found[~found.index.str.startswith("mixed")].mean()
    rows["Figure 3 of the HALS paper"] = errors_of(*figure_3())
    table(("set", *METHODS), [(name, *(f"{e:.2f}" for e in row)) for name, row in rows.items()])

    right = sum(most_probable_count(data) == len(truth) for data, truth, _ in map(known_truth, KNOWN_TRUTH))
    print(f"The suggested count is right on {right} of {len(KNOWN_TRUTH)}.\n")

    path, sheets = SHARED / "real_files" / "analysize_example_data_3.xlsx", range(0, 31, 5)
    fits = [uc.unmix(uc.read(path, sheet=f"Min_Abund_{least:02d}"), 3, "auto") for least in sheets]
    angles = [f"{mean_angle(fits[0].end_members.to_numpy(), f.end_members.to_numpy()):.1f}" for f in fits]
    table(("least abundance, %", *sheets), [("auto, from its answer on the first sheet", *angles)])

    data = uc.read(SHARED / "real_files" / "tagua_tagua.csv")
    r2 = [(k, *(f"{uc.unmix(data, k, m).r2:.3f}" for m in METHODS)) for k in (3, 4, 5)]
    table(("R² on Tagua Tagua", *METHODS), r2)


def generated():
    """Each cell is eight mixtures: 2 to 5 end members, each with white and with laser noise."""
    records = []
    cases = product(SHAPES, MIXING, OVERLAPS, (2, 3, 4, 5), ({}, LASER))
    for seed, (shape, mixing, overlap, count, noise) in enumerate(cases, 9000):
        kind = {"shape": shape, "overlap": OVERLAPS[overlap], **MIXING[mixing], **noise}
        mixture = random_mixture(count, 200, seed=seed, **kind)
        errors = {method: error(mixture, fit(mixture, method)) for method in ("auto", "hals", "nmf")}
        right = most_probable_count(mixture.data) == count
        records.append({"shape": shape, "cell": f"{mixing}, {overlap}", "right": right, **errors})
    found = pd.DataFrame(records)
    cells = found.groupby(["shape", "cell"], sort=False)["auto"].agg(
        lambda e: f"{e.mean():.1f} ({e.max():.1f})"
    )
    grid = cells.unstack(sort=False)
    table(("auto: mean (worst)", *grid.columns), [(shape, *row) for shape, row in grid.iterrows()])
    summary = [
        (m, f"{found[m].mean():.2f}", f"{np.median(found[m]):.2f}", f"{(found[m] > 3).mean():.0%}")
        for m in ("auto", "hals", "nmf")
    ]
    table((f"all {len(found)} mixtures", "mean", "median", "above 3°"), summary)
    print(f"The suggested count is right on {found['right'].sum()} of {len(found)}.")


def run():
    if SHARED.is_dir():
        reference()
    generated()
