"""How many end members? As many as stand above the variation of the sources and the noise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Progress
from unmixcore.analysis.count_signal import Samples, Signal, signal_of
from unmixcore.analysis.count_signs import singular_values, strays_among, votes_of
from unmixcore.analysis.held_out import held_out_errors
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.fitting import unchecked_fit
from unmixcore.io.frames import as_dataset
from unmixcore.io.vocabulary import counted
from unmixcore.methods.natural.estimate import fitted_rows
from unmixcore.methods.natural.space import SizeAxis
from unmixcore.methods.support.checks import check_count, check_whole, largest_count
from unmixcore.numerics.seeds import whole_seed
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.result import Result
from unmixcore.samples.flags import far_samples
from unmixcore.samples.replicates import replicate_groups
from unmixcore.subsets import thinned

SIGNAL_VOTE = "signal over scatter"
# In natural logarithms of signal over what is needed: a count that falls less short is plausible too.
_NEAR_FEWER, _NEAR_MORE = 0.7, 0.5
_NEAR_WITH_DOUBT = 0.3  # added to both where the model does not describe the misfit
# Too low a count inflates the scatter and hides its own last end member. A higher one then vouches
# for it, less this for each step between them.
_VOUCHING_COST = 0.7
_FAILURES_TO_STOP = 2
_RESAMPLES, _RESAMPLED_SHARE = 3, 0.8
_FEWEST_AVERAGED = 12


@dataclass(frozen=True, eq=False, repr=False)
class CountSuggestion:
    """The best number of end members, and the evidence for it.

    Attributes
    ----------
    best : int
        The suggested count.
    plausible : list of int
        From the lowest defensible count to the highest.
    reason : str
        The finding, in plain words.
    sharp : bool
        Whether no other count comes near, also on random four-fifths of the samples.
    votes : dict
        The count that each line of evidence favours. "signal over scatter" decides.
    table : DataFrame
        A row for each count. Its last end member is a source if "signal_to_scatter" exceeds "needed";
        both are NaN for counts that were not worth testing.
    fits : list of Result
        The HALS-NMF fit of each count.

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

    def __repr__(self) -> str:
        return f"CountSuggestion(best={self.best}, plausible={self.plausible}, reason={self.reason!r})"


