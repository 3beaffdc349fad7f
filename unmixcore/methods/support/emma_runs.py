"""Many EMMA runs, over counts and weight limits (Dietze et al. 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.subsets import evenly_spaced
from unmixcore.io.frames import as_dataset
from unmixcore.measures.goodness import overall_r2
from unmixcore.methods.emma import eigenspace, loadings, scores
from unmixcore.methods.support.checks import check_count
from unmixcore.numerics.threads import one_blas_thread

_LIMITS = np.arange(46) / 100
_R2_TO_SPARE = 0.02
_MOST_MASS_SET_ASIDE = 0.01


@dataclass(frozen=True, eq=False)
class EmmaRuns:
    """`r2` is counts x weight limits, NaN where EMMA fails. `loadings` pools the end members of all
    runs; `run` gives each one's position in the flattened `r2`."""

    r2: pd.DataFrame
    loadings: Floats
    run: Ints

    @property
    def successes(self) -> int:
        return int(self.r2.notna().to_numpy().sum())

    def best_limit(self, count: int) -> float:
        return float(self.r2.loc[count].idxmax())

    def best_loadings(self, count: int) -> Floats:
        row = self.r2.index.get_loc(count)
        return self.loadings[self.run == row * self.r2.shape[1] + np.nanargmax(self.r2.iloc[row])]


def _workable_limits(data: Floats) -> Floats:
    """Those at which the classes that stop varying hold under 1 % of the sediment, and the lower
    quantiles still sum to less than a sample."""
    low, high = np.quantile(data, [_LIMITS, 1 - _LIMITS], axis=0, method="hazen")
    flat = high - low <= 1e-14
    valid = ((flat & ~flat[0]) @ data.mean(0) < _MOST_MASS_SET_ASIDE) & (low.sum(1) < 0.9)
    return _LIMITS[: max(int(np.cumprod(valid).sum()), 1)]


def run_emma(data: Floats, counts: Sequence[int], limits: Floats, convention: str) -> EmmaRuns:
    r2 = np.full((len(counts), len(limits)), np.nan)
    pooled, run = [], []
    scored = evenly_spaced(data)
    failure = InputError("EMMA was given no count to try.")
    for column, l in enumerate(limits):
        space = eigenspace(data, l)
        weighted = evenly_spaced(space.weighted)
        for row, count in enumerate(counts):
            try:
                found = loadings(space, count, convention)
            except InputError as error:
                failure = error
                continue
            abundances, _ = scores(scored, weighted, found)
            r2[row, column] = overall_r2(scored, abundances @ found.end_members)
            pooled.append(found.end_members)
            run += [row * len(limits) + column] * count
    if not pooled:
        raise failure
    table = pd.DataFrame(r2, pd.Index(counts, name="count"), pd.Index(limits, name="l"))
    return EmmaRuns(table, np.vstack(pooled), np.array(run))


def valid_limit(data: Floats, count: int, convention: str) -> float:
    """The top of the valid range of l: EMMA runs up to there, and fits nearly as well as at its best."""
    r2 = _scan(data, count, convention).r2.loc[count]
    spare = min(_R2_TO_SPARE, (1 - r2.max()) / 5)
    poor = r2.index[(r2.index > r2.idxmax()) & ~(r2 >= r2.max() - spare)]
    return float(r2.index[r2.index < poor.min()][-1] if len(poor) else r2.index[-1])


def _scan(data: Floats, count: int, convention: str) -> EmmaRuns:
    rows = evenly_spaced(data)
    return run_emma(rows, [count], _workable_limits(rows), convention)


def best_weight_limit(data: Any, count: int, convention: str = "published") -> float:
    """The valid weight limit l with which a single EMMA run fits best.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        Samples x classes.
    count : int
        The number of end members.
    convention : {"published", "emmageo"}, default "published"
        Follow the SOGA walk-through, or reproduce the R package EMMAgeo 0.9.8.

    Returns
    -------
    float
        From 0 to 0.45, in steps of 0.01.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> data = load_demo("soils")
    >>> fit = uc.unmix(data, 4, "emma", l=uc.best_weight_limit(data, 4))
    >>> fit.r2 >= uc.unmix(data, 4, "emma", l=0.0).r2
    True
    """
    matrix = as_dataset(data).matrix
    check_count(count, matrix)
    with one_blas_thread():
        return _scan(matrix, count, convention).best_limit(count)
