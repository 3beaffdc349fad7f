"""What every kind of interval starts from: the model of varying ratios, whichever method gave the shares."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.pigments.prior import scattering_ratios
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.spread import STATISTICS, Spread, from_draws, statistics
from unmixcore.pigments.varying_ratios import fit as varying
from unmixcore.pigments.whiten.evidence import objection

_MOST_CELLS = 100_000_000
_FAR = 0.05  # between two mean shares


def intervals(
    result: PigmentResult, level: float = 0.9, sums: Iterable[Iterable[str]] | None = None
) -> Spread:
    """Intervals that are meant to hold the true shares, for a fit by any method.

    They come from the model of varying ratios, and are stretched where needed to include the fit's own value.

    Parameters
    ----------
    result : PigmentResult
        The fit.
    level : float
        The share of true values that they should hold.
    sums : list of list of str, optional
        Sets of taxa whose sum gets an interval too. By default, those that cannot be told apart.

    Returns
    -------
    Spread
        `shares["low"]` and `shares["high"]` are samples by taxa; `biomass` has the same in chlorophyll a.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.FILE)
    >>> list(pigments.intervals(fit, sums=[["Diatoms A", "Diatoms B"]]).sums["low"])
    ['Diatoms A + Diatoms B']
    """
    sets = result.confounded if sums is None else [list(dict.fromkeys(own)) for own in sums]
    if any(len(own) < 2 or not set(own) <= set(result.taxa) for own in sets):
        raise InputError(
            f"Each of sums must be a list of two or more of these taxa: {', '.join(result.taxa)}."
        )
    return replace(result.at_level(level), confounded=sets).bands


def error_models(result: PigmentResult) -> list[varying.VaryingFit]:
    """For each group, the noise, scatter and prior of the ratios. No scatter, if equation 4 was borne out."""
    models = []
    for _, _, problem, solution in result.fits():
        model = varying.solve(problem, scattering_ratios(result.inputs.prior), result.settings.seed)
        if result.method == "whiten" and not objection(problem, solution):
            model = replace(model, problem=problem, total_sd=problem.measured_sd, scatter=None)
        models.append(model)
    return models


def room_for_draws(result: PigmentResult, count: int, what: str, dtype: type = np.float32) -> np.ndarray:
    """`count` biomass tables, in which the samples that are not fitted already have their value."""
    if count * result.biomass.size > _MOST_CELLS:
        raise InputError(
            f"{count:,} {what} of {len(result.biomass):,} samples would not fit in memory. Ask for at most "
            f"{_MOST_CELLS // result.biomass.size:,}, or split the samples over several files."
        )
    return np.broadcast_to(result.biomass.to_numpy(dtype), (count, *result.biomass.shape)).copy()


def summarise(
    result: PigmentResult, biomass: np.ndarray, ratios: np.ndarray, level: float = 0.95
) -> dict[str, Any]:
    """The tables of a `Spread`, from (draw, sample, taxon) biomass and (draw, ratio) free ratios."""
    figures = dict(zip(STATISTICS, statistics(ratios, level), strict=True))
    table = result.ratio_errors.drop(columns="standard error").assign(**figures)
    return from_draws(result.biomass, biomass, result.confounded, level) | {"ratios": table, "level": level}


def disagreement(result: PigmentResult, shares: pd.DataFrame) -> list[str]:
    """A warning, if a run's mean `shares` are not those of the fit."""
    distance = (shares.mean() - result.shares.mean()).abs()
    return [
        f"This run gives {distance.idxmax()} a mean share {100 * distance.max():.0f} points from the fit's. "
        "Quote that taxon only with its interval."
    ] * bool(distance.max() > _FAR)
