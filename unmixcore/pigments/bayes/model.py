"""The posterior of the model in `varying_ratios.fit`, in the coordinates that the chains move in.

    S_ij ~ Normal(sum_k C_ik F_kj, T_ij^2 + s_j^2 sum_k (C_ik F_kj)^2)
    p(C_i) ~ (sum_k C_ik) prod_k (b_k^a_k C_ik^(a_k - 1) / Gamma(a_k)) Gamma(A) / (sum_k b_k C_ik)^A

The second line is a flat prior on a sample's total, and a scaled Dirichlet on its shares, with A = sum_k a_k.
log F has the prior of `RatioPrior`. With s = 0 and a = b = 1 this is section 8 of Whiten et al. (2011), with
normal errors and log-normal ratios for its gamma ones.

A chain holds offsets z in place of C: roughly, C is the least-squares biomass for F plus z standard errors,
bent so that it stays positive. A move of F at fixed z then carries every sample along with it. At fixed C, F
could hardly move. The map's Jacobian is part of the density, so it changes only how fast the chain mixes.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled_lean
from unmixcore.pigments.varying_ratios.fit import VaryingFit
from unmixcore.pigments.whiten.projection import grams, ratio_covariance

RATE_SHAPE = 0.5  # of the gamma prior on each b, wide enough for a taxon that is all but absent
_SHARPNESS = 1.5  # of the bend at zero; with this value it follows a truncated normal closely
_KNEE = 1.0  # standard errors above zero, below which the map follows the least-squares value ever less


class State(NamedTuple):
    """The first four fix the rest.

    The rows of `terms` have each sample's log density but for b, its log likelihood, and 1 over its total.
    """

    position: Floats
    offsets: Floats
    shapes: Floats
    rates: Floats
    ratios: Floats
    factors: Floats
    biomass: Floats
    terms: Floats

    @property
    def densities(self) -> Floats:
        """Each sample's part of the log density."""
        return np.asarray(self.terms[0] - self.shapes.sum() * np.log(self.biomass @ self.rates))


class Model:
    """A free ratio's `position` is the logit of its logarithm's place between its limits.

    The columns of `axes` are a first guess at one posterior deviation from `start`.
    """

    def __init__(self, fit: VaryingFit, learn_prior: bool) -> None:
        self.fit, self.problem, self.learn_prior = fit, fit.problem, learn_prior
        mapped = replace(fit.problem, measured_sd=fit.total_sd)
        # A loose pull towards the fitted biomass, in the map only, keeps it finite for confounded taxa.
        pull = 4 / (fit.biomass.sum(axis=1) + mapped.weights.max(axis=1) ** -0.5) ** 2
        gram = grams(mapped, fit.ratios) + pull[:, None, None] * np.eye(len(fit.ratios))
        errors = np.sqrt(np.abs(np.diagonal(np.linalg.inv(gram), axis1=1, axis2=2)))
        order = np.argsort(-fit.biomass / errors, axis=1)  # the taxon nearest to zero comes last
        self._map = (mapped.weights, pull, np.ascontiguousarray(pull[:, None] * fit.biomass), order)
        self._noise = np.ascontiguousarray(np.nan_to_num(fit.problem.measured_sd) ** 2)
        self._scatter = (
            np.zeros(fit.ratios.shape) if fit.scatter is None else fit.scatter.variances(fit.varies)
        )
        free = fit.ratios[self.problem.free]
        self._span = np.maximum(fit.prior.high - fit.prior.low, 1e-6)
        place = np.clip((np.log(free) - fit.prior.low) / self._span, 0.02, 0.98)
        slopes = free * self._span * place * (1 - place)
        covariance = ratio_covariance(mapped, fit.biomass, fit.ratios) / np.outer(slopes, slopes)
        variances, axes = np.linalg.eigh(covariance)
        self.start, self.axes = logit(place), axes * np.sqrt(np.clip(variances, 1e-16, 1))

    def state(self, position: Floats, offsets: Floats, shapes: Floats, rates: Floats) -> State:
        ratios = self.problem.ratios_with(np.exp(self.fit.prior.low + self._span * expit(position)))
        factors = np.empty((len(offsets), len(ratios) + 1, len(ratios)))
        _factorise(ratios, self.problem.values, *self._map, factors)
        biomass, terms = self._samples(ratios, factors, offsets, shapes)
        return State(position, offsets, shapes, rates, ratios, factors, biomass, terms)

    def with_samples(self, now: State, offsets: Floats, shapes: Floats) -> State:
        biomass, terms = self._samples(now.ratios, now.factors, offsets, shapes)
        return now._replace(offsets=offsets, shapes=shapes, biomass=biomass, terms=terms)

    def _samples(
        self, ratios: Floats, factors: Floats, offsets: Floats, shapes: Floats
    ) -> tuple[Floats, Floats]:
        biomass, terms = np.empty_like(offsets), np.empty((3, len(offsets)))
        data = self.problem.values, self._noise, self._scatter, self._map[0], self._map[-1]
        _evaluate(ratios, factors, offsets, shapes, *data, biomass, terms)
        return biomass, terms

    def moved(self, now: State, step: Floats) -> State:
        """b keeps its product with each taxon's mean share, so that the prior does not hold the ratios back.

        That is a shear in log b, which has no Jacobian.
        """
        new = self.state(now.position + step, *now[1:4])
        change = (now.terms[2] @ now.biomass) / (new.terms[2] @ new.biomass)
        return new._replace(rates=now.rates * change) if self.learn_prior else new

    def log_density(self, state: State) -> float:
        """Over the position and log b, less the terms that hold neither."""
        prior, place = self.fit.prior, expit(state.position)
        logs = prior.low + self._span * place - prior.centre
        of_ratios = np.log(place * (1 - place)).sum() - logs @ prior.precision @ logs / 2
        of_rates = (len(state.offsets) * state.shapes + RATE_SHAPE) @ np.log(state.rates) - state.rates.sum()
        return float(of_ratios + of_rates + state.densities.sum())


