"""What the draws behind a fit's intervals allow one to say."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.io.vocabulary import in_a_sentence
from unmixcore.methods.support.checks import redundant
from unmixcore.numerics.size_classes import class_edges
from unmixcore.results.bands import Draws
from unmixcore.results.result import Result
from unmixcore.samples.series import runs_down_cores
from unmixcore.sediment.size_curves import SizeCurves, to_um

_WIDE_CLASS = 1.4  # its upper limit over its lower: sieves half a φ apart
FIRM_POINTS = 10.0  # an interval narrower than this tells a third from a quarter
FIRM_CORRELATION = 0.9  # with the fitted abundances, in all but the least likely draws
# A figure is borderline within so many Monte Carlo errors of its threshold. The least error, in natural
# logarithms, stands for what one run cannot see of the differences between runs.
_BORDERLINE_ERRORS, _LEAST_ERROR, _BATCHES = 2.5, 0.04, 8
_PEAKS_APART = 1.5  # ratio of sizes, with no draw's mode between them
_NOTABLE_SHARE = 0.01  # of the draws, for a second peak to be reported

FIRM, BORDERLINE, UNSURE, REDUNDANT = "firm", "borderline", "not firm", "redundant"
# By the verdict on the changes between samples, and that on the percentages.
_ADVICE = {
    (FIRM, FIRM): "trust both {changes} and the percentages",
    (FIRM, BORDERLINE): "trust {changes}; the percentages are borderline",
    (FIRM, UNSURE): "trust {changes}, but not the exact percentages",
    (BORDERLINE, FIRM): "{changes} are borderline, but trust the percentages",
    (BORDERLINE, BORDERLINE): "both {changes} and the percentages are borderline",
    (BORDERLINE, UNSURE): "{changes} are borderline, and the percentages are not sure",
    (UNSURE, FIRM): "{changes} are too small to be sure of, but trust the percentages",
    (UNSURE, BORDERLINE): "{changes} are not sure, and the percentages are borderline",
    (UNSURE, UNSURE): "neither {changes} nor the percentages are sure",
    (REDUNDANT, REDUNDANT): "the abundances mean little, since other end members make the same curve",
}


def three_digits(number: float) -> str:
    """Never with an exponent."""
    return np.format_float_positional(number, 3, fractional=False, trim="-")


def _draws_of(fit: Result) -> tuple[Draws, float]:
    if fit.bands is None or fit.bands.draws is None or fit.bands.level is None:
        raise InputError("This fit has no intervals yet. Add them first, with `intervals`.")
    return fit.bands.draws, fit.bands.level


def _verdicts(excess: Callable[[Ints], Floats], draws: int) -> np.ndarray:
    """`excess` is ln(figure / threshold) by end member, from the given draws; below 0 it is firm.

    Its Monte Carlo error comes from batches of consecutive draws, so it holds the scatter between chains.
    """
    batches = [excess(rows) for rows in np.array_split(np.arange(draws), min(_BATCHES, draws))]
    error = np.hypot(np.std(batches, axis=0, ddof=1) / np.sqrt(len(batches)), _LEAST_ERROR)
    errors = excess(np.arange(draws)) / error
    return np.select([errors < -_BORDERLINE_ERRORS, errors > _BORDERLINE_ERRORS], [FIRM, UNSURE], BORDERLINE)


def firmness(fit: Result) -> pd.DataFrame:
    """For each end member: the width of its intervals, how well its rises and falls hold, and verdicts."""
    (draws, level), bands, own = _draws_of(fit), fit.bands, fit.abundances.to_numpy()
    assert bands is not None
    drawn, centred = draws.abundances - draws.abundances.mean(1, keepdims=True), own - own.mean(0)
    norms = np.linalg.norm(drawn, axis=1) * np.linalg.norm(centred, axis=0)
    correlations = (np.einsum("dij,ij->dj", drawn, centred) / np.maximum(norms, 1e-12)).clip(-1, 1)
    widths = 100 * (bands.abundances_high - bands.abundances_low).mean(0)
    spread = draws.abundances.std(0).mean(0) + 1e-12

    def least(rows: Ints | slice) -> Floats:
        return np.quantile(correlations[rows], 1 - level, axis=0)

    def width(rows: Ints) -> Floats:
        """The full width, scaled by these draws' scatter: a batch is too short for limits of its own."""
        scatter = np.sqrt(np.square(draws.abundances[rows] - mean).mean(0)).mean(0)
        return np.log(widths * scatter / spread / FIRM_POINTS + 1e-9)

    mean, same = draws.abundances.mean(0), redundant(fit.end_members.to_numpy())
    changes = _verdicts(lambda rows: np.log((1 - least(rows)) / (1 - FIRM_CORRELATION) + 1e-9), len(drawn))
    reach = np.maximum(bands.abundances_high - own, own - bands.abundances_low)
    columns = {
        "interval width (points)": widths,
        "least correlation": least(slice(None)),
        "farthest limit (points)": 100 * reach.max(0),
        "changes": np.where(same, REDUNDANT, changes),
        "percentages": np.where(same, REDUNDANT, _verdicts(width, len(drawn))),
    }
    return pd.DataFrame(columns, index=fit.names)


