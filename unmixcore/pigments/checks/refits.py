"""Sections 7.1 and 7.3: the fit made again, from random starts or on perturbed data."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Progress
from unmixcore.errors import InputError
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments.cautions import POOR_MISFIT
from unmixcore.pigments.checks.least_squares_form import as_least_squares, by_equation_4, remarks
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import check_number
from unmixcore.pigments.spread import Spread, check_room, empty_answers, summarise
from unmixcore.pigments.whiten import multiplicative, newton
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import best_biomass

Refit = Callable[[Problem, Solution, np.random.Generator], Solution]
BOOTSTRAPS = ("parametric", "nonparametric")
_SAME_OBJECTIVE = 0.01
_MEANINGS = {
    "starts": "How far the answer depends on where the search begins. It says nothing of accuracy.",
    "parametric": "How far the answer moves with measurement noise. The starting ratios are the same in "
    "every refit, so their error is left out, and the truth can lie well outside these intervals.",
    "nonparametric": "How far the answer moves with the choice of samples, through the fitted ratios. Each "
    "sample's own noise and the starting ratios' error are left out, so the truth often lies outside.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Starts(Spread):
    """The `Spread` of refits from random starts.

    Attributes
    ----------
    kind, meaning, options, biomass, shares, ratios, warnings, seconds, level
        As in `Spread`.
    objectives : Series
        Where each start ended.
    agreeing : int
        How many ended within 0.01 of the lowest.
    reference : float or None
        The objective of the fit that they are compared with.

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> len(pigments.random_starts(fit, 2).objectives)
    2
    """

    objectives: pd.Series
    agreeing: int
    reference: float | None = None

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of a `Spread`, and the objective of each start."""
        return super().tables() | {f"{self.kind}_objectives": self.objectives.to_frame()}


def random_starts(
    result: PigmentResult, starts: int = 10, seed: int = 0, progress: Progress | None = None
) -> Starts:
    """Refit from the paper's random biomass (0.1 to 1.1) and widely scattered ratios.

    Parameters
    ----------
    result : PigmentResult
        The fit. This is a check of equation 4, so a natural fit is first made again by "whiten".
    starts : int
        How many descents to make.
    seed : int
        Of the random numbers.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Starts
        Where each start ended, and how far the answers differ.

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.random_starts(fit, starts=3).agreeing
    3
    """
    check_number("starts", starts, 2, 1000, whole=True)
    given, result = result, by_equation_4(result)
    fields, objectives = _repeat(result, _from_random_start, starts, seed, progress, np.float64)
    warnings = remarks(given, fields["shares"]["mean"], held=False)
    lowest = min(objectives.min(), result.objective)
    agreeing = int((objectives < lowest + _SAME_OBJECTIVE).sum())
    if lowest < result.objective - _SAME_OBJECTIVE:
        warnings.append(
            f"A random start found a better fit (objective {lowest:.3f} against {result.objective:.3f}). "
            "Fit again with another seed, or hold the ratios more tightly."
        )
    elif agreeing < starts:
        warnings.append(f"{starts - agreeing} of {starts} starts ended in a worse fit. The best is shown.")
    ends = pd.Series(objectives, pd.RangeIndex(1, starts + 1, name="start"), name="objective")
    options: dict[str, int | str] = {"starts": starts, "seed": seed}
    return Starts(
        kind="starts",
        meaning=_MEANINGS["starts"],
        options=options,
        warnings=warnings,
        objectives=ends,
        agreeing=agreeing,
        reference=result.objective,
        **fields,
    )