@compiled_lean
def _factorise(
    ratios: Floats,
    values: Floats,
    weights: Floats,
    pull: Floats,
    pulled: Floats,
    order: Ints,
    factors: Floats,
) -> None:
    """Each sample's Cholesky factor, with its diagonal inverted and the solved targets as a last row."""
    count, pigments = ratios.shape
    for i in range(len(values)):
        taxa, factor = order[i], factors[i]
        for a in range(count + 1):
            row = ratios[taxa[a]] if a < count else values[i]
            for b in range(min(a + 1, count)):
                entry = pulled[i, taxa[b]] if a == count else pull[i] * (a == b)
                for j in range(pigments):
                    entry += row[j] * weights[i, j] * ratios[taxa[b], j]
                for c in range(b):
                    entry -= factor[a, c] * factor[b, c]
                factor[a, b] = 1 / math.sqrt(entry) if a == b else entry * factor[b, b]


@compiled_lean
def _evaluate(
    ratios: Floats,
    factors: Floats,
    offsets: Floats,
    shapes: Floats,
    values: Floats,
    noise: Floats,
    scatter: Floats,
    weights: Floats,
    order: Ints,
    biomass: Floats,
    terms: Floats,
) -> None:
    """Fill in each sample's biomass and `terms`."""
    count, pigments = ratios.shape
    for i in range(len(offsets)):
        taxa, factor, prior, total = order[i], factors[i], 0.0, 0.0
        for a in range(count - 1, -1, -1):
            centre = factor[count, a]
            for b in range(a + 1, count):
                centre -= factor[b, a] * biomass[i, taxa[b]]
            if centre < _KNEE:
                centre = _KNEE - math.log(1 + _SHARPNESS * (_KNEE - centre)) / _SHARPNESS
            value, slope, k = centre + offsets[i, a], factor[a, a], taxa[a]
            if value < 20:  # beyond this the softplus is the identity, to rounding
                grown = math.exp(_SHARPNESS * value)
                value, slope = math.log1p(grown) / _SHARPNESS, slope * grown / (1 + grown)
            biomass[i, k] = value * factor[a, a]
            prior += math.log(slope) + (shapes[k] - 1) * math.log(biomass[i, k])
            total += biomass[i, k]

        squares, widening = 0.0, 1.0
        for j in range(pigments):
            if weights[i, j] > 0:
                residual, variance = values[i, j], noise[i, j]
                for k in range(count):
                    residual -= biomass[i, k] * ratios[k, j]
                    variance += (biomass[i, k] * ratios[k, j]) ** 2 * scatter[k, j]
                squares, widening = squares + residual**2 / variance, widening * variance * weights[i, j]
        terms[1, i] = -(squares + math.log(widening)) / 2
        terms[0, i], terms[2, i] = terms[1, i] + prior + math.log(total), 1 / total
