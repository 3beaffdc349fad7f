"""Accuracy on synthetic cores whose sources are measured sediments: the fit, the count and the intervals."""

import numpy as np
import pandas as pd

import unmixcore as uc
from tests.benchmarks.figures import table
from tests.benchmarks.natural_sets import FILES, natural_cases
from unmixcore.analysis.intervals import bands_from
from unmixcore.io.frames import as_dataset
from unmixcore.measures.matching import match

LEVELS = (0.5, 0.9, 0.95)
LEAST_SHARE = 0.001  # of a class in a true end member; coverage of empty classes would flatter
HELD_OUT = FILES[2]  # no weight was set on cores mixed from it


def fit_errors(case, fit):
    order, angles = match(case.end_members, fit.end_members.to_numpy())
    return angles.mean(), 100 * np.abs(fit.abundances.to_numpy()[:, order] - case.abundances).mean()


def coverage(case, fit):
    """The limits at each level are taken from one set of draws, as `intervals` takes them."""
    draws, order = uc.intervals(fit).bands.draws, match(case.end_members, fit.end_members.to_numpy())[0]
    found = {}
    for level in LEVELS:
        bands = bands_from(draws, fit, level)
        low, high = bands.abundances_low[:, order], bands.abundances_high[:, order]
        found[f"abundances {level}"] = 100 * np.mean((low <= case.abundances) & (case.abundances <= high))
        found[f"width {level}"] = 100 * np.mean(high - low)
        truth = case.end_members
        held = (bands.end_members_low[order] <= truth) & (truth <= bands.end_members_high[order])
        found[f"curves {level}"] = 100 * held[truth > LEAST_SHARE].mean()
    return found


def measure(case):
    data, count = as_dataset(case.samples), len(case.end_members)
    record = {"name": case.name, "sources": case.sources, "law": case.mixing, "count": count}
    fits = {method: uc.unmix(data, count, method) for method in ("auto", "drift", "hals")}
    for method, fit in fits.items():
        record[method], record[f"{method} points"] = fit_errors(case, fit)
    suggestion = uc.suggest_count(data)
    record["right"] = 100 * (suggestion.best == count)
    record["in range"] = 100 * (count in suggestion.plausible)
    record["sharp but wrong"] = 100 * (suggestion.sharp and suggestion.best != count)
    return record | coverage(case, fits["auto"])


def report(standard, other):
    groups = {f"**all {len(standard)}**": standard}
    for column in ("sources", "law"):
        groups |= dict(list(standard.groupby(column, sort=False)))
    held = standard[standard["name"].str.startswith(HELD_OUT)]
    groups[f"the {len(held)} from the held-out file"] = held
    groups |= {f"another seed, {len(part)} of count {count}": part for count, part in other.groupby("count")}
    for header, columns, digits in (
        ("error", ("auto", "drift", "hals", "auto points", "hals points"), 2),
        ("count, %", ("right", "in range", "sharp but wrong"), 0),
        *((f"level {x}", (f"abundances {x}", f"curves {x}", f"width {x}"), 1) for x in LEVELS),
    ):
        rows = [(name, *(f"{part[c].mean():.{digits}f}" for c in columns)) for name, part in groups.items()]
        table((header, *columns), rows)


def natural_tables():
    standard, other = natural_cases(), natural_cases(seed=7, counts=(2, 5))
    report(*(pd.DataFrame(map(measure, cases)) for cases in (standard, other)))
