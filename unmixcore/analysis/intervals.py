"""One interval that joins the three doubts: which simplex, how the sources vary, and noise and sampling."""

import numbers
from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Progress
from unmixcore.errors import InputError
from unmixcore.io.vocabulary import in_a_sentence
from unmixcore.methods.natural.draws import answers_for_known, plausible_answers
from unmixcore.methods.natural.space import SizeAxis
from unmixcore.methods.support.extremes import OPEN_WARNING
from unmixcore.methods.table import method_named
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.result import Bands, Draws, Result

DOUBTS = ("choice of end members", "variation of the sources", "noise and sampling")
# At the level of 0.9. With 20 points, a third cannot be told from a quarter or from two fifths.
WIDE_POINTS, _USUAL_LEVEL = 20.0, 0.9
_WIDE_WARNING = "The abundances are uncertain"
_APART_WARNING = "The evidence favours other end members than these"
_MOST_OUTSIDE = 0.5  # share of a method's abundances outside the interval, beyond which it is apart


def intervals(fit: Result, level: float = 0.9, progress: Progress | None = None) -> Result:
    """Add intervals on the end members and abundances to a fit.

    They join three doubts: which of the equally good end members are right, how the sources vary from
    sample to sample, and noise and sampling. They assume that the count is right. They describe the
    data, whatever the method, and are widened where needed to hold the fit itself. If all end members
    are known, they are taken as they are, and only their abundances get an interval.

    Parameters
    ----------
    fit : Result
        From `unmix`. Its seed makes the intervals repeat. A fit from `unmix_pigments` gets its own `bands`.
    level : float, default 0.9
        The share of true values that the intervals should hold.
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    Result
        The same fit with `bands`, whose `draws` give an interval for any derived figure.
        `details["doubt"]` has the width, in points, that each doubt alone would give an abundance.
        A wide interval adds to `warnings`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import demo_truth, load_demo
    >>> bands = uc.intervals(uc.unmix(load_demo("soils"), 4, "auto")).bands
    >>> truth = demo_truth("soils").abundances.to_numpy()
    >>> bool(((bands.abundances_low <= truth) & (truth <= bands.abundances_high)).mean() > 0.8)
    True
    """
    if at_level := getattr(fit, "at_level", None):  # a pigment fit, from a layer that this one cannot import
        return at_level(level)
    if not isinstance(fit, Result):
        raise InputError("Intervals are for a fit of end members: pass what `unmix` returned.")
    if isinstance(level, bool) or not isinstance(level, numbers.Real) or not 0 < float(level) < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.9 for 90 %, not {level!r}.")
    draws, variances = _draws(fit, progress or (lambda share: None))
    bands = bands_from(draws, fit, float(level))
    # Independent doubts add in squares.
    parts = variances / (variances.sum(0) + 1e-300)
    widths = (100 * (bands.abundances_high - bands.abundances_low).mean(0) * np.sqrt(parts)).T
    details = {key: value for key, value in fit.details.items() if not key.startswith("bootstrap")}
    details["doubt"] = pd.DataFrame(widths, fit.names, DOUBTS)
    earlier = [
        text for text in fit.warnings if not text.startswith((_WIDE_WARNING, _APART_WARNING, OPEN_WARNING))
    ]
    return replace(fit, bands=bands, details=details, warnings=_warnings(fit, draws) + earlier)


def _all_known(fit: Result) -> bool:
    return method_named(fit.method).needs_library and not fit.details.get("fitted_count")


def _draws(fit: Result, progress: Progress) -> tuple[Draws, Floats]:
    data = fit.data
    with one_blas_thread():
        axis, curves = SizeAxis.of(data.matrix, data.sizes_um, data.edges_um), fit.end_members.to_numpy()
        if _all_known(fit):
            found = answers_for_known(data.matrix, axis, curves, fit.seed)
        else:
            found = plausible_answers(data.matrix, axis, curves, fit.seed, progress)
    return Draws(found.end_members.astype(np.float32), found.abundances), found.variances


def bands_from(draws: Draws, fit: Result, level: float) -> Bands:
    curves = _limits(draws.end_members, level, fit.end_members.to_numpy())
    shares = _limits(draws.abundances, level, fit.abundances.to_numpy())
    return Bands(f"{100 * level:g} % intervals", *curves, *shares, level, draws)


def _limits(draws: Floats, level: float, own: Floats) -> tuple[Floats, Floats]:
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0).astype(float)
    return np.minimum(low, own), np.maximum(high, own)


def _warnings(fit: Result, draws: Draws) -> list[str]:
    low, high = np.quantile(draws.abundances, [(1 - _USUAL_LEVEL) / 2, (1 + _USUAL_LEVEL) / 2], axis=0)
    own, widths, warnings = fit.abundances.to_numpy(), 100 * (high - low).mean(0), []
    if (wide := widths > WIDE_POINTS).any():
        warnings.append(
            f"{_WIDE_WARNING}, by up to ±{np.ceil(widths.max() / 2):.0f} percentage points. "
            f"Quote the intervals with the abundances of {in_a_sentence(np.array(fit.names)[wide])}."
        )
    slack = 0.02  # an abundance this near its interval is no other answer
    outside = ((own < low - slack) | (own > high + slack)).mean()
    if outside > _MOST_OUTSIDE and not _all_known(fit):
        warnings.append(
            f"{_APART_WARNING}: most of these abundances lie outside their intervals, which were widened "
            "to hold them. Compare with the Automatic method."
        )
    return warnings
