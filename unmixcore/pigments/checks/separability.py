"""Which taxa the pigments cannot tell apart: exactly, or within the fit's own uncertainty."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from unmixcore.base.aliases import Bools, Floats
from unmixcore.pigments.whiten.problem import Problem, Solution

_SINGULAR = 1e-7
# A split is loose if each side's deviation exceeds a fifth of their sum, within these limits. At the upper
# one a 90 % interval is over 25 points wide, and below the lower one nobody's conclusion would change.
_LOOSE_PART, _LEAST_LOOSE, LOOSE_SHARE = 0.2, 0.02, 0.08
_NARROWER = 0.9  # their sum is worth offering if its deviation is below this much of either side's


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


def links(problem: Problem, fit: Solution, covariance: Floats) -> Bools:
    """Taxa by taxa: True for two that cannot be told apart, given a typical sample's share `covariance`.

    The two whose sum gains most are joined first, and their sum may then join others.
    """
    seen, shares = (problem.weights > 0).any(axis=0), _mean_shares(fit.biomass)
    linked = exact_links(problem.prior[:, seen]) | exact_links(fit.ratios[:, seen])
    while True:
        count, labels = connected_components(linked, directed=False)
        members = np.eye(count)[labels]
        own, amounts = members.T @ covariance @ members, shares @ members
        variances = np.maximum(own.diagonal(), 1e-30)
        smaller, together = np.minimum.outer(variances, variances), np.add.outer(amounts, amounts)
        gain = (np.add.outer(variances, variances) + 2 * own) / smaller
        gain[np.sqrt(smaller) < np.clip(_LOOSE_PART * together, _LEAST_LOOSE, LOOSE_SHARE)] = np.inf
        if not gain.min() < _NARROWER**2:
            return linked
        joined = np.isin(labels, np.unravel_index(gain.argmin(), gain.shape))
        linked |= np.outer(joined, joined)


def least_squares_covariance(problem: Problem, fit: Solution, ratio_covariance: Floats) -> Floats:
    """Of the shares by equation 4, in one of the richer samples, lest the detection limit decide."""
    totals, (taxa, pigments) = fit.biomass.sum(axis=1), problem.free_cells
    relative = problem.weights * totals[:, None] ** 2
    weights = np.median(relative[totals >= np.median(totals)], axis=0)
    weighted = fit.ratios * np.where(weights > 0, weights, relative.mean(axis=0))
    gram = weighted @ fit.ratios.T
    inverse = np.linalg.inv(gram + np.diag(1e-2 + 1e-12 * gram.diagonal()))
    response = inverse @ weighted[:, pigments] * _mean_shares(fit.biomass)[taxa]  # to each ratio
    return np.asarray(inverse + response @ ratio_covariance @ response.T)


def _mean_shares(biomass: Floats) -> Floats:
    return np.asarray((biomass / np.maximum(biomass.sum(axis=1, keepdims=True), 1e-300)).mean(axis=0))


def sets_of(linked: Bools) -> list[list[int]]:
    """The sets of two or more taxa that are linked to each other."""
    count, labels = connected_components(linked, directed=False)
    members = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    return [own for own in members if len(own) > 1]
