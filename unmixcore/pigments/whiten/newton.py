"""The default solver: damped Newton steps on the free ratios, with the biomass projected out.

This is variable projection (Golub and Pereyra 1973). A few dozen ratios are searched in place of
thousands of concentrations, and the long valleys in which the two trade off are crossed in one step.
"""

from itertools import combinations

import numpy as np

from unmixcore.base.aliases import Bools, Floats
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import best_biomass, derivatives

_MAX_STEPS = 500
_TRIAL_STEPS = 10  # enough to reach the minimum, or nearly, where equation 4 holds
_MOST_STARTS = 12
_FAR = 4.0  # prior standard deviations
_SAMPLE_BUDGET = 1000  # samples times scattered starts, which keeps a slider live
_AT_LIMIT = 1e-12  # prior standard deviations
_TOLERANCE = 1e-12  # the fall that a full step promises, as a share of the objective


def search(problem: Problem, seed: int, hopeless: float = np.inf) -> list[Solution]:
    """Descents from the prior and from scattered starts, lowest objective first.

    Equation 4 has several minima mostly where samples are few or fit badly, so that is where the
    scattered starts are spent. The search is given up if a few steps leave the objective above `hopeless`.
    """
    first = descend(problem, hopeless=hopeless)
    if first.objective > hopeless:
        return [first]
    found = [_unswapped(problem, first)]
    extra = min(_MOST_STARTS, _SAMPLE_BUDGET // len(problem.measured))
    if found[0].objective > 2 * np.count_nonzero(problem.weights):
        extra = max(extra, 2)
    rng = np.random.default_rng(seed)
    for _ in range(extra if problem.free.any() else 0):
        other = descend(problem, scattered_ratios(problem, rng), found[0].biomass)
        found.insert(0 if _is_lower(other, found[0]) else len(found), other)
    return [found[0], *sorted(found[1:], key=lambda solution: solution.objective)]


def scattered_ratios(problem: Problem, rng: np.random.Generator) -> Floats:
    """Ratios spread about the prior, three times as widely as it allows, up to a factor of e."""
    prior = problem.prior[problem.free]
    spread = np.minimum(3 * problem.prior_sd[problem.free] / prior, 1.0)
    return problem.ratios_with(prior * rng.lognormal(0.0, spread))


def solve(problem: Problem, ratios: Floats | None = None, biomass: Floats | None = None) -> Solution:
    return _unswapped(problem, descend(problem, ratios, biomass))


def _unswapped(problem: Problem, found: Solution) -> Solution:
    """Undo the commonest local minimum: two taxa with the same pigments have swapped."""
    scale = np.where(problem.free, problem.prior_sd, np.inf)
    for pair in map(list, combinations(range(len(problem.prior)), 2)):
        alike = np.array_equal(*problem.free[pair]) and np.array_equal(*(problem.prior * ~problem.free)[pair])
        if alike and (np.abs(found.ratios - problem.prior) / scale)[pair].max() > _FAR:
            swapped = found.ratios.copy()
            swapped[pair] = swapped[pair[::-1]]
            other = descend(problem, swapped)
            found = other if _is_lower(other, found) else found
    return found


def _is_lower(one: Solution, other: Solution) -> bool:
    return one.objective < other.objective * (1 - 1e-9) - 1e-9


def descend(
    problem: Problem,
    ratios: Floats | None = None,
    biomass: Floats | None = None,
    hopeless: float = np.inf,
    limits: tuple[Floats | float, Floats | float] = (0.0, np.inf),
    tolerance: float = _TOLERANCE,
) -> Solution:
    """Go down from `ratios` (the prior if None), within `limits`. `biomass` is a guess, which saves time."""
    ratios = np.array(problem.prior if ratios is None else ratios, order="C")
    biomass = best_biomass(problem, ratios, biomass)
    objective = problem.objective(biomass, ratios)
    if not problem.free.any():
        return Solution(biomass, ratios, objective, 0, True)
    scale = problem.prior_sd[problem.free]
    damping = 0.0
    for steps in range(_MAX_STEPS):
        if steps >= _TRIAL_STEPS and objective > hopeless:
            return Solution(biomass, ratios, objective, steps, False)
        gradient, gauss_newton, hessian = derivatives(problem, biomass, ratios)
        free = ratios[problem.free]
        down, up = ((end - free) / scale for end in limits)
        pinned = np.where(gradient > 0, down > -_AT_LIMIT, up < _AT_LIMIT)
        curvature = _convex_model(gauss_newton, hessian, pinned)
        while True:
            move = _bounded_step(curvature + damping * np.eye(len(scale)), gradient, down, up, pinned)
            promised = -float((2 * gradient + curvature @ move) @ move)
            moved = np.where(move <= down, limits[0], np.minimum(free + move * scale, limits[1]))
            trial_ratios = problem.ratios_with(moved)
            trial_biomass = best_biomass(problem, trial_ratios, biomass)
            fall = objective - problem.objective(trial_biomass, trial_ratios)
            settled = not promised > tolerance * objective + _TOLERANCE
            if fall > 0.75 * promised:
                damping /= 5
            elif not fall > 0.25 * promised and not settled:
                # About enough to halve the step, whatever the scale of the data.
                damping = 2 * damping + promised / float(move @ move)
            if fall > 0:
                biomass, ratios, objective = trial_biomass, trial_ratios, objective - fall
            if settled:
                return Solution(biomass, ratios, problem.objective(biomass, ratios), steps + 1, True)
            if fall > 0:
                break
    return Solution(biomass, ratios, problem.objective(biomass, ratios), _MAX_STEPS, False)


def _convex_model(gauss_newton: Floats, hessian: Floats, pinned: Bools) -> Floats:
    """The Hessian where it is positive definite, for Gauss-Newton alone crawls when residuals are large."""
    coupled = np.outer(~pinned, ~pinned)
    hessian = np.where(coupled, hessian, np.diag(np.abs(np.diag(gauss_newton))))
    if np.linalg.eigvalsh(hessian)[0] > 0:
        return hessian
    curvature, axes = np.linalg.eigh(gauss_newton)
    return (axes * np.maximum(curvature, 1.0)) @ axes.T  # only rounding takes it below the prior's 1


def _bounded_step(curvature: Floats, gradient: Floats, down: Floats, up: Floats, pinned: Bools) -> Floats:
    """Towards the minimum of the quadratic model. A ratio that meets a limit stays there."""
    step, loose = np.zeros(len(gradient)), ~pinned
    while loose.any():
        way = np.zeros(len(step))
        way[loose] = np.linalg.solve(curvature[loose][:, loose], -(gradient + curvature @ step)[loose])
        ends = np.where(way < 0, down, up)
        room = np.divide(ends - step, way, out=np.full(len(step), np.inf), where=way != 0)
        if room[first := room.argmin()] >= 1:
            return step + way
        step += room[first] * way
        step[first], loose[first] = ends[first], False
    return step
