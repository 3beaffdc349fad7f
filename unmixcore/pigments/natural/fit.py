"""Learn the mean ratios, their scatter and the prior of the shares in turn; then share out every sample."""

from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.pigments.natural.ratios import Ratios
from unmixcore.pigments.natural.samples import TRACE, Samples
from unmixcore.pigments.natural.scatter import USUAL_SCATTER, Scatter
from unmixcore.pigments.natural.share_prior import SharePrior
from unmixcore.pigments.whiten.problem import Problem

_MOST_LEARNT_FROM = 200  # samples; the ratios gain nothing from more, and a slider stays live
_MOST_ROUNDS = (150, 60)  # for the fewest and the most samples: few settle slowly, but their rounds are cheap
_SETTLING_ROUNDS = 2
_SHARING_ROUNDS = 6
_SETTLED = 0.01  # the longest move of a ratio in a round, in its standard errors
_SCATTER_SETTLED = 0.001
_LAST_ROUNDS, _DRIFT = 10, 0.02  # a fit that ran out of rounds is good if no mean share still moves more


@dataclass(frozen=True, eq=False)
class NaturalFit:
    """`share_sd` is samples by taxa, and `total_sd` samples by pigments: noise and scatter together.

    `ratio_covariance` is that of the free ratios, and `scatter` the typical relative scatter of a ratio.
    """

    biomass: Floats
    ratios: Floats
    share_sd: Floats
    total_sd: Floats
    ratio_covariance: Floats
    scatter: float
    steps: int
    converged: bool


def lacking_pigments(problem: Problem) -> Bools:
    """Pigments that are zero throughout, although every taxon that has them shows by a marker of its own.

    These strains lack the pigment, or it was not measured. Either way its zeros say nothing of the taxa.
    """
    carries = problem.prior[:, :-1] > 0
    found = (problem.values > 3 * np.nan_to_num(problem.measured_sd))[:, :-1].any(axis=0)
    shown = (carries & found & (carries.sum(axis=0) == 1)).any(axis=1)
    return np.append(~problem.values[:, :-1].any(axis=0) & ~carries[~shown].any(axis=0), False)


def solve(problem: Problem, scattering: Bools, seed: int = 0) -> NaturalFit:
    """`scattering` is taxa by pigments: false for a marker that is its taxon's chlorophyll a itself."""
    stated, problem = problem, _with_honest_zeros(problem)
    count = len(problem.measured)
    order = np.random.default_rng(seed).permutation(count)
    marked = order[problem.values[order, :-1].any(axis=1)]  # chlorophyll a alone says nothing of the ratios
    rows = np.sort((marked if len(marked) else order)[:_MOST_LEARNT_FROM])
    varies = np.column_stack([scattering[:, :-1], scattering[:, :-1].all(axis=1)]).astype(float)

    ratios, samples = Ratios(problem), Samples(problem.rows(rows), problem.prior)
    scatter = Scatter(np.append(np.full(varies.shape[1] - 1, USUAL_SCATTER), USUAL_SCATTER / 2))
    prior = SharePrior(np.ones(len(varies)), samples.biomass.mean(axis=0) + 0.01)
    means, settled = [], False
    for steps in range(1, round(np.interp(len(rows), (0, _MOST_LEARNT_FROM), _MOST_ROUNDS)) + 1):
        samples.weigh(ratios.values, scatter, varies)
        mean, variance = samples.refine(prior)
        before, scatter = scatter, scatter.learnt(*samples.evidence())
        prior = prior.learnt(mean, variance)
        means.append(mean.mean(axis=0))
        if steps > _SETTLING_ROUNDS:
            moved, factors = ratios.step(samples)
            samples.rescale(factors)
            prior = replace(prior, mean=prior.mean * factors)
            change = np.abs(scatter.by_pigment - before.by_pigment).max()
            if settled := moved < _SETTLED and change < _SCATTER_SETTLED:
                break

    if len(rows) < count:
        samples = Samples(problem, ratios.values)
    for _ in range(_SHARING_ROUNDS):
        samples.weigh(ratios.values, scatter, varies)
        mean, variance = samples.refine(prior)
    covariance, response = ratios.doubt(samples)

    biomass = _adding_up(mean * samples.scale, problem.measured[:, -1:], varies[:, -1])
    together = scatter.together * varies[:, -1]
    spread = varies**2 * scatter.by_pigment**2 + together[:, None] ** 2
    scattered = biomass**2 @ (spread * ratios.values**2)
    scattered[:, -1] = 0
    # A pigment that the strains lack is missed by all that the model gives it.
    noise = np.where(
        lacking_pigments(stated), stated.measured_sd + biomass @ ratios.values, problem.measured_sd
    )
    free = ratios.values[problem.free]
    return NaturalFit(
        biomass,
        ratios.values,
        _share_sd(
            mean, variance, samples, response, covariance, scatter.together_in_cells(mean) * varies[:, -1]
        ),
        np.sqrt(noise**2 + (TRACE * samples.scale) ** 2 + scattered),
        covariance * np.outer(free, free),
        float(np.hypot(np.median(scatter.by_pigment[:-1]), scatter.together)),
        steps,
        bool(settled or np.ptp(means[-_LAST_ROUNDS:], axis=0).max() < _DRIFT),
    )


def _adding_up(biomass: Floats, chlorophyll: Floats, varies: Floats) -> Floats:
    """With the gap to the measured total shared out as the taxa's ratios would have caused it.

    Each taxon's ratios scatter by the same fraction, so the gap falls to it by the square of its biomass.
    A taxon whose chlorophyll a is measured apart takes none, unless it alone exceeds the total.
    """
    totals = np.where(np.isnan(chlorophyll), biomass.sum(axis=1, keepdims=True), chlorophyll)
    parts = varies * biomass**2
    gap = totals - biomass.sum(axis=1, keepdims=True)
    change = gap * parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300) / biomass
    moved = biomass * np.exp(np.clip(change, -1, 1))
    loose, fixed = (moved @ varies)[:, None], (moved @ (1 - varies))[:, None]
    moved *= np.where(varies > 0, np.maximum(totals - fixed, 0) / np.maximum(loose, 1e-300), 1.0)
    return np.asarray(moved * totals / moved.sum(axis=1, keepdims=True))


def _with_honest_zeros(problem: Problem) -> Problem:
    """A zero is only known to lie below the least value that was reported, whatever the unit."""
    measured = np.where(lacking_pigments(problem), np.nan, problem.measured)
    least = problem.values[problem.values > 0].min()
    spread = np.where(measured == 0, np.maximum(problem.measured_sd, least / 2), problem.measured_sd)
    return replace(problem, measured=measured, measured_sd=np.where(np.isnan(measured), np.nan, spread))


def _share_sd(
    mean: Floats,
    variance: Floats,
    samples: Samples,
    response: Floats,
    ratio_covariance: Floats,
    together: Floats,
) -> Floats:
    """From the sample's own posterior, the doubt in the mean ratios, and ratios that scatter together."""
    covariance = samples.covariance + response @ ratio_covariance @ response.transpose(0, 2, 1)
    own = np.einsum("nkk->nk", covariance)
    own += np.maximum(variance - samples.variance, 0) + (together * mean) ** 2
    totals = mean.sum(axis=1, keepdims=True)
    parts, with_total = mean**2 / (mean**2).sum(axis=1, keepdims=True), covariance.sum(axis=2)
    of_share = own - 2 * parts * with_total + parts**2 * with_total.sum(axis=1, keepdims=True)
    return np.sqrt(np.maximum(of_share, 0)) / totals
