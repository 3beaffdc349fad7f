"""The thesis's jump: a source is born from the prior, or one dies (Yu 2015, table 2).

The newborn takes a share w_i ~ Beta(1, M) of each sample. The Jacobian, the product of
(1 - w_i)^(M - 1), cancels against that proposal and the fractions' prior, and birth and death are
tried equally often, so the likelihood ratio is all that is left. Such births are accepted only
where the data say little.
"""

from collections.abc import Mapping

import numpy as np

from unmixcore.methods.bayes.model import Model, State


def birth_or_death(models: Mapping[int, Model], state: State, rng: np.random.Generator) -> State:
    """The next state: `state` itself if the jump is refused."""
    count = state.count + (1 if rng.random() < 0.5 else -1)
    if count not in models:
        return state
    old, new = models[state.count], models[count]
    if count > state.count:
        place, shares = rng.integers(count), rng.beta(1, state.count, old.samples)
        sources = np.insert(state.sources, place, rng.dirichlet(np.ones(old.classes)), axis=0)
        fractions = np.insert(state.fractions * (1 - shares)[:, None], place, shares, axis=1)
    else:
        place = rng.integers(state.count)
        sources, fractions = np.delete(state.sources, place, 0), np.delete(state.fractions, place, 1)
        left = fractions.sum(1, keepdims=True)
        if not left.all():
            return state
        fractions = fractions / left
    noise = new.noise.build(state.noise.parameters)
    proposal = State(sources, np.ascontiguousarray(fractions), state.weights, noise)
    gain = new.log_likelihood(proposal) - old.log_likelihood(state)
    # The newborn comes from the uniform prior, so any other prior leaves its ratio to that one.
    gain += new.source_prior.log_tilt(sources) - old.source_prior.log_tilt(state.sources)
    return proposal if -rng.standard_exponential() < gain else state
