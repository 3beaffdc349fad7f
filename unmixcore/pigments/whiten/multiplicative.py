"""The paper's solver: multiplicative updates (its equations 10 and 11) with occasional NNLS."""

import numpy as np

from unmixcore.base.aliases import Floats, Progress
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import best_biomass

_ROUND = 10  # updates between two applications of NNLS
_MAX_UPDATES = 100_000
_TOLERANCE = 1e-10  # the fall over a round, as a share of the objective
_TINY = 1e-300


def solve(
    problem: Problem,
    ratios: Floats | None = None,
    biomass: Floats | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Descend from `ratios` (the prior if None) and `biomass` (the best for those ratios if None)."""
    ratios = np.array(problem.prior if ratios is None else ratios, order="C")
    if biomass is None:
        biomass = best_biomass(problem, ratios)
    objective = np.inf
    for done in range(_ROUND, _MAX_UPDATES + 1, _ROUND):
        biomass, ratios = update(problem, biomass, ratios, _ROUND)
        biomass = best_biomass(problem, ratios, biomass)  # which also revives entries stuck at zero
        previous, objective = objective, problem.objective(biomass, ratios)
        if previous - objective < _TOLERANCE * (1 + objective):
            return Solution(biomass, ratios, objective, done, True)
        if progress:
            progress(done / _MAX_UPDATES)
    return Solution(biomass, ratios, objective, _MAX_UPDATES, False)


def update(problem: Problem, biomass: Floats, ratios: Floats, times: int) -> tuple[Floats, Floats]:
    """Apply equations 10 and 11, `times` times each."""
    weights, free = problem.weights, problem.free
    weighted = weights * problem.values
    prior_weights = np.divide(1.0, problem.prior_sd**2, out=np.zeros_like(ratios), where=free)
    weighted_prior = prior_weights * problem.prior
    for _ in range(times):
        biomass = biomass * (weighted @ ratios.T) / ((weights * (biomass @ ratios)) @ ratios.T + _TINY)
        up = biomass.T @ weighted + weighted_prior
        down = biomass.T @ (weights * (biomass @ ratios)) + prior_weights * ratios
        ratios = np.where(free, ratios * up / (down + _TINY), ratios)
    return biomass, ratios
