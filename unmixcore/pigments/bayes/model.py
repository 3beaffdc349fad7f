"""The posterior density (equations 13 to 15), in the coordinates that the chain moves in."""

from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.pigments.bayes import kernels
from unmixcore.pigments.problem import Problem, Solution
from unmixcore.pigments.projection import grams


@dataclass(frozen=True, eq=False)
class State:
    """`log_ratios`, `offsets` and the Dirichlet's `alphas` are the point; the rest follows from them."""

    log_ratios: Floats
    offsets: Floats
    alphas: Floats
    ratios: Floats
    factors: Floats
    biomass: Floats
    densities: Floats  # each sample's part of the log density
    log_prior: float

    @property
    def log_density(self) -> float:
        return float(self.densities.sum()) + self.log_prior


class Model:
    """Gamma priors on the ratios, Dirichlet shares of a flat total, a gamma likelihood of known variance."""

    def __init__(self, problem: Problem, fit: Solution) -> None:
        # A gamma variable is never zero, so a zero stands for a value within the detection limit.
        measured = np.where(problem.measured == 0, problem.measured_sd / 2, problem.measured)
        self.problem = replace(problem, measured=measured)
        mean, sd = problem.prior[problem.free], problem.prior_sd[problem.free]
        self.prior_shape, self.prior_rate = (mean / sd) ** 2, mean / sd**2

        # A loose pull towards the fitted biomass, in the map only, keeps it finite for confounded taxa.
        totals = fit.biomass.sum(axis=1) + problem.weights.max(axis=1) ** -0.5
        count = len(fit.ratios)
        self._tether = np.eye(count) * (4 / totals**2)[:, None, None]
        self._tether_targets = fit.biomass * (4 / totals**2)[:, None]
        self._weighted = self.problem.weights * self.problem.values

        gram = grams(self.problem, fit.ratios) + self._tether
        errors = np.sqrt(np.abs(np.diagonal(np.linalg.inv(gram), axis1=1, axis2=2)))
        downhill = (self._weighted - self.problem.weights * (fit.biomass @ fit.ratios)) @ fit.ratios.T
        clearance = np.where(fit.biomass > 0, fit.biomass / errors, downhill * errors)
        self._order = np.argsort(-clearance, axis=1)

    def state(self, log_ratios: Floats, offsets: Floats, alphas: Floats) -> State:
        free_values = np.exp(log_ratios)
        ratios = self.problem.ratios_with(free_values)
        samples, count = offsets.shape
        factors = np.empty((samples, count + 1, count))
        gram = grams(self.problem, ratios)
        gram += self._tether
        kernels.factorise(gram, self._weighted @ ratios.T + self._tether_targets, self._order, factors)
        log_prior = float(self.prior_shape @ log_ratios - self.prior_rate @ free_values)  # of log F
        biomass, densities = self.samples(offsets, alphas, factors, ratios)
        return State(log_ratios, offsets, alphas, ratios, factors, biomass, densities, log_prior)

    def samples(
        self, offsets: Floats, alphas: Floats, factors: Floats, ratios: Floats
    ) -> tuple[Floats, Floats]:
        """Biomass and log density of each sample. Given the ratios, the samples are independent."""
        biomass, densities = np.empty_like(offsets), np.empty(len(offsets))
        kernels.place(offsets, factors, self._order, biomass, densities)
        kernels.add_likelihood(biomass @ ratios, self.problem.values, self.problem.weights, densities)
        return biomass, densities + log_shares(biomass) @ (alphas - 1)

    def log_likelihood(self, state: State) -> float:
        """Up to a constant."""
        densities = np.zeros(len(state.biomass))
        problem = self.problem
        kernels.add_likelihood(state.biomass @ state.ratios, problem.values, problem.weights, densities)
        return float(densities.sum())


def log_shares(biomass: Floats) -> Floats:
    return np.log(biomass / (biomass @ np.ones(biomass.shape[1]))[:, None])
