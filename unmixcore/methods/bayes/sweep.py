"""One pass over every parameter, at a fixed count."""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.model import Model, State
from unmixcore.methods.bayes.moves.abundances import update_fractions
from unmixcore.methods.bayes.moves.end_members import update_sources
from unmixcore.methods.bayes.moves.errors import update_errors
from unmixcore.methods.bayes.moves.stretch import stretch


def sweep(model: Model, state: State, rng: np.random.Generator, stretching: bool = True) -> Floats:
    """Move `state` on, in place. Returns each sample's misfit, which the log posterior can reuse."""
    for _ in range(2):  # these mix more slowly than the errors do, and cost less
        update_sources(model, state, rng)
        if stretching:
            stretch(model, state, rng)
        update_fractions(model, state, rng)
    return update_errors(model, state, rng)
