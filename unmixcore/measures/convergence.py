"""Whether Markov chains agree, after Vehtari et al. (2021). Draws are (chain, draw, ...) arrays.

R-hat and the effective sample size are ArviZ's own figures, and tests hold them to that. ArviZ takes one
quantity at a time, which for a thousand of them would last as long as the sampling.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import ndtri

from unmixcore.base.aliases import Floats

RHAT_LIMIT = 1.05
ESS_LIMIT = 100
_FEWEST_DRAWS = 8
_BLOCK_CELLS = 500_000  # ranking needs several copies of what it ranks


@dataclass(frozen=True)
class Verdict:
    """`level` is "converged", "short" (too little to go on) or "unconverged"; `text` says why."""

    level: Literal["converged", "short", "unconverged"]
    text: str
    max_rhat: float
    min_ess: float


def rhat(draws: Floats) -> Floats:
    """Rank-normalised split R-hat of each quantity. One chain is judged by its two halves.

    NaN where a quantity never changes, or where there are too few draws.
    """
    return _figures(draws)[0]


def ess(draws: Floats) -> Floats:
    """Bulk effective sample size of each quantity, over all chains; NaN where `rhat` is."""
    return _figures(draws)[1]


def autocorrelation(draws: Floats, lags: int = 50) -> Floats:
    """(chain, lag) autocorrelation of one quantity from lag 0; NaN for a chain that stands still."""
    from arviz_stats.base import array_stats

    values = np.asarray(draws, dtype=np.float64)
    moving = np.ptp(values, axis=1) > 0
    result = np.full((len(values), min(lags + 1, values.shape[1])), np.nan)
    if moving.any():
        result[moving] = array_stats.autocorr(values[moving], axis=1)[:, : lags + 1]
    return result


def diagnose(groups: Mapping[str, Floats]) -> pd.DataFrame:
    """A row for each named group of draws: its size, its largest R-hat and its smallest ESS."""
    rows = {}
    for name, draws in groups.items():
        rhats, sizes = (pd.Series(values.ravel()) for values in _figures(draws))
        rows[name] = {"quantities": len(rhats), "largest R-hat": rhats.max(), "smallest ESS": sizes.min()}
    return pd.DataFrame.from_dict(rows, orient="index")


def settled(table: pd.DataFrame) -> bool:
    """Whether a table from `diagnose` gives no reason to run longer."""
    return bool(table["largest R-hat"].max() <= RHAT_LIMIT and table["smallest ESS"].min() >= ESS_LIMIT)


def judge(table: pd.DataFrame, chains: int) -> Verdict:
    """Put a table from `diagnose` into words: the finding, then what to do."""
    rhats, sizes = table["largest R-hat"].dropna(), table["smallest ESS"].dropna()
    if rhats.empty:
        return Verdict("short", "There are too few draws to judge convergence. Run longer.", np.nan, np.nan)
    worst, fewest = float(rhats.max()), float(sizes.min())
    subject = "The chains" if chains > 1 else "The two halves of the chain"
    if worst > RHAT_LIMIT:
        text = (
            f"{subject} disagree, so this run gives no answer yet. Run longer, or try a simpler model. "
            f"R-hat reaches {worst:.3f} ({rhats.idxmax()}), and it should be at most {RHAT_LIMIT}."
        )
        return Verdict("unconverged", text, worst, fewest)
    if fewest < ESS_LIMIT:
        text = (
            f"{subject} agree, but the run is too short to rely on. Run longer. The draws are worth only "
            f"{fewest:.0f} independent ones ({sizes.idxmin()}), and {ESS_LIMIT} are needed."
        )
        return Verdict("short", text, worst, fewest)
    if chains == 1:
        text = "One chain cannot show that another start ends in the same place. Run four chains."
        return Verdict("short", text, worst, fewest)
    text = (
        f"The chains agree. R-hat is at most {worst:.3f} (the limit is {RHAT_LIMIT}), and the draws are "
        f"worth at least {fewest:,.0f} independent ones."
    )
    return Verdict("converged", text, worst, fewest)


def _figures(draws: Floats) -> tuple[Floats, Floats]:
    """R-hat and ESS, which share their ranks."""
    rhats, sizes = np.full(draws.shape[2:], np.nan), np.full(draws.shape[2:], np.nan)
    for places, halves in _split_blocks(draws):
        bulk = _normal_scores(halves)
        tail = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
        with np.errstate(divide="ignore", invalid="ignore"):  # chains that stand still give infinity
            ratios = [pooled / within for within, pooled in map(_variances, (bulk, tail))]
        rhats.flat[places], sizes.flat[places] = np.sqrt(np.fmax(*ratios)), _effective_sizes(bulk)
    return rhats, sizes


def _variances(values: Floats) -> tuple[Floats, Floats]:
    """Within the chains, and pooled over them (equations 2 and 3)."""
    length, within = values.shape[2], values.var(2, ddof=1).mean(1)
    return within, within * (length - 1) / length + values.mean(2).var(1, ddof=1)


def _effective_sizes(values: Floats) -> Floats:
    """Autocorrelations (equation 10) are summed in pairs while those stay positive, and made to fall."""
    quantities, chains, length = values.shape
    padded = fft.next_fast_len(2 * length, real=True)
    spectra = fft.rfft(values - values.mean(2, keepdims=True), padded)
    covariances = fft.irfft((spectra.real**2 + spectra.imag**2).mean(1), padded)[:, :length] / length
    within, pooled = _variances(values)
    correlations = 1 - (within[:, None] - covariances) / pooled[:, None]
    correlations[:, 0] = 1
    pairs = correlations[:, : 2 * ((length - 1) // 2)].reshape(quantities, -1, 2).sum(2)
    going = np.logical_and.accumulate(pairs[:, :-1] > 0, axis=1)
    rows, last = np.arange(quantities), going.sum(1)
    even = correlations[rows, 2 * last]
    time = 2 * (np.minimum.accumulate(pairs[:, :-1], axis=1) * going).sum(1) - 1
    time += np.where((even > 0) | (pairs[rows, last] >= 0), even, 0)
    return chains * length / np.maximum(time, 1 / np.log10(chains * length))


def _split_blocks(draws: Floats) -> Iterator[tuple[np.ndarray, Floats]]:
    """Flat places of quantities that vary, and their draws as (quantity, half chain, draw)."""
    chains, length = draws.shape[:2]
    if length < _FEWEST_DRAWS:
        return
    flat, half = draws.reshape(chains, length, -1), length // 2
    width = max(1, _BLOCK_CELLS // (chains * length))
    for first in range(0, flat.shape[2], width):
        block = np.moveaxis(flat[:, :, first : first + width], 2, 0)
        halves = np.concatenate([block[:, :, :half], block[:, :, -half:]], axis=1, dtype=np.float64)
        varying = np.flatnonzero(np.ptp(halves, axis=(1, 2)) > 0)
        if len(varying):
            yield first + varying, halves[varying]


def _normal_scores(values: Floats) -> Floats:
    """Replace each quantity's draws by the normal quantiles of their ranks; ties share a mean rank."""
    flat = values.reshape(len(values), -1)
    size = flat.shape[1]
    order = flat.argsort(axis=1)
    tied = np.diff(np.take_along_axis(flat, order, axis=1), axis=1) == 0
    first = np.tile(np.arange(size), (len(flat), 1))
    last = first.copy()
    if tied.any():
        first[:, 1:][tied] = 0
        last[:, :-1][tied] = size
        first = np.maximum.accumulate(first, axis=1)
        last = np.minimum.accumulate(last[:, ::-1], axis=1)[:, ::-1]
    by_twice_the_rank = ndtri((np.arange(2 * size - 1) / 2 + 1 - 3 / 8) / (size + 1 / 4))
    scores = np.empty_like(flat)
    np.put_along_axis(scores, order, by_twice_the_rank[first + last], axis=1)
    return scores.reshape(values.shape)