def suggest_count(
    data: Any, max_count: int = 10, seed: int = 0, progress: Progress | None = None
) -> CountSuggestion:
    """Suggest the number of end members.

    An end member counts if it differs between samples by clearly more than the variation of the others
    and the noise could make it. Replicate runs are averaged, and their scatter counts as noise.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        Samples x classes.
    max_count : int, default 10
        The highest count to try. A small table can test fewer.
    seed : int or RandomState, default 0
        Seeds the resampling.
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
    matrix = dataset.matrix
    rows, classes = matrix.shape
    check_whole(max_count)
    if rows < 4 or classes < 3:
        raise InputError(
            f"Judging the count needs at least 4 samples and 3 classes; there are {rows} and {classes}."
        )
    check_count(1, matrix)
    with one_blas_thread():
        # The last singular values of a small table fall away whatever it holds.
        rank = largest_count(matrix, max_count + 1)
        most = min(max_count, rank, rows - 2, max(2, 2 * classes // 3))
        fits, table = _customary_signs(dataset, most, seed, lambda share: report(0.4 * share))
        votes = votes_of(table)
        samples, remarks = _independent_samples(whole, most)
        axis = SizeAxis.of(matrix, whole.sizes_um, whole.edges_um)
        alone = signal_of(samples, axis, 1)
        signals = _scan(
            samples, axis, alone, table["r2"], votes["scree gap"], lambda share: report(0.4 + 0.4 * share)
        )
        best, plausible = _weigh(signals)
        if best == 1 < most and (votes["fit plateau"] > 1 or alone.reshapes):
            best, plausible = 2, [1, 2]  # one source that varies much may well be two
        settled = len(plausible) == 1 and (best < most or best == rank)
        others = _on_resamples(samples, axis, best, most, seed, lambda: report(0.9)) if settled else set()

    sharp = settled and others <= {best}
    if not sharp:
        ends = {*plausible, *others} if len(plausible) > 1 or settled else {max(best - 1, 1), best}
        plausible = list(range(min(ends), max(ends) + 1))
    table["signal_to_scatter"] = pd.Series(
        {count: signal.ratio for count, signal in signals.items()}, dtype=float
    )
    table["needed"] = pd.Series({count: signal.needed for count, signal in signals.items()}, dtype=float)
    if len(far_samples(whole, best)):
        remarks.append("Samples that fit much worse than the rest were not counted as a source.")
    if best == most < rank:
        remarks.append(f"No more than {most} could be tried.")
    reason = " ".join([_finding(best, plausible, sharp, settled), *remarks])
    return CountSuggestion(best, plausible, reason, sharp, votes | {SIGNAL_VOTE: best}, table, fits)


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


def _independent_samples(data: Dataset, most: int) -> tuple[Samples, list[str]]:
    """One row for each real sample, without the strays, and what was done to get there."""
    replicates = replicate_groups(data)
    samples, remarks = Samples.of(data.matrix, replicates), []
    if len(samples.curves) < max(_FEWEST_AVERAGED, most + 2):
        samples = Samples.of(data.matrix, [])
    elif replicates:
        remarks.append(f"Repeated runs of {counted(len(replicates), 'sample')} showed the true noise.")
    if len(rows := fitted_rows(samples.curves)) < len(samples.curves):
        remarks.append(f"This rests on {len(rows):,} samples, from the finest to the coarsest.")
    samples = samples.only(rows)
    return samples.only(np.flatnonzero(~strays_among(samples.curves, most))), remarks


def _scan(
    samples: Samples, axis: SizeAxis, alone: Signal, r2: pd.Series, gap: int, progress: Progress
) -> dict[int, Signal]:
    """Go up until two counts in a row have failed, and the gap in the scree plot is passed."""
    signals: dict[int, Signal] = {}
    fewer = alone
    for count in r2.index[1:]:
        progress((count - 2) / len(r2))
        signals[count] = fewer = signal_of(samples, axis, count).beside(fewer, r2[count] - r2[count - 1])
        last = list(signals.values())[-_FAILURES_TO_STOP:]
        if count > max(gap, _FAILURES_TO_STOP) and all(signal.support < 0 for signal in last):
            break
    return signals


def _weigh(signals: dict[int, Signal]) -> tuple[int, list[int]]:
    support: Floats = np.array([signal.support for signal in signals.values()])
    for at in reversed(range(len(support) - 1)):
        support[at] = max(support[at], support[at + 1] - _VOUCHING_COST)
    totals = np.append(0, support.cumsum())
    best, counts = int(totals.argmax()) + 1, np.arange(1, len(totals) + 1)
    doubt = signals[best].doubt if best > 1 else 0.0
    allowed = np.where(counts < best, _NEAR_FEWER, _NEAR_MORE) + _NEAR_WITH_DOUBT * doubt
    near = counts[totals >= totals.max() - allowed]
    # "There is nothing to unmix" is said only where two end members are not even plausible.
    return max(best, min(2, int(near.max()))), list(range(near.min(), near.max() + 1))


def _on_resamples(
    samples: Samples, axis: SizeAxis, best: int, most: int, seed: int, pause: Callable[[], None]
) -> set[int]:
    """The count that each random part of the samples gives, of `best` and those beside it."""
    rng, total, found = np.random.default_rng(seed), len(samples.curves), set()
    for _ in range(_RESAMPLES):
        part = samples.only(
            np.sort(rng.permutation(total)[: max(round(_RESAMPLED_SHARE * total), min(best + 2, total))])
        )
        pause()
        if (signal := signal_of(part, axis, best)).support < 0:
            found.add(best - 1)
        pause()
        if best < most and signal_of(part, axis, best + 1).beside(signal, 0.0).support > 0:
            found.add(best + 1)
    return found


def _finding(best: int, plausible: list[int], sharp: bool, settled: bool) -> str:
    if sharp and best == 1:
        return "The samples differ only by noise and small changes: they are one kind of sediment."
    if sharp:
        return (
            f"The samples hold {best} end members. Each stands well above the noise and the small changes "
            "of the others, and one more would not. Leaving out a random fifth of the samples gives the same."
        )
    if len(plausible) == 1:
        return f"The evidence is not sharp, but points to {counted(best, 'end member')}."
    joined = "and" if len(plausible) == 2 else "to"
    why = " Leaving out a random fifth of the samples changes the answer." * settled
    return (
        f"The best count is {best}, but the evidence is not sharp: {plausible[0]} {joined} {plausible[-1]} "
        f"are plausible.{why} Take the number at which you can name a source for every curve."
    )
