"""Whether the data bear out equation 4: one set of ratios for all samples, and errors as stated."""

import numpy as np

from unmixcore.pigments.whiten.problem import Problem, Solution

# Errors a fifth larger than stated do no harm. Chance is allowed four standard deviations on top.
_TOLERATED_VARIANCE, _CHANCE = 1.5, 4.0
_FAR_RATIO = 4.0  # prior standard deviations
_COLLAPSED = 1 / 3  # of its start


def allowed_objective(problem: Problem, biomass_fitted: int) -> float:
    """If the model holds, the minimum is chi-squared, with a degree of freedom for each cell beyond these."""
    freedom = max(int(np.count_nonzero(problem.weights)) - biomass_fitted, 1)
    return float(_TOLERATED_VARIANCE * freedom + _CHANCE * np.sqrt(2 * freedom))


def objection(problem: Problem, fit: Solution) -> str | None:
    """Why this minimum of equation 4 is not to be believed, if it is not."""
    if fit.objective > allowed_objective(problem, int(np.count_nonzero(fit.biomass))):
        return "the samples differ more than one set of ratios and the measurement error can explain"
    free, (fitted, start) = problem.free, (fit.ratios[problem.free], problem.prior[problem.free])
    if (fitted < _COLLAPSED * start).any() or (
        abs(fitted - start) > _FAR_RATIO * problem.prior_sd[free]
    ).any():
        return "fixed ratios fit these samples only by moving far from their start, which can invent taxa"
    if problem.low is not None and problem.high is not None:
        outside = (fit.ratios < problem.low) | (fit.ratios > problem.high)
        if outside[free].any():
            return "fixed ratios fit these samples only by leaving their bounds"
    return None
