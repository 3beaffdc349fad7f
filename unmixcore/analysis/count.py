"""How many end members? Four lines of evidence, and how far they agree."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats, Progress
from unmixcore.analysis.held_out import held_out_errors
from unmixcore.errors import InputError
from unmixcore.fitting import unmix
from unmixcore.io.frames import as_dataset
from unmixcore.methods.support.checks import check_count, check_whole, largest_count
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.result import Result
from unmixcore.subsets import thinned

_SHARP_GAP = 3.0  # successive singular values of noise, even smooth noise, seldom differ by 2
_FAIR_GAP = 2.0
_PLATEAU_R2 = 0.02
_DEPENDENT_R2 = 0.7
_HELD_OUT_GAIN = 0.15
_STRAY_MEDIANS = 8.0
_MOST_STRAYS = 0.06


@dataclass(frozen=True, eq=False, repr=False)
class CountSuggestion:
    """`plausible` lists the counts from the lowest defensible to the highest. `table` has a row for each
    count tried and `fits` its HALS-NMF fit; `votes` gives the count that each line of evidence favours."""

    best: int
    plausible: list[int]
    reason: str
    sharp: bool
    votes: dict[str, int]
    table: pd.DataFrame
    fits: list[Result]

    def __repr__(self) -> str:
        return f"CountSuggestion(best={self.best}, plausible={self.plausible}, reason={self.reason!r})"


def suggest_count(
    data: Any, max_count: int = 10, seed: int = 0, progress: Progress | None = None
) -> CountSuggestion:
    """Weigh the counts from 1 to `max_count`, or to as many as the size of the table can test."""
    whole = as_dataset(data)
    dataset = thinned(whole)
    matrix = dataset.matrix
    samples, classes = matrix.shape
    check_whole(max_count)
    if samples < 4 or classes < 3:
        raise InputError(
            f"Judging the count needs at least 4 samples and 3 classes; there are {samples} and {classes}."
        )
    check_count(1, matrix)
    # The last singular values of a small table fall away whatever it holds.
    most = min(max_count, largest_count(matrix, max_count + 1), samples - 2, max(2, 2 * classes // 3))
    counts = pd.RangeIndex(1, most + 1, name="count")
    with one_blas_thread():
        fits = []
        for count in counts:
            if progress:
                progress(((count - 1) / most) ** 2)
            fits.append(unmix(dataset, count, "hals", seed))
        strays = _strays(matrix, most)
        singular = _singular_values(matrix[~strays], most)
        table = pd.DataFrame(
            {
                "singular_value": singular,
                "gap": np.append(np.nan, singular[:-1] / singular[1:]),
                "r2": [fit.r2 for fit in fits],
                "angle": [fit.angle for fit in fits],
                "end_member_r2": [fit.max_end_member_r2 for fit in fits],
                "held_out_error": held_out_errors(matrix[~strays], most, seed),
            },
            index=counts,
        )
    votes = _votes(table)
    best, plausible, sharp, reason = _verdict(table, votes, classes)
    if strays.any():
        reason += f" Stray samples, not counted as a source: {strays.sum()}."
    if best == most == max_count:
        reason += f" No more than {most} were tried."
    if dataset is not whole:
        reason += f" This rests on {samples:,} evenly spaced samples."
    return CountSuggestion(best, plausible, reason, sharp, votes, table, fits)


def _strays(data: Floats, most: int) -> Bools:
    """Samples far off the plane of some count. Each would add an axis of its own, as an end member does."""
    strays = np.zeros(len(data), dtype=bool)
    for count in range(2, most + 1):
        plane = fit_plane(data, count)
        far = ~plane.inliers & (plane.distances > _STRAY_MEDIANS * np.median(plane.distances))
        if (strays | far).sum() <= max(1, _MOST_STRAYS * len(data)):  # more are a source that the plane lacks
            strays |= far
    return strays


def _singular_values(data: Floats, most: int) -> Floats:
    """k end members span k - 1 centred axes, so value k is the first that they leave unexplained."""
    values = np.linalg.svd(data - data.mean(0), compute_uv=False)[:most]
    return np.maximum(values, 1e-9 * values[0])


def _votes(table: pd.DataFrame) -> dict[str, int]:
    most = int(table.index[-1])

    def first(condition: pd.Series) -> int:
        return int(condition.idxmax()) if condition.any() else most

    gaps, errors = table["gap"].fillna(1.0), table["held_out_error"]
    # Overlapping sources give falling singular values, so the last clear drop counts, not the largest.
    clear = gaps.index[gaps >= max(_FAIR_GAP, min(_SHARP_GAP, gaps.max()))]
    return {
        "scree gap": int(clear[-1] if len(clear) else gaps.idxmax()),
        "fit plateau": first(table["r2"].diff().shift(-1) < _PLATEAU_R2),
        "independence": first(table["end_member_r2"].shift(-1) > _DEPENDENT_R2),
        # The first count that no higher one beats by a fair margin for each end member added.
        "held-out cells": int((np.log(errors + 1e-9) + _HELD_OUT_GAIN * table.index).idxmin()),
    }


def _verdict(table: pd.DataFrame, votes: dict[str, int], classes: int) -> tuple[int, list[int], bool, str]:
    by_gap, by_prediction, by_plateau = votes["scree gap"], votes["held-out cells"], votes["fit plateau"]
    gap = float(table["gap"].fillna(1.0)[by_gap])
    if by_prediction == 1 and gap < _FAIR_GAP:
        reason = "More end members predict held-out cells no better: the samples differ only by noise."
        return 1, [1], True, reason
    agreeing = [name for name, count in votes.items() if count == by_gap and name != "scree gap"]
    needed = _FAIR_GAP if by_prediction == by_gap else _SHARP_GAP
    if classes < 2 * by_gap + 2:  # among few classes, the nearly empty ones make a drop of their own
        needed *= 4
    if gap >= needed:
        drop = "to zero" if gap > 1e5 else f"{gap:.0f}-fold" if gap >= 10 else f"{gap:.1f}-fold"
        reason = f"The singular values drop {drop} after {by_gap} end members"
        reason += (
            f", and {_listed(agreeing)} point{'s' * (len(agreeing) == 1)} there too." if agreeing else "."
        )
        lowest = (
            min(by_gap, max(by_plateau, 2))
            if table["r2"][by_gap] - table["r2"][by_plateau] < 0.005
            else by_gap
        )
        if lowest < by_gap:
            reason += f" Beyond {lowest}, the end members add little to the fit, so they are less well fixed."
        return by_gap, list(range(lowest, by_gap + 1)), True, reason
    # Independence and prediction say how many the data could bear; they are limits, not estimates.
    ceiling = max(2, min(votes["independence"], by_prediction))
    best = min(max(by_plateau, 2), ceiling, int(table.index[-1]))
    adequate = table.index[table["r2"] >= 0.9]
    lowest = max(2, min(best - 1, *adequate[:1], best))
    highest = min(max(best + 1, by_plateau), int(table.index[-1]))
    plausible = list(range(min(lowest, best), highest + 1))
    reason = (
        f"The evidence is not sharp: no gap in the scree plot settles it, and {plausible[0]} to {highest} "
        f"are all defensible. The fit levels off at {by_plateau} (R² {table['r2'][by_plateau]:.3f})"
    )
    if best < by_plateau:
        limit = "the end members stay distinct" if votes["independence"] <= best else "prediction improves"
        reason += f", but {limit} only up to {best}"
    return best, plausible, False, reason + "; let what you know of the site decide."


def _listed(names: list[str]) -> str:
    phrases = {"fit plateau": "the fit plateau", "held-out cells": "held-out prediction"}
    words = [phrases.get(name, f"end-member {name}") for name in names]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
