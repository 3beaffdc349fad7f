"""The method "natural": each taxon's pigment ratios scatter from sample to sample.

For sample i, taxon k and pigment j, with biomass C, mean ratios F, measurement error T and scatter s:

    S_ij ~ Normal(sum_k C_ik F_kj,  T_ij^2 + (0.001 chl a_i)^2 + s_j^2 sum_k (C_ik F_kj)^2)

This extends equation 4 of Whiten et al. (2011), which has s = 0. log F has the normal prior of `ratio_prior`,
and the shares the scaled Dirichlet prior of `share_prior`. F, s and both priors are learnt in turn, with C
integrated out by expectation propagation (`samples`). The answer is each sample's posterior mean.
"""

from dataclasses import dataclass, replace

import numpy as np

from unmixcore.base.aliases import Bools, Floats
from unmixcore.pigments.varying_ratios.nesting import nesting_covariance
from unmixcore.pigments.varying_ratios.ratio_prior import RatioPrior, main_markers
from unmixcore.pigments.varying_ratios.ratios import Ratios
from unmixcore.pigments.varying_ratios.samples import TRACE, Samples
from unmixcore.pigments.varying_ratios.scatter import USUAL_SCATTER, Scatter
from unmixcore.pigments.varying_ratios.share_prior import SharePrior
from unmixcore.pigments.whiten.problem import Problem

_MOST_LEARNT_FROM = 200  # samples; the ratios gain nothing from more, and a slider stays live
_MOST_ROUNDS = (150, 60)  # for the fewest and the most samples: few settle slowly, but their rounds are cheap
_SETTLING_ROUNDS = 2
_SHARING_ROUNDS = 6
_SETTLED = 0.01  # the longest move of a ratio in a round, in its standard errors
_SCATTER_SETTLED = 0.001
_LAST_ROUNDS, _DRIFT = 10, 0.02  # a fit that ran out of rounds is good if no mean share still moves more


@dataclass(frozen=True, eq=False)
class VaryingFit:
    """`problem` has the measurements and the noise that were used, and `total_sd` adds the scatter to that.

    `varies` is 1 for the ratios that scatter. `share_covariance` is samples by taxa by taxa, and
    `ratio_covariance` that of the free ratios.
    """

    problem: Problem
    varies: Floats
    biomass: Floats
    ratios: Floats
    prior: RatioPrior
    scatter: Scatter | None
    share_covariance: Floats
    total_sd: Floats
    ratio_covariance: Floats
    steps: int
    converged: bool


def lacking_pigments(problem: Problem) -> Bools:
    """Pigments that are zero throughout, although a taxon that has them shows by a marker of its own.

    These strains lack the pigment, or it was not measured, so its zeros say nothing of the taxa. They do
    still count against a taxon whose main marker it is, unless that one shows too.
    """
    carries = problem.prior[:, :-1] > 0
    found = (problem.values > 3 * np.nan_to_num(problem.measured_sd))[:, :-1].any(axis=0)
    shown = (carries & found & (carries.sum(axis=0) == 1)).any(axis=1)
    needed = main_markers(problem.prior)[~shown, :-1].any(axis=0)
    return np.append(~problem.values[:, :-1].any(axis=0) & carries[shown].any(axis=0) & ~needed, False)


def solve(
    problem: Problem, scattering: Bools, seed: int = 0, redraw: np.random.Generator | None = None
) -> VaryingFit:
    """`scattering` is taxa by pigments: false for a marker that is its taxon's chlorophyll a itself.

    A bootstrap must `redraw` the prior of the shares too, or every refit would lean on it the same way.
    """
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
    covariance, response = ratios.uncertainty(samples)
    # Each sample's own posterior, the error of the mean ratios, nested taxa, and ratios that move together.
    errors = samples.covariance + response @ covariance @ response.transpose(0, 2, 1)
    errors += nesting_covariance(mean, ratios, covariance, float(np.median(scatter.by_pigment[:-1])))
    together = scatter.together_in_cells(mean) * varies[:, -1] * mean
    np.einsum("nkk->nk", errors)[:] += np.maximum(variance - samples.variance, 0) + together**2

    if redraw is not None:
        mean = np.maximum(mean + samples.prior_errors(redraw), 1e-9)
    biomass = adding_up(mean * samples.scale, problem.measured[:, -1:], varies[:, -1])
    relative = scatter.variances(varies)
    scattered = biomass**2 @ ((relative + relative[:, -1:]) * ratios.values**2)
    scattered[:, -1] = 0
    noise = np.hypot(problem.measured_sd, TRACE * samples.scale)
    # A pigment that the strains lack is missed by all that the model gives it.
    missed = np.where(lacking_pigments(stated), stated.measured_sd + biomass @ ratios.values, noise)
    free = ratios.values[problem.free]
    return VaryingFit(
        replace(problem, measured_sd=noise),
        varies,
        biomass,
        ratios.values,
        ratios.prior,
        scatter,
        _of_shares(mean, errors),
        np.sqrt(missed**2 + scattered),
        covariance * np.outer(free, free),
        steps,
        bool(settled or np.ptp(means[-_LAST_ROUNDS:], axis=0).max() < _DRIFT),
    )


def adding_up(biomass: Floats, chlorophyll: Floats, varies: Floats) -> Floats:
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


def _of_shares(biomass: Floats, covariance: Floats) -> Floats:
    """The covariance that is left once an error in the total is shared out, as by `adding_up`."""
    parts = biomass**2 / (biomass**2).sum(axis=1, keepdims=True)
    closing = (np.eye(biomass.shape[1]) - parts[:, :, None]) / biomass.sum(axis=1)[:, None, None]
    return np.asarray(closing @ covariance @ closing.transpose(0, 2, 1))
