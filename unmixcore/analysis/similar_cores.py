"""How well does unmixing work on this material? Mix cores of known truth from its own samples, and try."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from unmixcore.analysis.intervals import checked_level, intervals
from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.data.subsets import curves_at, even_positions
from unmixcore.io.vocabulary import counted
from unmixcore.measures.matching import angle_matrix, match
from unmixcore.methods.compositional.count import count_evidence
from unmixcore.methods.fitting import unchecked_fit
from unmixcore.methods.options import Option
from unmixcore.methods.table import METHODS
from unmixcore.numerics.closure import close
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.result import Result

_CORES = Option("cores", "", "", 16, 2, 1000)
_SOURCE_SAMPLES, _FEWEST_SOURCE_SAMPLES = 16, 4  # measured samples that stand for one source
_MOST_SAMPLES = 300  # of a test core, which keeps the check under a minute
_LEAST_SHARE = 0.001  # of a class in a true end member: covering empty classes would flatter
LIMITS = (
    "The check cannot show that the count of the real core is right, or that its end members are real "
    "sources. Its own sources are measured samples, which are themselves mixtures: they lie closer together "
    "than the end members do, and vary also by mixing, so the errors tend to be too large. Its abundances "
    "are those of the fit, so it says nothing of a source that the fit missed or that changes with its "
    "abundance."
)


@dataclass(frozen=True, eq=False)
class CoreCheck:
    """What to expect of unmixing on one material.

    Attributes
    ----------
    table : DataFrame
        A row for each test core: its errors, its suggested count and what its intervals held.
    sentence : str
        The finding, as a paper could quote it.
    limits : str
        What the check cannot show.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> len(uc.check_on_similar_cores(uc.unmix(load_demo("soils"), 2, "vca"), cores=2).table)
    2
    """

    table: pd.DataFrame
    sentence: str
    limits: str = LIMITS


def check_on_similar_cores(
    fit: Result, cores: int = 16, level: float = 0.9, progress: Progress | None = None
) -> CoreCheck:
    """Mix synthetic cores from the fit's own samples, unmix them, and compare with the truth.

    A source is a group of measured samples that are alike and rich in one end member. Each sample of a
    test core takes its own curve from each source, so the variation and the noise are real.

    Parameters
    ----------
    fit : Result
        From `unmix`. Its method, count and seed are used; "auto" stands in for "bayes" and "known".
    cores : int, default 16
        The number of test cores. Each takes about two seconds.
    level : float, default 0.9
        The level of the intervals that are checked.
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    CoreCheck
        With a `sentence` for a paper, its `limits`, and the `table` behind it.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.check_on_similar_cores(uc.unmix(load_demo("soils"), 2, "vca"), cores=2).sentence[:21]
    'On 2 synthetic cores '
    """
    if not isinstance(fit, Result):
        raise InputError("The check is for a fit of end members: pass what `unmix` returned.")
    _CORES.check(cores)
    level, samples, needed = (
        checked_level(level),
        len(fit.data.values),
        2 * _FEWEST_SOURCE_SAMPLES * fit.count,
    )
    if fit.count < 2 or samples < needed:
        raise InputError(
            f"The check needs at least 2 end members, and {2 * _FEWEST_SOURCE_SAMPLES} samples for each. "
            f"This fit has {counted(fit.count, 'end member')} and {counted(samples, 'sample')}."
        )
    if not METHODS[fit.method].fast or METHODS[fit.method].needs_library:
        fit = replace(fit, method="auto", options={})
    rows: list[dict[str, float]] = []
    report = progress or (lambda share: None)
    with one_blas_thread():
        for rng in np.random.default_rng(fit.seed).spawn(int(cores)):
            report(len(rows) / cores)
            rows.append(_scores(fit, *_mixed_core(fit, rng), level))
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="test core"))
    return CoreCheck(table, _sentence(fit, table, level))


def _mixed_core(fit: Result, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """The samples, the true end members and the true abundances."""
    data, fitted = fit.data.matrix, fit.abundances.to_numpy()
    size, samples = min(_SOURCE_SAMPLES, len(data) // (2 * fit.count)), min(len(data), _MOST_SAMPLES)
    shares, each = fitted[rng.integers(len(data), size=samples)], []
    for column in fitted.T:
        centre = rng.choice(np.argsort(-column)[: size // 2])
        source = data[np.argsort(angle_matrix(data[[centre]], data)[0])[:size]]
        # Mostly one measured curve, with a little of another so that none comes twice.
        first, second = source[rng.integers(size, size=(2, samples))]
        each.append(first + rng.beta(0.3, 1.5, (samples, 1)) * (second - first))
    parts = (shares.T[..., None] + 1e-12) * each
    return parts.sum(0), close(parts.sum(1)), shares


def _scores(fit: Result, values: Floats, curves: Floats, shares: Floats, level: float) -> dict[str, float]:
    core = curves_at(fit.data, even_positions(len(fit.data.values), len(values)))
    frame = pd.DataFrame(values, columns=core.values.columns).rename(index="S{}".format)
    core = replace(core, values=frame, metadata=pd.DataFrame(index=frame.index))
    found = intervals(unchecked_fit(core, fit.count, fit.method, fit.seed, **fit.options), level)
    bands, (order, angles) = found.bands, match(curves, found.end_members.to_numpy())
    assert bands is not None
    low, high = bands.abundances_low[:, order], bands.abundances_high[:, order]
    held = (bands.end_members_low[order] <= curves) & (curves <= bands.end_members_high[order])
    return {
        "end-member error (degrees)": angles.mean(),
        "abundance error (points)": 100 * np.abs(found.abundances.to_numpy()[:, order] - shares).mean(),
        "suggested count": count_evidence(core, max(fit.count + 2, 8)).table["probability"].idxmax(),
        "abundances held (%)": 100 * np.mean((low <= shares + 1e-6) & (shares <= high + 1e-6)),
        "curves held (%)": 100 * held[curves > _LEAST_SHARE].mean(),
        "interval width (points)": 100 * np.mean(high - low),
    }


def _sentence(fit: Result, table: pd.DataFrame, level: float) -> str:
    degrees, points, _, abundances, curves, _ = table.mean()
    return (
        f"On {len(table)} synthetic cores mixed from {fit.count} groups of the measured samples, the "
        f"{METHODS[fit.method].label} method recovered the end members with a mean error of {degrees:.1f}° "
        f"and the abundances with one of {points:.1f} percentage points; the suggested count was right on "
        f"{(table['suggested count'] == fit.count).sum()} of them, and the {100 * level:g} % intervals held "
        f"{abundances:.0f} % of the true abundances and {curves:.0f} % of the end members' classes."
    )
