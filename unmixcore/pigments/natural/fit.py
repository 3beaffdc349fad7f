"""Learn the mean ratios, their scatter and the prior of the shares in turn; then share out every sample."""

from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.pigments.natural.ratios import Ratios
from unmixcore.pigments.natural.samples import Samples
from unmixcore.pigments.natural.scatter import USUAL_SCATTER, Scatter
from unmixcore.pigments.natural.share_prior import SharePrior
from unmixcore.pigments.whiten.problem import Problem

_MOST_LEARNT_FROM = 300  # samples; the ratios gain nothing from more, and a slider stays live
_MOST_ROUNDS, _SETTLING_ROUNDS = 40, 2
_SHARING_ROUNDS = 6
_SETTLED, _NEARLY_SETTLED = 0.002, 0.02  # the longest move of a log ratio in a round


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
    problem = _with_honest_zeros(problem)
    count = len(problem.measured)
    rows = np.sort(np.random.default_rng(seed).permutation(count)[:_MOST_LEARNT_FROM])
    varies = np.column_stack([scattering[:, :-1], scattering[:, :-1].all(axis=1)]).astype(float)

    ratios, samples = Ratios(problem), Samples(problem.rows(rows), problem.prior)
    scatter = Scatter(np.append(np.full(varies.shape[1] - 1, USUAL_SCATTER), USUAL_SCATTER / 2))
    prior = SharePrior(np.ones(len(varies)), samples.biomass.mean(axis=0) + 0.01)
    for steps in range(1, _MOST_ROUNDS + 1):
        samples.weigh(ratios.values, scatter, varies)
        mean, variance = samples.refine(prior)
        before, scatter = scatter, scatter.learnt(*samples.evidence())
        prior = prior.learnt(mean, variance)
        if steps > _SETTLING_ROUNDS:
            moved, factors = ratios.step(samples)
            samples.rescale(factors)
            prior = replace(prior, mean=prior.mean * factors)
            if max(moved, np.abs(scatter.by_pigment - before.by_pigment).max()) < _SETTLED:
                break

    if len(rows) < count:
        samples = Samples(problem, ratios.values)
    for _ in range(_SHARING_ROUNDS):
        samples.weigh(ratios.values, scatter, varies)
        mean, variance = samples.refine(prior)
    covariance, response = ratios.doubt(samples)

    shares = mean / mean.sum(axis=1, keepdims=True)
    chlorophyll = problem.measured[:, -1:]
    biomass = np.where(np.isnan(chlorophyll), mean * samples.scale, shares * chlorophyll)
    together = scatter.together * varies[:, -1]
    spread = varies**2 * scatter.by_pigment**2 + together[:, None] ** 2
    scattered = biomass**2 @ (spread * ratios.values**2)
    scattered[:, -1] = 0
    free = ratios.values[problem.free]
    return NaturalFit(
        biomass,
        ratios.values,
        _share_sd(mean, variance, samples, response, covariance, together),
        np.sqrt(problem.measured_sd**2 + scattered),
        covariance * np.outer(free, free),
        float(np.hypot(np.median(scatter.by_pigment[:-1]), scatter.together)),
        steps,
        moved < _NEARLY_SETTLED,
    )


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
    shares, with_total = mean / totals, covariance.sum(axis=2)
    of_share = own - 2 * shares * with_total + shares**2 * with_total.sum(axis=1, keepdims=True)
    return np.sqrt(np.maximum(of_share, 0)) / totals
