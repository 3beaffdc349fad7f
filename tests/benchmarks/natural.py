"""The fit, the count and the intervals, on synthetic cores that are mixed from measured sediments."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import unmixcore as uc
from tests.benchmarks.figures import table
from tests.benchmarks.measured_sets import HELD_OUT, facies_cases, natural_cases
from tests.shared_files import SHARED
from unmixcore.io.frames import as_dataset
from unmixcore.measures.matching import match

METHODS = ("auto", "hals", "nmf")
LEAST_SHARE = 0.001  # of a class in a true end member; coverage of empty classes would flatter
FAR_DEGREES = 8.0


def coverage(fit, end_members, abundances):
    bands, order = fit.bands, match(end_members, fit.end_members.to_numpy())[0]
    low, high = bands.abundances_low[:, order], bands.abundances_high[:, order]
    curves = (bands.end_members_low[order] <= end_members) & (end_members <= bands.end_members_high[order])
    held = 100 * np.mean((low <= abundances) & (abundances <= high))
    return {
        "abundances held, %": held,
        "curves held, %": 100 * curves[end_members > LEAST_SHARE].mean(),
        "width, points": 100 * np.mean(high - low),
        "cores under 60 %, %": 100 * (held < 60),
    }


def measure(name, samples, end_members, abundances):
    data, count = as_dataset(samples), len(end_members)
    record, fits = (
        {"name": name, "count": count},
        {method: uc.unmix(data, count, method) for method in METHODS},
    )
    for method, fit in fits.items():
        order, angles = match(end_members, fit.end_members.to_numpy())
        record[f"{method}, °"] = angles.mean()
        record[f"{method}, points"] = 100 * np.abs(fit.abundances.to_numpy()[:, order] - abundances).mean()
    found, banded = uc.suggest_count(data), uc.intervals(fits["auto"])
    record |= {"count right, %": 100 * (found.best == count), "in range, %": 100 * (count in found.plausible)}
    record |= {"counts in range": len(found.plausible), "stated": found.probabilities.max()}
    return record | coverage(banded, end_members, abundances) | {"warned": bool(banded.warnings)}


def measured(cases):
    calls = (delayed(measure)(case.name, case.samples, case.end_members, case.abundances) for case in cases)
    return pd.DataFrame(Parallel(-1)(calls))


def run():
    if not SHARED.is_dir():
        print("../shared is absent.")
        return
    facies, natural = measured(facies_cases()), measured(natural_cases())
    sets = {
        "facies, standard": facies,
        "facies, two more seeds": measured([*facies_cases(1), *facies_cases(2)]),
        "facies of the held-out file alone": measured(
            facies_cases(3, files=[HELD_OUT], counts=(2,), repeats=6)
        ),
        "single curves, standard": natural,
        "single curves of the held-out file": natural[natural["name"].str.startswith(HELD_OUT)],
    }
    sets |= {f"facies, standard, count {count}": part for count, part in facies.groupby("count")}
    columns = facies.columns.drop(["name", "count", "stated", "warned"])
    rows = [
        (name, len(part), *(f"{part[c].mean():.2f}" for c in columns))
        for name, part in sets.items()
        if len(part)
    ]
    table(("set", "cores", *columns), rows)

    every = pd.concat(list(sets.values())[:4])
    bins = every.groupby(pd.cut(every["stated"], [0, 0.55, 0.7, 0.9, 1]), observed=True)
    rows = [
        (edges, len(part), f"{part['stated'].mean():.0%}", f"{part['count right, %'].mean():.0f}%")
        for edges, part in bins
    ]
    table(("probability of the best count", "cores", "stated", "right"), rows)
    far = every[every["auto, °"] > FAR_DEGREES]
    print(f"Of {len(far)} fits over {FAR_DEGREES:g}° off, {far['warned'].sum()} carry a warning;", end=" ")
    print(f"of the other {len(every) - len(far)}, {every['warned'].sum() - far['warned'].sum()} do.")