def bootstrap(
    result: PigmentResult,
    kind: str = "parametric",
    repeats: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> Spread:
    """How far the answer moves when the data are perturbed. For its accuracy, see `intervals`.

    Parameters
    ----------
    result : PigmentResult
        The fit. For a natural one, "parametric" holds its mean ratios and counts their scatter as error;
        "nonparametric" first fits again by "whiten".
    kind : {"parametric", "nonparametric"}
        Refit on log-normal copies of the measurements, or take the ratios from resampled rows and then
        find every sample's biomass again.
    repeats : int
        How many refits to make.
    seed : int
        Of the random numbers.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Spread
        The mean, standard deviation and middle 95 % of the refits.

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.bootstrap(fit, repeats=5).shares["sd"].shape
    (6, 8)
    """
    if kind not in BOOTSTRAPS:
        raise InputError(f"kind must be {' or '.join(BOOTSTRAPS)}, not {kind!r}.")
    check_number("repeats", repeats, 2, 10_000, whole=True)
    refit = _on_noisy_copy if kind == "parametric" else _on_resampled_rows
    held = kind == "parametric"  # resampling moves nothing but the ratios
    given, result = result, as_least_squares(result) if held else by_equation_4(result)
    fields, _ = _repeat(result, refit, repeats, seed, progress, np.float32)
    warnings = remarks(given, fields["shares"]["mean"], held)
    if result.confounded:
        warnings.append(
            "The intervals are too narrow for taxa that the pigments cannot tell apart, since every refit "
            "can split them the same way. The fit's own intervals show their range."
        )
    if kind == "parametric" and result.misfit > POOR_MISFIT:
        warnings.append(
            f"The residuals are {result.misfit:.1f} times the noise added, so the intervals are too narrow."
        )
    if kind == "nonparametric" and result.group_summary["samples"].min() < 10:
        warnings.append("With fewer than 10 samples in a fit, resampling them says little.")
    options: dict[str, int | str] = {"kind": kind, "repeats": repeats, "seed": seed}
    return Spread(
        kind=f"{kind}_bootstrap", meaning=_MEANINGS[kind], options=options, warnings=warnings, **fields
    )


def _repeat(
    result: PigmentResult, refit: Refit, times: int, seed: int, progress: Progress | None, dtype: type
) -> tuple[dict[str, Any], Floats]:
    check_number("seed", seed, 0, 2**32 - 1, whole=True)
    check_room(result, times, "refits")
    started, fits = time.perf_counter(), list(result.fits())
    biomass, objectives = empty_answers(result, times, dtype=dtype), np.zeros(times)
    ratios = np.empty((times, len(result.ratio_errors)))
    with one_blas_thread():
        for number, rng in enumerate(np.random.default_rng(seed).spawn(times)):
            free = []
            for _, rows, problem, solution in fits:
                if progress:
                    progress(number / times)
                again = refit(problem, solution, rng)
                biomass[number, rows] = again.biomass
                objectives[number] += again.objective
                free.append(again.ratios[problem.free])
            ratios[number] = np.concatenate(free)
    return summarise(result, biomass, ratios) | {"seconds": time.perf_counter() - started}, objectives


def _from_random_start(problem: Problem, fit: Solution, rng: np.random.Generator) -> Solution:
    # The default solver needs no starting biomass, so the paper's updates pass its effect on to the ratios.
    biomass = rng.uniform(0.1, 1.1, fit.biomass.shape) * np.median(fit.biomass.sum(axis=1))
    _, ratios = multiplicative.update(problem, biomass, newton.scattered_ratios(problem, rng), 1)
    return newton.solve(problem, ratios)


def _on_noisy_copy(problem: Problem, fit: Solution, rng: np.random.Generator) -> Solution:
    """Log-normal with the measurement's mean and deviation. A zero has none, so it takes a clipped normal."""
    mean, sd, noise = problem.measured, problem.measured_sd, rng.standard_normal(problem.measured.shape)
    variance = np.log1p((sd / np.where(mean > 0, mean, sd)) ** 2)
    copy = np.where(
        mean == 0, np.maximum(sd * noise, 0), mean * np.exp(np.sqrt(variance) * noise - variance / 2)
    )
    return newton.descend(replace(problem, measured=copy), fit.ratios, fit.biomass)


def _on_resampled_rows(problem: Problem, fit: Solution, rng: np.random.Generator) -> Solution:
    chosen = rng.integers(len(fit.biomass), size=len(fit.biomass))
    again = newton.descend(problem.rows(chosen), fit.ratios, fit.biomass[chosen])
    return replace(again, biomass=best_biomass(problem, again.ratios, fit.biomass))
