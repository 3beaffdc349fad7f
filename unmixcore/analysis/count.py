"""How many end members? The most probable number, the plausible ones, and the customary signs beside them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.analysis.count_signs import singular_values, votes_of
from unmixcore.analysis.held_out import held_out_errors
from unmixcore.base.aliases import Progress
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.data.subsets import thinned
from unmixcore.io.frames import as_dataset
from unmixcore.io.vocabulary import counted, in_a_sentence
from unmixcore.methods.compositional.count import count_evidence
from unmixcore.methods.fitting import unchecked_fit
from unmixcore.methods.support.checks import check_count, check_whole, largest_count
from unmixcore.methods.support.strays import strays_among
from unmixcore.numerics.seeds import whole_seed
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.result import Result
from unmixcore.samples.flags import far_samples

SIGNAL_VOTE = "signal over scatter"
# Whole counts overshoot the first, so the plausible ones hold the truth about 19 times in 20.
PLAUSIBLE_PROBABILITY, SHARP_PROBABILITY = 5 / 6, 0.9


@dataclass(frozen=True, eq=False, repr=False)
class CountSuggestion:
    """The best number of end members, and the evidence for it.

    Attributes
    ----------
    best : int
        The most probable count.
    plausible : list of int
        The run of counts around it whose probabilities first add up to five sixths.
    reason : str
        The finding, in plain words.
    sharp : bool
        Whether its probability is 90 % or more, and higher counts were tried.
    votes : dict
        The count that each line of evidence favours. "signal over scatter" is `best`.
    table : DataFrame
        A row for each count. "signal_to_scatter" is how far its weakest axis stands above the scatter, and
        "needed" how far noise alone would; that is one of the terms behind "probability".
    fits : list of Result
        The HALS-NMF fit of each count.
    probabilities : Series
        The probability of each count. That of the last includes all higher ones.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.suggest_count(load_demo("soils"), max_count=5).plausible
    [4]
    """

    best: int
    plausible: list[int]
    reason: str
    sharp: bool
    votes: dict[str, int]
    table: pd.DataFrame
    fits: list[Result]
    probabilities: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))

    def __repr__(self) -> str:
        return f"CountSuggestion(best={self.best}, plausible={self.plausible}, reason={self.reason!r})"


def suggest_count(
    data: Any, max_count: int = 10, seed: int = 0, progress: Progress | None = None
) -> CountSuggestion:
    """Suggest the number of end members.

    The model of "auto" is fitted at each count, and the fits are compared with those of cores whose count
    is known. That gives each count a probability. Replicate runs are averaged, and their scatter counts as
    noise.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        Samples x classes.
    max_count : int, default 10
        The highest count to try. A small table can test fewer.
    seed : int or RandomState, default 0
        Seeds the customary signs. The probabilities do not depend on it.
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    CountSuggestion
        With the `best` count, the `plausible` ones and the `reason`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.suggest_count(load_demo("soils"), max_count=5).best
    4
    """
    whole, seed, report = as_dataset(data), whole_seed(seed), progress or (lambda share: None)
    dataset = thinned(whole)
    with one_blas_thread():
        most, rank = _highest_count(dataset, max_count)
        evidence = count_evidence(whole, most, lambda share: report(0.4 * share))
        fits, table = _customary_signs(dataset, most, seed, lambda share: report(0.4 + 0.6 * share))

    probabilities, remarks = evidence.table["probability"], list(evidence.remarks)
    best, plausible = int(probabilities.idxmax()), plausible_counts(probabilities)
    if best == most < rank and len(plausible) == 1 < most:  # a higher count might have won
        plausible = [most - 1, most]
    if len(far_samples(whole, best)):
        remarks.append("Samples that fit much worse than the rest were not counted as a source.")
    if plausible[-1] == most < rank:
        remarks.append(f"No more than {most} could be tried.")
    reason = " ".join([_finding(probabilities, best, plausible), *remarks])
    votes, table = votes_of(table) | {SIGNAL_VOTE: best}, table.join(evidence.table)
    sharp = len(plausible) == 1 and bool(probabilities[best] >= SHARP_PROBABILITY)
    return CountSuggestion(best, plausible, reason, sharp, votes, table, fits, probabilities)


def most_probable_count(data: Dataset) -> int:
    """The `best` of `suggest_count`, without the wait for the customary signs."""
    with one_blas_thread():
        return int(count_evidence(data, _highest_count(thinned(data), 10)[0]).table["probability"].idxmax())


def _highest_count(data: Dataset, max_count: int) -> tuple[int, int]:
    """The highest to try, and the highest that the table could hold, up to one more."""
    rows, classes = data.matrix.shape
    check_whole(max_count)
    if rows < 4 or classes < 3:
        raise InputError(
            f"Judging the count needs at least 4 samples and 3 classes; there are {rows} and {classes}."
        )
    check_count(1, data.matrix)
    # The last singular values of a small table fall away whatever it holds.
    rank = largest_count(data.matrix, max_count + 1)
    return min(max_count, rank, rows - 2, max(2, 2 * classes // 3)), rank


def plausible_counts(probabilities: pd.Series) -> list[int]:
    low = high = int(probabilities.idxmax())
    while probabilities.loc[low:high].sum() < PLAUSIBLE_PROBABILITY:
        if probabilities.loc[: low - 1].sum() > probabilities.loc[high + 1 :].sum():
            low -= 1
        else:
            high += 1
    return list(range(low, high + 1))


def _customary_signs(
    data: Dataset, most: int, seed: int, progress: Progress
) -> tuple[list[Result], pd.DataFrame]:
    counts, fits = pd.RangeIndex(1, most + 1, name="count"), []
    for count in counts:
        progress(((count - 1) / most) ** 2)
        fits.append(unchecked_fit(data, count, "hals", seed))
    matrix = data.matrix[~strays_among(data.matrix, most)]
    singular = singular_values(matrix, most)
    columns = {
        "singular_value": singular,
        "gap": np.append(np.nan, singular[:-1] / singular[1:]),
        "r2": [fit.r2 for fit in fits],
        "angle": [fit.angle for fit in fits],
        "end_member_r2": [fit.max_end_member_r2 for fit in fits],
        "held_out_error": held_out_errors(matrix, most, seed),
    }
    return fits, pd.DataFrame(columns, index=counts)


def _finding(probabilities: pd.Series, best: int, plausible: list[int]) -> str:
    def chance(count: int) -> str:
        percent = round(100 * probabilities[count])
        return "over 99 %" if percent > 99 else "under 1 %" if percent < 1 else f"{percent} %"

    if plausible == [1]:
        return (
            f"The samples are one kind of sediment that varies a little, with a probability of {chance(1)}."
        )
    if plausible == [best] and probabilities[best] >= SHARP_PROBABILITY:
        return f"The samples hold {best} end members, with a probability of {chance(best)}."
    if plausible == [best]:
        return f"The evidence is not sharp, but points to {best} end members ({chance(best)} probable)."
    others = in_a_sentence([f"{count} ({chance(count)})" for count in plausible if count != best])
    return (
        f"The samples most probably hold {counted(best, 'end member')} ({chance(best)}), but the evidence is "
        f"not sharp: {others} {'is' if len(plausible) == 2 else 'are'} plausible too. Take the number at "
        "which you can name a source for every curve."
    )
