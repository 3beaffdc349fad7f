"""Gibbs update of the abundances (Yu 2015, equation 3.13).

Given the rest, a sample's fractions are normal on their simplex. They are drawn along each edge
in turn: what one end member gains, another loses.
"""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.model import Model, State
from unmixcore.numerics import truncated_normal
from unmixcore.numerics.compiled import compiled


def update_fractions(model: Model, state: State, rng: np.random.Generator) -> None:
    centre = state.sources[0]  # any point of the plane will do; it keeps the numbers small
    spokes = state.sources - centre
    images = state.noise.precision @ spokes.T
    gram = spokes @ images
    pulls = model.data @ images - centre @ images - state.fractions @ gram
    _draw(rng, state.fractions, state.weights, gram, pulls)


@compiled
def _draw(rng: np.random.Generator, fractions: Floats, weights: Floats, gram: Floats, pulls: Floats) -> None:
    """`pulls` is the residuals times the error precision times the sources, and is kept so."""
    samples, count = fractions.shape
    for j in range(count):
        for l in range(j):
            edge = max(gram[j, j] + gram[l, l] - 2 * gram[j, l], 0.0)
            for i in range(samples):
                slope = weights[i] * (pulls[i, j] - pulls[i, l])
                step = truncated_normal.draw(rng, slope, weights[i] * edge, -fractions[i, j], fractions[i, l])
                fractions[i, j] = max(fractions[i, j] + step, 0.0)
                fractions[i, l] = max(fractions[i, l] - step, 0.0)
                for other in range(count):
                    pulls[i, other] -= step * (gram[j, other] - gram[l, other])
