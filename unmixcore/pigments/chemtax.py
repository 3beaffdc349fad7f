"""CHEMTAX (Mackey et al. 1996), run from many starts as by Wright et al. (2009).

Each sample S_i is divided by the sum of its pigments. For C >= 0, and each ratio F within its limits,

    minimise sum_ij (w_j (S_ij - sum_k C_ik F_kj))^2,    w_j = min(1 / mean_i S_ij, 30)

The search begins from 60 tables, with each starting ratio times 1 + 0.7 (u - 0.5), u uniform on (0, 1). The
six that end with the least residual are averaged. docs/pigments.md names each departure from the program.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unmixcore.base.aliases import Floats, Progress
from unmixcore.pigments.whiten import newton
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import best_biomass

STARTS, MOST_WEIGHT = 60, 30.0
LIMIT_FACTOR = 6.0  # the program's default limit of 500 %
_START_RANGE = 0.7
# The program takes small steps and stops early, so it leaves a ratio near its start unless moving it pays.
# Here, changing a ratio by as much as itself must gain this part of the start's sum of squares.
_PRICE_OF_A_MOVE = 0.01
_TOLERANCE = 1e-4  # of the sum of squares


class Averaged(NamedTuple):
    """The mean of the best runs, the covariance of their free ratios, and their weighted RMS residual."""

    solution: Solution
    ratio_covariance: Floats
    rms: float


def solve(problem: Problem, seed: int, progress: Progress | None = None, starts: int = STARTS) -> Averaged:
    weighted, sums = weighted_problem(problem)
    (low, high), rng, runs = limits(problem), np.random.default_rng(seed), []
    biomass = best_biomass(weighted, problem.prior)
    for number in range(starts):
        factors = 1 + _START_RANGE * (rng.random(len(low)) - 0.5)
        start = problem.ratios_with(np.clip(problem.prior[problem.free] * factors, low, high))
        price = _PRICE_OF_A_MOVE * weighted.misfit(best_biomass(weighted, start, biomass), start) + 1e-12
        own = replace(weighted, prior=start, prior_sd=problem.free * start / np.sqrt(price))
        runs.append(newton.descend(own, None, biomass, limits=(low, high), tolerance=_TOLERANCE))
        if progress:
            progress(number / starts)
    best = sorted(runs, key=lambda run: weighted.misfit(run.biomass, run.ratios))[: max(starts // 10, 1)]
    # As in the program, the taxa share the measured chlorophyll a in their fitted proportions.
    biomass = np.mean([run.biomass for run in best], axis=0) * sums
    totals, measured = biomass.sum(axis=1, keepdims=True), problem.measured[:, -1:]
    biomass *= np.where(np.isnan(measured), 1.0, measured / np.maximum(totals, 1e-300))
    ratios = np.mean([run.ratios for run in best], axis=0)
    deviations = np.array([(run.ratios - ratios)[problem.free] for run in best])
    squares = float(np.mean([weighted.misfit(run.biomass, run.ratios) for run in best]))
    return Averaged(
        Solution(
            biomass, ratios, squares, max(run.steps for run in best), all(run.converged for run in best)
        ),
        deviations.T @ deviations / max(len(best) - 1, 1),
        float(np.sqrt(squares / np.count_nonzero(weighted.weights))),
    )


def weighted_problem(problem: Problem) -> tuple[Problem, Floats]:
    """With the normalised samples, and 1 / w for their deviation. Also each sample's sum of pigments."""
    sums = np.maximum(problem.values.sum(axis=1, keepdims=True), 1e-300)
    means = (problem.values / sums).sum(axis=0) / np.maximum((problem.weights > 0).sum(axis=0), 1)
    spread = np.broadcast_to(np.maximum(means, 1 / MOST_WEIGHT), problem.measured.shape)
    return replace(problem, measured=problem.measured / sums, measured_sd=spread), sums


def limits(problem: Problem) -> tuple[Floats, Floats]:
    """Of each free ratio: its bounds, or else a factor either side of its start."""
    low, high = problem.limits(LIMIT_FACTOR)
    return low[problem.free], high[problem.free]
