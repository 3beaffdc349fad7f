"""The posterior density (equations 13 to 15), in the coordinates that the chain moves in."""

import math
from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.pigments.bayes import kernels
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import grams

FITTED_POSITION = 5.0
SMALLEST_ALPHA = 0.2  # below it, most shares would lie many powers of ten under any detection limit


@dataclass(frozen=True, eq=False)
class State:
    """The ratios' `position`, the samples' `offsets` and the Dirichlet's `alphas` fix all the rest."""

    position: Floats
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
        # A free ratio is its unit times the softplus of its position. That keeps it positive, and unlike a
        # logarithm it leaves straight the ridges along which one taxon's ratios blend with another's.
        self.ratio_units = np.maximum(fit.ratios[problem.free], 0.05 * mean) / FITTED_POSITION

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
        self.drops = _drops(gram, fit.biomass, self._order)

    def state(self, position: Floats, offsets: Floats, alphas: Floats) -> State:
        free_values = self.ratio_units * np.logaddexp(0.0, position)
        ratios = self.problem.ratios_with(free_values)
        samples, count = offsets.shape
        factors = np.empty((samples, count + 1, count))
        gram = grams(self.problem, ratios)
        gram += self._tether
        kernels.factorise(gram, self._weighted @ ratios.T + self._tether_targets, self._order, factors)
        log_prior = float((self.prior_shape - 1) @ np.log(free_values) - self.prior_rate @ free_values)
        log_prior -= float(np.logaddexp(0.0, -position).sum())  # the Jacobian of the softplus
        log_prior += dirichlet_terms(alphas, samples)
        biomass, densities = self.samples(offsets, alphas, factors, ratios)
        return State(position, offsets, alphas, ratios, factors, biomass, densities, log_prior)

    def moved(self, state: State, step: Floats, drag: Floats) -> State:
        """The position moved by `step`, and the log alphas by `drag @ step`: a shear, with no Jacobian."""
        return self.state(state.position + step, state.offsets, state.alphas * np.exp(drag @ step))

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


def _drops(gram: Floats, biomass: Floats, order: Ints) -> Floats:
    """For each sample and taxon, the fall in the offsets that all but removes it while the others make up.

    The gamma likelihood of a faint pigment has a second mode there, where the measurement is put down to
    a long tail.
    """
    samples = np.arange(len(order))[:, None]
    ordered = gram[samples[:, :, None], order[:, :, None], order[:, None, :]]
    directions = np.linalg.inv(np.linalg.cholesky(ordered)).transpose(0, 2, 1)
    errors = np.linalg.norm(directions, axis=2)
    lengths = biomass[samples, order] / errors + 0.5
    return directions * (lengths / errors)[:, :, None]


def dirichlet_terms(alphas: Floats, samples: int) -> float:
    """The Dirichlet's normalising constants, and the unit normal prior on the logs of its parameters."""
    if not SMALLEST_ALPHA <= alphas.min() <= alphas.max() < 1e100:
        return -math.inf
    normaliser = math.lgamma(alphas.sum()) - sum(map(math.lgamma, alphas.tolist()))
    return samples * normaliser - float(np.log(alphas) @ np.log(alphas)) / 2


def log_shares(biomass: Floats) -> Floats:
    return np.log(biomass / (biomass @ np.ones(biomass.shape[1]))[:, None])
