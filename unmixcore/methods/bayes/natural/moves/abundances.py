"""Gibbs update of the abundances, along each edge of the simplex in turn.

A slice under each Dirichlet factor (Damien, Wakefield and Walker 1999) turns that factor into a limit, and
what is left is a truncated normal.
"""

import math

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.numerics import truncated_normal
from unmixcore.numerics.compiled import compiled

SMALLEST = 1e-30  # keeps logarithms finite


@compiled
def update_abundances(
    rng: np.random.Generator,
    abundances: Floats,
    alphas: Floats,
    weights: Floats,
    grams: Floats,
    targets: Floats,
) -> None:
    """`grams` and `targets` are the model's `quadratics` of the corners."""
    samples, count = abundances.shape
    for i in range(samples):
        for j in range(count):
            for l in range(j):
                slope = targets[j, i] - targets[l, i]
                for other in range(count):
                    slope -= (grams[j, other, i] - grams[l, other, i]) * abundances[i, other]
                bend = max(grams[j, j, i] + grams[l, l, i] - 2 * grams[j, l, i], 0.0)
                low, high = _slice(rng.standard_exponential(), abundances[i, j], alphas[j])
                other_low, other_high = _slice(rng.standard_exponential(), abundances[i, l], alphas[l])
                low, high = max(low, -other_high), min(high, -other_low)
                step = truncated_normal.draw(rng, weights[i] * slope, weights[i] * bend, low, high)
                abundances[i, j] = max(abundances[i, j] + step, SMALLEST)
                abundances[i, l] = max(abundances[i, l] - step, SMALLEST)


@compiled
def _slice(depth: float, abundance: float, alpha: float) -> tuple[float, float]:
    """The changes that lower abundance^(alpha - 1) by less than `depth` in its logarithm."""
    reach = abundance * (math.exp(min(depth / (1 - alpha), 100.0)) - 1) if alpha != 1 else -abundance
    return (-abundance, reach) if alpha < 1 else (reach, 1.0)
