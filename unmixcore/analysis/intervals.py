"""One interval for all that is uncertain: which simplex, how the sources vary, and noise."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.io.vocabulary import in_a_sentence
from unmixcore.measures.matching import match
from unmixcore.methods.compositional.draws import Answers, corner_draws
from unmixcore.methods.compositional.estimate import estimate, estimate_for_known, recent_estimate
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.methods.support.extremes import OPEN_WARNING
from unmixcore.methods.table import METHODS, method_named
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.bands import Bands, Draws
from unmixcore.results.result import Result

# Each cause of uncertainty, and what it means for the user.
CAUSES = {
    "choice of end members": "Other curves fit these samples just as well. Samples rich in one source would "
    "settle it.",
    "variation of the sources": "Each source differs from sample to sample, which looks like mixing. More "
    "samples would not narrow it.",
    "noise and sampling": "Repeated measurements of each sample would narrow it.",
}
CAUSE_NAMES = tuple(CAUSES)
BY_CAUSE = "doubt"  # the key in a result's details
# At the level of 0.9. With 20 points, a third cannot be told from a quarter or from two fifths.
WIDE_POINTS, _USUAL_LEVEL = 20.0, 0.9
_WIDE_WARNING = "The abundances are uncertain"
_APART_WARNING = "The evidence favours other end members than these"  # in fits saved by release 0.2.0


def intervals(fit: Result, level: float = 0.9, progress: Progress | None = None) -> Result:
    """Add intervals on the end members and abundances to a fit.

    They allow for which of the equally good end members are right, for how the sources vary from sample
    to sample, and for noise. They assume that the count is right. They come from the model of "auto",
    whatever the method, and are widened where needed to hold the fit itself. If all end members are
    known, they are taken as they are, and only their abundances get an interval.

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
        `details["doubt"]` has the width, in points, that each of the three alone would give an abundance.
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
    level = checked_level(level)
    with one_blas_thread():
        draws, variances = _draws(fit, progress or (lambda share: None))
    bands, fit = bands_from(draws, fit, level), without_bands(fit)
    # Independent causes add in squares.
    parts = variances / (variances.sum(0) + 1e-300)
    widths = (100 * (bands.abundances_high - bands.abundances_low).mean(0) * np.sqrt(parts)).T
    fit = replace(
        fit, bands=bands, details=fit.details | {BY_CAUSE: pd.DataFrame(widths, fit.names, CAUSE_NAMES)}
    )
    earlier = [text for text in fit.warnings if not text.startswith(OPEN_WARNING) or fit.method == "auto"]
    return replace(fit, warnings=_wide_warning(fit, draws) + earlier)


def checked_level(level: Any) -> float:
    if isinstance(level, bool) or not isinstance(level, numbers.Real) or not 0 < float(level) < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.9 for 90 %, not {level!r}.")
    return float(level)


def without_bands(fit: Result) -> Result:
    """Without the bands of `intervals` or `bootstrap`, and all that was said of them."""
    details = {
        key: value for key, value in fit.details.items() if not key.startswith((BY_CAUSE, "bootstrap"))
    }
    warnings = [text for text in fit.warnings if not text.startswith((_WIDE_WARNING, _APART_WARNING))]
    return replace(fit, bands=None, details=details, warnings=warnings)


def largest_cause(fit: Result) -> str:
    return str(fit.details[BY_CAUSE].mean().idxmax())


def _all_known(fit: Result) -> bool:
    return method_named(fit.method).needs_library and not fit.details.get("fitted_count")


def _draws(fit: Result, progress: Progress) -> tuple[Draws, Floats]:
    data, curves, rng = fit.data.matrix, fit.end_members.to_numpy(), np.random.default_rng(fit.seed)
    axis = SizeAxis.of(data, fit.data.sizes_um, fit.data.edges_um)
    if _all_known(fit):
        answers, order = Answers(estimate_for_known(data, axis, curves), data), np.arange(fit.count)
        matrices = np.tile(np.eye(fit.count), (answers.affordable, 1, 1))
        drawn = matrices @ curves
    else:
        task = data, axis, fit.count, fit.seed
        found = recent_estimate(*task) or estimate(*task, lambda share: progress(0.35 * share))
        answers, order = Answers(found, data), match(curves, found.end_members)[0]
        matrices = corner_draws(found, answers.affordable, rng, lambda share: progress(0.35 + 0.55 * share))
        drawn = answers.end_members(matrices, rng)
    draws = Draws(drawn[:, order].astype(np.float32), answers.abundances(matrices, rng)[..., order])
    return draws, answers.variances(matrices)[:, order]


def bands_from(draws: Draws, fit: Result, level: float) -> Bands:
    curves = _limits(draws.end_members, level, fit.end_members.to_numpy())
    shares = _limits(draws.abundances, level, fit.abundances.to_numpy())
    label = f"{100 * level:g} % intervals"
    if fit.method != "auto" and not _all_known(fit):
        label += f" from the model of the {METHODS['auto'].label} method, widened to hold this fit"
    return Bands(label, *curves, *shares, level, draws)


def _limits(draws: Floats, level: float, own: Floats) -> tuple[Floats, Floats]:
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0).astype(float)
    return np.minimum(low, own), np.maximum(high, own)


def _wide_warning(fit: Result, draws: Draws) -> list[str]:
    own, bands = fit.abundances.to_numpy(), fit.bands
    assert bands is not None and bands.level is not None
    limits = bands.abundances_low, bands.abundances_high
    low, high = limits if bands.level == _USUAL_LEVEL else _limits(draws.abundances, _USUAL_LEVEL, own)
    if not (wide := 100 * (high - low).mean(0) > WIDE_POINTS).any():
        return []
    distances = 100 * np.abs(np.array(limits) - own)[..., wide]
    return [
        f"{_WIDE_WARNING}: for {in_a_sentence(np.array(fit.names)[wide])}, the {100 * bands.level:g} % "
        f"limits lie {distances.mean():.0f} percentage points from the estimate on average, and up to "
        f"{distances.max():.0f}. {CAUSES[largest_cause(fit)]} Quote the intervals with the abundances."
    ]
