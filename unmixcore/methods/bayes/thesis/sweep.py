"""One pass over every parameter, at a fixed count."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.methods.bayes.thesis.moves.abundances import update_abundances
from unmixcore.methods.bayes.thesis.moves.end_members import update_end_members
from unmixcore.methods.bayes.thesis.moves.errors import update_errors
from unmixcore.methods.bayes.thesis.moves.stretch import stretch


def sweep(model: Model, state: State, rng: np.random.Generator, stretching: bool = True) -> Floats:
    """Move `state` on, in place. Returns each sample's misfit, which the log posterior can reuse."""
    for _ in range(2):  # these mix more slowly than the errors do, and cost less
        update_end_members(model, state, rng)
        if stretching:
            stretch(model, state, rng)
        update_abundances(model, state, rng)
    return update_errors(model, state, rng)