def safe_conclusions(fit: Result) -> list[str]:
    """Say, in sentences, which abundances are firm in level, which only in their changes, and which not.

    A verdict is "borderline" where another seed could put it on the other side of its threshold.

    Parameters
    ----------
    fit : Result
        From `intervals`.

    Returns
    -------
    list of str
        One sentence for each kind that occurs, and one for each mode that may lie at a second peak.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.safe_conclusions(uc.intervals(uc.unmix(load_demo("soils"), 4, "auto")))
    ['For every end member, trust both the differences between samples and the percentages ...']
    """
    table = firmness(fit)
    if fit.count == 1:
        return ["With one end member, every abundance is 100 %."]
    core = runs_down_cores(fit.data)
    changes = "the rises and falls down the core" if core else "the differences between samples"
    sentences, kinds = [], dict(list(table.groupby(["changes", "percentages"])))
    for kind in filter(kinds.__contains__, _ADVICE):
        who = "every end member" if len(kinds) == 1 else in_a_sentence(kinds[kind].index)
        widths = kinds[kind]["interval width (points)"]
        span = " to ".join(dict.fromkeys(f"{width:.1f}" for width in (widths.min(), widths.max())))
        advice = _ADVICE[kind].format(changes=changes)
        sentences.append(f"For {who}, {advice} (intervals {span} percentage points wide on average).")
    if fit.data.sizes_um is not None:
        peaks = size_intervals(fit)[["mode (µm)", "other peak (µm)", "other peak (% of draws)"]].dropna()
        sentences += [
            f"The mode of {name} may lie at either of two separate peaks: {three_digits(mode)} µm or, in "
            f"{share:.0f} % of the draws, {three_digits(other)} µm."
            for name, mode, other, share in peaks.itertuples()
        ]
    return sentences


def size_intervals(fit: Result) -> pd.DataFrame:
    """Give each end member's mode and D50 with their intervals.

    Parameters
    ----------
    fit : Result
        From `intervals`, for grain sizes.

    Returns
    -------
    DataFrame
        A row for each end member. The columns are "mode (µm)" and "D50 (µm)", each followed by its
        "low" and "high" limits. Where some draws have their mode at a separate peak, the mode's limits
        are those of its own peak, and the columns "other peak" give the second; else they are NaN.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> sizes = uc.size_intervals(uc.intervals(uc.unmix(load_demo("soils"), 4, "auto")))
    >>> bool((sizes["D50 low (µm)"] <= sizes["D50 (µm)"]).all())
    True
    """
    draws, level = _draws_of(fit)
    if fit.data.sizes_um is None:
        raise InputError("These classes have no sizes, so the end members have no mode or D50.")
    curves = np.concatenate([fit.end_members.to_numpy()[None], draws.end_members])
    described = SizeCurves.on_classes_of(fit.data, curves.reshape(-1, curves.shape[2]), open_ends=True)
    modes, medians = (
        to_um(phi).reshape(len(curves), -1).T for phi in (described.modes(1)[0], described.percentile(50))
    )
    rows, edges = [], class_edges(fit.data.sizes_um, fit.data.edges_um)
    for mode, median in zip(modes, medians, strict=True):
        near, far = _two_peaks(mode[0], mode[1:])
        low, high = _limits(mode[0], near, level)
        at = (np.searchsorted(edges, mode[0]) - 1).clip(0, len(edges) - 2)
        if edges[at + 1] / edges[at] > _WIDE_CLASS:  # it does not say where in it the mode lies
            low, high = np.minimum(low, edges[at]), np.maximum(high, edges[at + 1])
        other, share = [np.nan] * 4, len(far) / len(mode[1:])
        if share >= _NOTABLE_SHARE:
            other = [np.median(far), *_limits(np.median(far), far, level), 100 * share]
        rows.append([mode[0], low, high, median[0], *_limits(median[0], median[1:], level), *other])
    columns = [
        f"{name}{side} (µm)" for name in ("mode", "D50", "other peak") for side in ("", " low", " high")
    ]
    return pd.DataFrame(rows, fit.names, [*columns, "other peak (% of draws)"])


def _limits(own: float, drawn: Floats, level: float) -> tuple[float, float]:
    low, high = pd.Series(drawn).quantile([(1 - level) / 2, (1 + level) / 2])
    return np.minimum(low, own), np.maximum(high, own)


def _two_peaks(own: float, drawn: Floats) -> tuple[Floats, Floats]:
    """The drawn modes at the peak of the fit's own, and those elsewhere."""
    sizes = np.sort(drawn[np.isfinite(drawn)])
    if np.isnan(own) or not len(sizes):
        return sizes, sizes[:0]
    peaks = np.split(sizes, 1 + np.flatnonzero(sizes[1:] / sizes[:-1] > _PEAKS_APART))
    near = peaks.pop(int(np.argmin([np.abs(np.log(peak / own)).min() for peak in peaks])))
    return near, np.concatenate([sizes[:0], *peaks])
