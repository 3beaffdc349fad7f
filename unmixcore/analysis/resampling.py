"""Refit on samples drawn with replacement: bands for a fit, and the stability of each count."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from unmixcore.analysis.intervals import checked_level, without_bands
from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.data.subsets import curves_at
from unmixcore.measures.matching import match
from unmixcore.methods.options import Option
from unmixcore.methods.table import method_named
from unmixcore.numerics.seeds import whole_seed
from unmixcore.results.bands import Bands
from unmixcore.results.result import Result

# Threads, since the inner loops release the GIL and a new process would have to load them.
_WORKERS = 2
_BATCH = 10
_MOST_STORED = 50_000_000


def _refit(result: Result, seed: np.random.SeedSequence) -> tuple[Floats, Floats, Floats] | None:
    """End members, every original sample's abundances and the angles to `result`, all in its order."""
    data, samples = result.data, len(result.data.values)
    estimator = method_named(result.method).estimator(
        n_components=result.count, random_state=result.seed, **result.options
    )
    try:
        estimator.fit(curves_at(data, np.random.default_rng(seed).integers(samples, size=samples)))
    except InputError:  # too few different samples were drawn
        return None
    order, angles = match(result.end_members.to_numpy(), estimator.components_)
    return estimator.components_[order], estimator.transform(data)[:, order].astype(np.float32), angles


def _refits(
    results: Sequence[Result], repeats: int, seed: int, progress: Progress | None
) -> Iterator[list[tuple[Floats, Floats, Floats]]]:
    """For each result in turn, the refits that worked."""
    seeds = np.random.SeedSequence(seed).spawn(repeats)
    for done, result in enumerate(results):
        if not method_named(result.method).fast:
            raise InputError(
                f"{method_named(result.method).label} is too slow to resample, and has its own bands."
            )
        refits = []
        with Parallel(_WORKERS, prefer="threads") as parallel:
            for first in range(0, repeats, _BATCH):
                refits += parallel(delayed(_refit)(result, each) for each in seeds[first : first + _BATCH])
                if progress:
                    progress((done + len(refits) / repeats) / len(results))
        yield [refit for refit in refits if refit is not None]


def bootstrap(
    result: Result, repeats: int = 200, level: float = 0.95, seed: int = 0, progress: Progress | None = None
) -> Result:
    """Refit on samples drawn with replacement, and give the fit percentile bands.

    The bands show how the fit depends on which samples were taken, and no more. For limits that are
    meant to hold the truth, see `intervals`.

    Parameters
    ----------
    result : Result
        A fit by one of the fast methods.
    repeats : int
        The number of refits, at least 10.
    level : float
        The share of the refits that lies inside the bands, between 0 and 1.
    seed : int or RandomState
        The same seed draws the same samples.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Result
        A copy with `bands`. Its `details["bootstrap"]` says how far each end member moved, in degrees.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.bootstrap(uc.unmix(load_demo("soils"), 4, "vca"), repeats=10, level=0.8).bands.label
    'the middle 80 % of 10 bootstrap refits'
    """
    Option("repeats", "", "", 200, 10, _MOST_STORED // result.abundances.size).check(repeats)
    result, repeats, level, seed = without_bands(result), int(repeats), checked_level(level), whole_seed(seed)
    (refits,) = _refits([result], repeats, seed, progress)
    if len(refits) < repeats / 2:
        raise InputError(
            f"Only {len(refits)} of {repeats} resamples could be fitted. There are too few samples to "
            f"resample for {result.count} end members."
        )
    tails = [(1 - level) / 2, (1 + level) / 2]
    curves, shares = (np.quantile([refit[part] for refit in refits], tails, axis=0) for part in (0, 1))
    label = f"the middle {100 * level:g} % of {len(refits)} bootstrap refits"
    angles = np.mean([refit[2] for refit in refits], axis=0)
    moved = pd.DataFrame({"mean angle to the refits (degrees)": angles}, index=result.names)
    bands = Bands(label, curves[0], curves[1], shares[0], shares[1])
    details = {"bootstrap": moved, "bootstrap_options": {"repeats": repeats, "level": level, "seed": seed}}
    return replace(result, bands=bands, details=result.details | details)


def stability(
    fits: Sequence[Result], repeats: int = 20, seed: int = 0, progress: Progress | None = None
) -> pd.DataFrame:
    """For each fit, by count: how far in degrees its least stable end member moves on resampling."""
    rows = [
        np.quantile([refit[2].max() for refit in refits], [0.25, 0.5, 0.75]) if refits else np.full(3, np.nan)
        for refits in _refits(fits, repeats, seed, progress)
    ]
    counts = pd.Index([fit.count for fit in fits], name="count")
    return pd.DataFrame(rows, counts, ["lower quartile", "median", "upper quartile"])
