"""Which taxa the pigments cannot tell apart: exactly, or within the stated uncertainties."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from unmixcore.aliases import Bools, Floats
from unmixcore.pigments.whiten.problem import Problem, Solution

_SINGULAR = 1e-7
_LOOSE_SHARE = 0.2  # a standard error at which a 95 % interval covers most of what a share can be
_TRADE_OFF = -0.7  # the correlation of two taxa's errors, below which one stands in for the other


def exact_links(ratios: Floats) -> Bools:
    """Taxa by taxa: True where biomass can pass between the two and leave every pigment as it was."""
    tallest = ratios.max(axis=0, initial=0.0)
    axes, sizes, _ = np.linalg.svd(ratios[:, tallest > 0] / tallest[tallest > 0])
    null = axes[:, np.count_nonzero(sizes > _SINGULAR) :]
    return np.abs(null @ null.T) > 1e-6


def undetermined(problem: Problem, fit: Solution) -> Bools:
    """Samples by taxa: True where the pigments measured in that sample leave the biomass open.

    The prior is tested as well as the fit, since a fit can pull two identical rows apart at random.
    """
    patterns, which = np.unique(np.packbits(problem.weights > 0, axis=1), axis=0, return_inverse=True)
    seen = np.unpackbits(patterns, axis=1, count=problem.prior.shape[1]).astype(bool)
    links = [exact_links(problem.prior[:, own]) | exact_links(fit.ratios[:, own]) for own in seen]
    return np.array([own.diagonal() for own in links])[which.ravel()]


def links(problem: Problem, fit: Solution, ratio_covariance: Floats) -> Bools:
    """Taxa by taxa: True for two that cannot be told apart in a typical sample."""
    seen = (problem.weights > 0).any(axis=0)
    found = exact_links(problem.prior[:, seen]) | exact_links(fit.ratios[:, seen])
    totals = fit.biomass.sum(axis=1)
    if not totals.any():
        return found
    # The typical sample is one of the richer ones, so that the detection limit does not decide the matter.
    rich = totals >= np.median(totals[totals > 0])
    shares = (fit.biomass[rich] / totals[rich, None]).mean(axis=0)
    relative_weights = np.where(problem.weights > 0, problem.weights * totals[:, None] ** 2, 0.0)
    weights = np.median(relative_weights[rich], axis=0)
    weights = np.where(weights > 0, weights, relative_weights.mean(axis=0))
    taxa, pigments = problem.free_cells
    for ratios, covariance in ((problem.prior, 0 * ratio_covariance), (fit.ratios, ratio_covariance)):
        gram = (ratios * weights) @ ratios.T
        inverse = np.linalg.inv(gram + np.diag(1e-2 + 1e-12 * gram.diagonal()))
        response = inverse @ (ratios * weights)[:, pigments] * shares[taxa]  # of the shares, to each ratio
        found |= _trade_offs(inverse + response @ covariance @ response.T, shares)
    return found


def sets_of(linked: Bools) -> list[list[int]]:
    """The sets of two or more taxa that are linked to each other."""
    count, labels = connected_components(linked, directed=False)
    members = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    return [own for own in members if len(own) > 1]


def _trade_offs(covariance: Floats, shares: Floats) -> Bools:
    """Pairs whose errors cancel, and are large either outright or beside what the two hold together."""
    errors = np.sqrt(np.abs(covariance.diagonal()))
    opposed = covariance < _TRADE_OFF * np.outer(errors, errors)
    smaller, together = np.minimum.outer(errors, errors), np.add.outer(shares, shares)
    return opposed & (smaller > np.clip(together / 3, 0.01, _LOOSE_SHARE))
