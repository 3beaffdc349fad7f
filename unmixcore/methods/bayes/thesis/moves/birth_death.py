"""The thesis's jump: an end member is born from the prior, or one dies (Yu 2015, table 2).

The newborn takes a share w_i ~ Beta(1, M) of each sample. The Jacobian, the product of
(1 - w_i)^(M - 1), cancels against that proposal and the abundances' prior, and birth and death are
tried equally often, so the likelihood ratio is all that is left. Such births are accepted only
where the data say little.
"""

from collections.abc import Mapping

import numpy as np

from unmixcore.methods.bayes.thesis.model import Model, State


def birth_or_death(models: Mapping[int, Model], state: State, rng: np.random.Generator) -> State:
    """The next state: `state` itself if the jump is refused."""
    count = state.count + (1 if rng.random() < 0.5 else -1)
    if count not in models:
        return state
    old, new = models[state.count], models[count]
    if count > state.count:
        place, shares = rng.integers(count), rng.beta(1, state.count, old.samples)
        end_members = np.insert(state.end_members, place, rng.dirichlet(np.ones(old.classes)), axis=0)
        abundances = np.insert(state.abundances * (1 - shares)[:, None], place, shares, axis=1)
    else:
        place = rng.integers(state.count)
        end_members, abundances = (
            np.delete(state.end_members, place, 0),
            np.delete(state.abundances, place, 1),
        )
        left = abundances.sum(1, keepdims=True)
        if not left.all():
            return state
        abundances = abundances / left
    noise = new.noise.build(state.noise.parameters)
    proposal = State(end_members, np.ascontiguousarray(abundances), state.weights, noise)
    gain = new.log_likelihood(proposal) - old.log_likelihood(state)
    # The newborn comes from the uniform prior, so any other prior leaves its ratio to that one.
    gain += new.end_member_prior.log_tilt(end_members) - old.end_member_prior.log_tilt(state.end_members)
    return proposal if -rng.standard_exponential() < gain else state
