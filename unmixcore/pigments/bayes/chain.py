"""One Markov chain: Metropolis moves on every sample's offsets, the Dirichlet and the ratios, in turn."""

import math
from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.pigments.bayes import kernels
from unmixcore.pigments.bayes.model import Model, State, dirichlet_terms, log_shares

_RATIO_BLOCK = 5
_REDRAWS = 3
# Standard errors from zero. Nearer, a walk finds a taxon's second mode; farther, no redraw falls into it.
_NEAREST_FLIP, _FAINT, _FARTHEST_FLIP = 3.5, 14.0, 45.0
_PROMISING_FLIP = -5.0  # a log acceptance ratio
_WALK_ACCEPTANCE = 0.3


@dataclass(frozen=True, eq=False)
class Proposal:
    """What the warm-up has learnt of the posterior. The columns of `axes` are one deviation long.

    `drag` is how the logs of the Dirichlet's parameters follow the ratios' position.
    """

    centre: Floats
    axes: Floats
    drag: Floats
    offset_centre: Floats
    offset_scale: Floats


class Chain:
    """Independence moves on random blocks do most of the mixing; random walks reach what they miss.

    Step sizes change only while `tuning`, so the kept draws come from one fixed kernel.
    """

    def __init__(self, model: Model, state: State, rng: np.random.Generator, learn_alphas: bool) -> None:
        self.model, self.state, self.rng, self.learn_alphas = model, state, rng, learn_alphas
        self.tuning = True
        self._offset_steps = np.full((len(state.offsets), 1), 0.6)
        self._ratio_step = 0.7
        lengths = np.linalg.norm(model.drops, axis=2)
        reachable = ((lengths > _NEAREST_FLIP) & (lengths < _FARTHEST_FLIP)).astype(float)
        # One flip a sweep for each: any taxon in reach, a faint one, and one that tuning finds promising.
        self._flip_weights = [reachable, reachable * (lengths < _FAINT), reachable.copy()]
        self._promising = np.zeros(lengths.shape, dtype=bool)

    def sweep(self, proposal: Proposal) -> None:
        self.move_samples(proposal)
        if len(proposal.centre):
            self._move_ratios(proposal)

    def move_samples(self, proposal: Proposal) -> None:
        samples, count = self.state.offsets.shape
        trial, correction = np.empty((samples, count)), np.empty(samples)
        centre, scale = proposal.offset_centre, proposal.offset_scale
        for _ in range(_REDRAWS):
            uniform = self.rng.random((samples, 2 * count + 1))
            kernels.redraw(self.state.offsets, centre, scale, uniform, trial, correction)
            self._try_offsets(trial, correction)
        for weights in self._flip_weights:
            self._flip(weights)
        walk = self._offset_steps * scale * self.rng.standard_normal((samples, count))
        _, accepted = self._try_offsets(self.state.offsets + walk, 0.0)
        if self.tuning:
            self._offset_steps *= np.exp(0.1 * (accepted[:, None] - _WALK_ACCEPTANCE))
        if self.learn_alphas and count > 1:
            self._move_alphas()

    def _flip(self, weights: Floats) -> None:
        """Drop one taxon of each sample, picked by weight, or bring it back. The move undoes itself."""
        offsets = self.state.offsets
        picked = (
            np.arange(len(offsets)),
            (weights / self.rng.standard_exponential(weights.shape)).argmax(axis=1),
        )
        drop = self.model.drops[picked]
        along = np.einsum("ij,ij->i", offsets, drop) / np.einsum("ij,ij->i", drop, drop)
        way = ((np.abs(along + 1) < 0.5).astype(float) - (np.abs(along) < 0.5)) * (weights[picked] > 0)
        gains, _ = self._try_offsets(offsets + way[:, None] * drop, 0.0)
        if self.tuning:
            self._promising[picked] |= (way > 0) | ((way < 0) & (gains > _PROMISING_FLIP))

    def end_tuning(self) -> None:
        self.tuning = False
        self._flip_weights[-1][self._promising] *= 20

    def _try_offsets(self, offsets: Floats, correction: Floats | float) -> tuple[Floats, Bools]:
        state = self.state
        biomass, densities = self.model.samples(offsets, state.alphas, state.factors, state.ratios)
        gains = densities - state.densities + correction
        accepted = -self.rng.standard_exponential(len(offsets)) < gains
        accepted &= np.isfinite(densities)
        self.state = replace(
            state,
            offsets=np.where(accepted[:, None], offsets, state.offsets),
            biomass=np.where(accepted[:, None], biomass, state.biomass),
            densities=np.where(accepted, densities, state.densities),
        )
        return gains, accepted

    def _move_alphas(self) -> None:
        """Random walks on the log of each parameter, and of all at once."""
        logs = log_shares(self.state.biomass)
        (samples, count), sums = logs.shape, logs.sum(axis=0)

        def density(alphas: Floats) -> float:
            return dirichlet_terms(alphas, samples) + float(alphas @ sums)

        directions = np.vstack([np.eye(count), np.full((2, count), count**-0.5)])
        directions[:count] /= np.sqrt(1 + samples * 1.5)
        directions[count:] /= np.sqrt(1 + samples * 0.6)
        alphas, current = self.state.alphas, density(self.state.alphas)
        for factors in np.exp(2.4 * directions * self.rng.standard_normal((count + 2, 1))):
            proposed = density(alphas * factors)
            if -self.rng.standard_exponential() < proposed - current:
                alphas, current = alphas * factors, proposed
        now = self.state
        densities = now.densities + logs @ (alphas - now.alphas)
        log_prior = now.log_prior + dirichlet_terms(alphas, samples) - dirichlet_terms(now.alphas, samples)
        self.state = replace(now, alphas=alphas, densities=densities, log_prior=log_prior)

    def _move_ratios(self, proposal: Proposal) -> None:
        whitened = np.linalg.solve(proposal.axes, self.state.position - proposal.centre).astype(np.float64)
        for move in range(max(3, round(len(whitened) / 3.5))):
            block = self.rng.permutation(len(whitened))[:_RATIO_BLOCK]
            trial, correction, walk = whitened.copy(), 0.0, move % 4 == 0
            if walk:
                trial[block] += self._ratio_step * self.rng.standard_normal(len(block))
            else:
                trial[block] = self.rng.logistic(0.0, kernels.LOGISTIC, len(block))
                correction = _log_logistic(whitened[block]) - _log_logistic(trial[block])
            now = self.state
            state = self.model.moved(now, proposal.axes @ (trial - whitened), proposal.drag)
            gain = state.log_density - now.log_density + correction
            accepted = -self.rng.standard_exponential() < gain < math.inf
            if accepted:
                self.state, whitened = state, trial
            if walk and self.tuning:
                self._ratio_step *= math.exp(0.1 * (accepted - _WALK_ACCEPTANCE))


def _log_logistic(values: Floats) -> float:
    """Log density of the logistic proposal, up to a constant."""
    distance = np.abs(values) / kernels.LOGISTIC
    return float((-distance - 2 * np.log1p(np.exp(-distance))).sum())
