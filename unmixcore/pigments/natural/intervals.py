"""Intervals for the shares, which take in noise, scatter and the doubt in the mean ratios."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments import solving
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import check_number
from unmixcore.pigments.spread import Spread

# Pigments cannot tell so small a share from none, so an interval that comes this near zero includes it.
_AS_GOOD_AS_ABSENT = 1e-3


def intervals(result: PigmentResult, level: float = 0.9) -> Spread:
    """Intervals that are meant to hold the true shares, for a fit by any method.

    They come from the natural model, and are stretched where needed to include the fit's own value.

    Parameters
    ----------
    result : PigmentResult
        The fit.
    level : float
        The share of true values that they should hold.

    Returns
    -------
    Spread
        `shares["low"]` and `shares["high"]` are samples by taxa; `biomass` has the same in chlorophyll a.

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
    >>> fit = pigments.unmix_pigments(pigment_demo.FILE)
    >>> bands = pigments.intervals(fit, level=0.9).shares
    >>> bool(((bands["low"] <= fit.shares) & (fit.shares <= bands["high"])).all().all())
    True
    """
    check_number("level", level, 0.01, 0.999)
    started, model, fitted = time.perf_counter(), result, result.shares
    if model.share_sd is None:
        with one_blas_thread():
            natural = replace(result.settings, method="natural", solver=None)
            model = replace(result, **solving.solve(result.inputs, natural, None)[0])
    assert model.share_sd is not None
    # A beta distribution with the posterior's mean and variance.
    mean = model.shares.clip(1e-9, 1 - 1e-9)
    size = (mean * (1 - mean) / model.share_sd.clip(lower=1e-5) ** 2 - 1).clip(0.1, 1e7)
    low, high = (betaincinv(mean * size, (1 - mean) * size, (1 + side * level) / 2) for side in (-1, 1))
    shares = {
        "mean": fitted,
        "sd": model.share_sd,
        "low": np.minimum(low.mask(low < _AS_GOOD_AS_ABSENT, 0.0), fitted),
        "high": np.maximum(high.mask(high > 1 - _AS_GOOD_AS_ABSENT, 1.0), fitted),
    }
    totals = result.biomass.sum(axis=1, skipna=False)
    biomass = {name: own.mul(totals, axis=0).mask(totals == 0, 0.0, axis=0) for name, own in shares.items()}
    return Spread(
        kind="intervals",
        meaning=f"Each interval should hold the true share {100 * level:g} times in 100, if no taxon is "
        "missing and the starting ratios are known about as well as stated.",
        options={},
        biomass=biomass,
        shares=shares,
        ratios=_of_ratios(result, model.ratio_errors, level),
        warnings=[],
        seconds=time.perf_counter() - started,
        level=level,
    )


def _of_ratios(result: PigmentResult, natural: pd.DataFrame, level: float) -> pd.DataFrame:
    own, (least, most) = result.ratio_errors, result.inputs.bounds_of(natural)
    factor = np.exp(ndtri((1 + level) / 2) * natural["standard error"] / natural["fitted"])
    return own.drop(columns="standard error").assign(
        mean=own["fitted"],
        sd=natural["standard error"],
        low=np.minimum(np.fmax(natural["fitted"] / factor, least), own["fitted"]),
        high=np.maximum(np.fmin(natural["fitted"] * factor, most), own["fitted"]),
    )
