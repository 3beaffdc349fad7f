"""Several solutions for one data set, with their end members matched."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.measures.matching import match, mean_angle
from unmixcore.methods.table import method_named
from unmixcore.result import Result

if TYPE_CHECKING:
    from unmixcore.synthetic import Mixture

TRUTH = "Truth"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`end_members` and `abundances` go by label, all in the order of the first result's `names`.
    `angles` holds the mean angle in degrees between each pair of solutions."""

    data: Dataset
    names: list[str]
    end_members: dict[str, Floats]
    abundances: dict[str, Floats]
    table: pd.DataFrame
    angles: pd.DataFrame


def compare(results: Sequence[Result], truth: "Mixture | None" = None) -> Comparison:
    """The truth takes part only if it has as many end members as the results."""
    if not results:
        raise InputError("Choose at least one method to compare.")
    first = results[0]
    if any(r.count != first.count or r.data.fingerprint != first.data.fingerprint for r in results):
        raise InputError("Only results for the same data and the same count can be compared.")
    labels = [method_named(result.method).label for result in results]
    labels = [f"{label} {i + 1}" if labels.count(label) > 1 else label for i, label in enumerate(labels)]
    solutions: dict[str, Result | Mixture] = dict(zip(labels, results, strict=True))
    if truth is not None and truth.end_members.shape == first.end_members.shape:
        solutions[TRUTH] = truth
    curves, shares = {}, {}
    for label, solution in solutions.items():
        order = match(first.end_members.to_numpy(), solution.end_members.to_numpy())[0]
        curves[label] = solution.end_members.to_numpy()[order]
        shares[label] = solution.abundances.to_numpy()[:, order]
    angles = pd.DataFrame({a: {b: mean_angle(curves[a], curves[b]) for b in curves} for a in curves})
    table = pd.DataFrame(
        [(r.r2, r.angle, r.seconds) for r in results], labels, ["R²", "misfit angle (°)", "time (s)"]
    )
    if TRUTH in curves:
        table["angle to the truth (°)"] = angles[TRUTH]
        table["abundance error (% points)"] = [100 * abs(shares[m] - shares[TRUTH]).mean() for m in labels]
    return Comparison(first.data, first.names, curves, shares, table, angles)
