"""C projected out of equation 4: the best biomass for given ratios, and the curvature that is left."""

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled
from unmixcore.numerics.least_squares import solve_rows
from unmixcore.pigments.whiten.problem import Problem

# Relative to a Gram matrix's diagonal: keeps it invertible when taxa cannot be told apart.
_RIDGE = 1e-12


def best_biomass(problem: Problem, ratios: Floats, start: Floats | None = None) -> Floats:
    """The weighted non-negative least-squares biomass of every sample."""
    count = len(ratios)
    biomass = np.zeros((len(problem.values), count)) if start is None else np.array(start, order="C")
    targets = (problem.weights * problem.values) @ ratios.T
    scratch = np.empty((count + 3, count)), np.empty(count, np.intp)
    _solve_samples(grams(problem, ratios), targets[:, None, :], biomass[:, None, :], *scratch)
    return biomass


def grams(problem: Problem, ratios: Floats) -> Floats:
    """F W F' for each sample, where W holds that sample's weights."""
    count = len(ratios)
    products = ratios[:, None, :] * ratios[None, :, :] * (1 + _RIDGE * np.eye(count))[:, :, None]
    return (problem.weights @ products.reshape(count * count, -1).T).reshape(-1, count, count)


def derivatives(problem: Problem, biomass: Floats, ratios: Floats) -> tuple[Floats, Floats, Floats]:
    """Half the gradient, Gauss-Newton matrix and Hessian of equation 4 in the free ratios.

    `biomass` must be the best for `ratios`, and follows them as they move. Each ratio is measured in
    its prior standard deviations, so that the prior adds the identity to both matrices.
    """
    taxa, pigments = problem.free_cells
    scale = problem.prior_sd[problem.free]
    pull = problem.weights * (biomass @ ratios - problem.values)
    gradient = (biomass.T @ pull)[problem.free] * scale + (ratios - problem.prior)[problem.free] / scale

    carriers = biomass[:, taxa]
    held = (carriers * problem.weights[:, pigments]).T @ carriers * (pigments[:, None] == pigments)
    absorbed = np.zeros((2, len(taxa), len(taxa)))
    count = len(ratios)
    scratch = np.empty((count, 2, len(taxa))), np.empty(count, np.intp)
    _absorb(
        grams(problem, ratios), problem.weights, pull, biomass, ratios, taxa, pigments, absorbed, *scratch
    )
    gauss_newton, hessian = (held - absorbed) * np.outer(scale, scale) + np.eye(len(taxa))
    return gradient, gauss_newton, hessian


def ratio_covariance(problem: Problem, biomass: Floats, ratios: Floats) -> Floats:
    """Covariance of the free ratios at the minimum, from the Gauss-Newton curvature."""
    curvature, axes = np.linalg.eigh(derivatives(problem, biomass, ratios)[1])
    axes = axes * problem.prior_sd[problem.free][:, None]
    return (axes / np.maximum(curvature, 1.0)) @ axes.T  # only rounding takes it below the prior's 1


@compiled
def _solve_samples(gram: Floats, targets: Floats, biomass: Floats, work: Floats, free: Ints) -> None:
    for sample in range(gram.shape[0]):
        for taxon in range(gram.shape[1]):
            if gram[sample, taxon, taxon] == 0:  # none of its pigments was measured
                biomass[sample, 0, taxon] = 0.0
        solve_rows(gram[sample], targets[sample], False, biomass[sample], work, free)


@compiled
def _absorb(
    gram: Floats,
    weights: Floats,
    pull: Floats,
    biomass: Floats,
    ratios: Floats,
    taxa: Ints,
    pigments: Ints,
    absorbed: Floats,
    cross: Floats,
    present: Ints,
) -> None:
    """Sum B' inv(F W F') B over the samples, for the taxa present in each.

    B is the second derivative by biomass and ratio: without its residual term into `absorbed[0]`,
    with it into `absorbed[1]`. `gram` is overwritten by its Cholesky factors.
    """
    for i in range(gram.shape[0]):
        size = 0
        for k in range(gram.shape[1]):
            if biomass[i, k] <= 0:
                continue
            for p in range(taxa.size):
                cross[size, 0, p] = ratios[k, pigments[p]] * weights[i, pigments[p]] * biomass[i, taxa[p]]
                cross[size, 1, p] = cross[size, 0, p] + (pull[i, pigments[p]] if taxa[p] == k else 0.0)
            diagonal = gram[i, k, k]
            for b in range(size):
                other = present[b]
                entry = gram[i, k, other]
                for c in range(b):
                    entry -= gram[i, k, present[c]] * gram[i, other, present[c]]
                entry /= gram[i, other, other]
                gram[i, k, other] = entry
                diagonal -= entry * entry
                for kind in range(2):
                    for p in range(taxa.size):
                        cross[size, kind, p] -= entry * cross[b, kind, p]
            gram[i, k, k] = max(diagonal, _RIDGE * gram[i, k, k]) ** 0.5
            for kind in range(2):
                for p in range(taxa.size):
                    cross[size, kind, p] /= gram[i, k, k]
                for p in range(taxa.size):
                    factor = cross[size, kind, p]
                    for q in range(taxa.size):
                        absorbed[kind, p, q] += factor * cross[size, kind, q]
            present[size] = k
            size += 1
