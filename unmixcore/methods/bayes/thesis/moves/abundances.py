"""Gibbs update of the abundances (Yu 2015, equation 3.13).

Given the rest, a sample's abundances are normal on their simplex. They are drawn along each edge
in turn: what one end member gains, another loses.
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.numerics import truncated_normal
from unmixcore.numerics.compiled import compiled


def update_abundances(model: Model, state: State, rng: np.random.Generator) -> None:
    centre = state.end_members[0]  # any point of the plane will do; it keeps the numbers small
    spokes = state.end_members - centre
    images = state.noise.precision @ spokes.T
    gram = spokes @ images
    pulls = model.data @ images - centre @ images - state.abundances @ gram
    _draw(rng, state.abundances, state.weights, gram, pulls)


@compiled
def _draw(rng: np.random.Generator, abundances: Floats, weights: Floats, gram: Floats, pulls: Floats) -> None:
    """`pulls` is the residuals times the error precision times the end members, and is kept so."""
    samples, count = abundances.shape
    for j in range(count):
        for l in range(j):
            edge = max(gram[j, j] + gram[l, l] - 2 * gram[j, l], 0.0)
            for i in range(samples):
                slope = weights[i] * (pulls[i, j] - pulls[i, l])
                step = truncated_normal.draw(
                    rng, slope, weights[i] * edge, -abundances[i, j], abundances[i, l]
                )
                abundances[i, j] = max(abundances[i, j] + step, 0.0)
                abundances[i, l] = max(abundances[i, l] - step, 0.0)
                for other in range(count):
                    pulls[i, other] -= step * (gram[j, other] - gram[l, other])
