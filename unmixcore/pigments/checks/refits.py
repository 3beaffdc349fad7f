"""Sections 7.1 and 7.3: the fit made again, from random starts or on perturbed data."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments import chemtax
from unmixcore.pigments.prior import scattering_ratios
from unmixcore.pigments.result import GroupFit, PigmentResult
from unmixcore.pigments.settings import check_number, check_seed
from unmixcore.pigments.spread import Spread
from unmixcore.pigments.uncertainty import disagreement, error_models, room_for_draws, summarise
from unmixcore.pigments.varying_ratios import fit as varying
from unmixcore.pigments.whiten import multiplicative, newton
from unmixcore.pigments.whiten.problem import Problem, Solution

Refit = Callable[[GroupFit, np.random.Generator], Solution]
BOOTSTRAPS = ("parametric", "nonparametric")
_SAME_OBJECTIVE = 0.01
_MEANINGS = {
    "starts": "How far the answer depends on where the search begins. It says nothing of accuracy.",
    "parametric": "How far the answer moves when the measurements, the starting ratios and any prior on the "
    "shares are drawn again, each with its own uncertainty.",
    "nonparametric": "How far the answer moves with the choice of samples, through the fitted ratios. Each "
    "sample's own noise and the starting ratios' error are left out, so the truth often lies outside.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Starts(Spread):
    """The `Spread` of refits from random starts.

    Attributes
    ----------
    kind, meaning, options, biomass, shares, ratios, warnings, seconds, level, sums
        As in `Spread`.
    objectives : Series
        Where each start ended.
    agreeing : int
        How many ended within 0.01 of the lowest.
    reference : float or None
        The objective of the fit that they are compared with.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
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
        The fit. This is a check of equation 4, so any other is first made again by "whiten".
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
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.random_starts(fit, starts=3).agreeing
    3
    """
    starts, seed = check_number("starts", starts, 2, 1000, whole=True), check_seed(seed)
    other, result = result.method != "whiten", result.refitted("whiten")
    fields, objectives = _repeat(result, _from_random_start, starts, seed, progress, np.float64)
    warnings = ["This check is made for fixed ratios, so it is of another fit, by Whiten's method."] * other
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
    level: float = 0.95,
) -> Spread:
    """Make the fit again and again, by its own method, on perturbed data.

    Parameters
    ----------
    result : PigmentResult
        The fit, by any method.
    kind : {"parametric", "nonparametric"}
        Refit on log-normal copies of the measurements and of the starting ratios, or take the ratios from
        resampled rows and then find every sample's biomass again.
    repeats : int
        How many refits to make.
    seed : int
        Of the random numbers.
    progress : callable, optional
        Called with the share of the work that is done.
    level : float
        The middle share of the refits that the intervals hold.

    Returns
    -------
    Spread
        The mean, standard deviation and interval of the refits.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.bootstrap(fit, repeats=5).shares["sd"].shape
    (6, 8)
    """
    if kind not in BOOTSTRAPS:
        raise InputError(f"kind must be {' or '.join(BOOTSTRAPS)}, not {kind!r}.")
    repeats, seed = check_number("repeats", repeats, 2, 10_000, whole=True), check_seed(seed)
    result, scattering = result.at_level(level), scattering_ratios(result.inputs.prior)
    models = dict(zip(result.inputs.rows, error_models(result), strict=True)) if kind == "parametric" else {}

    def solve(problem: Problem, ratios: Floats | None, rng: np.random.Generator) -> Solution:
        if result.method == "whiten":
            return newton.descend(problem, ratios)
        if result.method == "chemtax":  # the refits supply the many starts
            return chemtax.solve(problem, int(rng.integers(2**32)), starts=1).solution
        fit = varying.solve(problem, scattering, result.settings.seed, rng if models else None)
        return Solution(fit.biomass, fit.ratios, np.nan, fit.steps, fit.converged)

    def refit(group: GroupFit, rng: np.random.Generator) -> Solution:
        problem, count = group.problem, len(group.rows)
        if kind == "parametric":
            return solve(_perturbed(problem, models[group.name], rng), group.solution.ratios, rng)
        ratios = solve(problem.rows(rng.integers(count, size=count)), group.solution.ratios, rng).ratios
        return solve(replace(problem, prior=ratios, prior_sd=0 * ratios), None, rng)

    fields, _ = _repeat(result, refit, repeats, seed, progress, np.float32, result.level)
    warnings = disagreement(result, fields["shares"]["mean"])
    if result.undetermined.any().any():
        warnings.append(
            "The intervals may be too narrow for taxa that the pigments leave open, since every refit can "
            "split them the same way. The fit's own intervals show their range."
        )
    if result.method == "whiten" and any(model.scatter for model in models.values()):
        warnings.append(
            "Fixed ratios do not suit these samples, so every refit can be wrong in the same way."
        )
    if kind == "nonparametric" and result.group_summary["samples"].min() < 10:
        warnings.append("With fewer than 10 samples in a fit, resampling them says little.")
    options: dict[str, int | str] = {"kind": kind, "repeats": repeats, "seed": seed}
    return Spread(
        kind=f"{kind}_bootstrap", meaning=_MEANINGS[kind], options=options, warnings=warnings, **fields
    )


def _repeat(
    result: PigmentResult,
    refit: Refit,
    times: int,
    seed: int,
    progress: Progress | None,
    dtype: type,
    level: float = 0.95,
) -> tuple[dict[str, Any], Floats]:
    started, fits = time.perf_counter(), list(result.fits())
    biomass, objectives = room_for_draws(result, times, "refits", dtype), np.zeros(times)
    ratios = np.empty((times, len(result.ratio_errors)))
    with one_blas_thread():
        for number, rng in enumerate(np.random.default_rng(seed).spawn(times)):
            free = []
            for group in fits:
                if progress:
                    progress(number / times)
                again = refit(group, rng)
                biomass[number, group.rows] = again.biomass
                objectives[number] += again.objective
                free.append(again.ratios[group.problem.free])
            ratios[number] = np.concatenate(free)
    return summarise(result, biomass, ratios, level) | {"seconds": time.perf_counter() - started}, objectives


def _from_random_start(group: GroupFit, rng: np.random.Generator) -> Solution:
    problem, fit = group.problem, group.solution
    # The default solver needs no starting biomass, so the paper's updates pass its effect on to the ratios.
    biomass = rng.uniform(0.1, 1.1, fit.biomass.shape) * np.median(fit.biomass.sum(axis=1))
    _, ratios = multiplicative.update(problem, biomass, newton.scattered_ratios(problem, rng), 1)
    return newton.solve(problem, ratios)


def _perturbed(problem: Problem, model: varying.VaryingFit, rng: np.random.Generator) -> Problem:
    """Each measurement is log-normal about itself, with the model's deviation. A zero stays one."""
    variance = np.log1p((model.total_sd / np.where(problem.measured > 0, problem.measured, np.inf)) ** 2)
    measured = problem.measured * rng.lognormal(-variance / 2, np.sqrt(np.nan_to_num(variance)))
    errors = np.linalg.cholesky(model.prior.precision).T
    logs = model.prior.centre + np.linalg.solve(errors, rng.standard_normal(len(errors)))
    start = problem.ratios_with(np.exp(np.clip(logs, model.prior.low, model.prior.high)))
    relative = np.divide(problem.prior_sd, problem.prior, out=0 * start, where=problem.free)
    return replace(problem, measured=measured, prior=start, prior_sd=relative * start)
