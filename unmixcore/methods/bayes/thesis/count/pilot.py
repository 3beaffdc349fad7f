"""A short chain at one count: it shapes the jumps to that count, and estimates its evidence."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from unmixcore.measures.matching import match
from unmixcore.methods.bayes.thesis.count.approximation import Approximation
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.methods.bayes.thesis.starts import WARM_UP_SWEEPS, Anchor, find_anchor
from unmixcore.methods.bayes.thesis.sweep import sweep
from unmixcore.numerics.chains import Task

_BURN_IN, _DRAWS, _PROPOSALS, _CHECKS = 20, 50, 24, 5
PILOT_SWEEPS = WARM_UP_SWEEPS + _BURN_IN + _DRAWS + _PROPOSALS + 2 * _CHECKS


@dataclass(frozen=True, eq=False)
class Pilot:
    """`log_evidence` is by importance sampling, whose logarithm errs on the low side.

    `log_ceiling` is the mean log weight of draws from the posterior itself, which errs on the high side.
    """

    anchor: Anchor
    approximation: Approximation
    log_evidence: float
    log_ceiling: float

    def start(self, rng: np.random.Generator) -> State:
        """A start for a chain that may jump. One far from the pilot would weigh too much to leave."""
        for _ in range(_PROPOSALS):
            state, log_weight = self.approximation.propose(rng)
            if np.isfinite(log_weight):
                return state
        return self.anchor.state.copy()


def run_pilot(model: Model, count: int, rng: np.random.Generator) -> Task[Pilot]:
    anchor = yield from find_anchor(model, count, rng)
    model, state = anchor.model, anchor.state.copy()
    for _ in range(_BURN_IN):
        sweep(model, state, rng)
        yield
    end_members, parameters = [state.end_members.copy()], [state.noise.parameters]
    abundances, weights = state.abundances.copy(), state.weights.copy()
    for _ in range(_DRAWS - 1):
        sweep(model, state, rng)
        order = match(end_members[0], state.end_members)[0]
        end_members.append(state.end_members[order])
        parameters.append(state.noise.parameters)
        abundances += state.abundances[:, order]
        weights += state.weights
        yield
    noise = model.noise.build(np.mean(parameters, axis=0))
    mean = State(np.mean(end_members, axis=0), abundances / _DRAWS, weights / _DRAWS, noise)
    approximation = Approximation(model, mean, np.array(end_members), np.array(parameters))
    proposed, visited = [], []
    for _ in range(_PROPOSALS):
        proposed.append(approximation.propose(rng)[1])
        yield
    for _ in range(_CHECKS):
        for _ in range(2):
            sweep(model, state, rng)
            yield
        visited.append(approximation.log_weight(state))
    return Pilot(anchor, approximation, logsumexp(proposed) - np.log(_PROPOSALS), float(np.mean(visited)))
