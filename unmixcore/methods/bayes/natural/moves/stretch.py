"""Slide one end member along an edge of the simplex, and let the abundances make up for it.

    s_j <- s_l + g (s_j - s_l),    a_j <- a_j / g,    a_l <- a_l + a_j - a_j / g

The fit does not change. Where errors are tiny, single samples are walls that the Hamiltonian move can only
creep along, and this one goes from wall to wall: log g is drawn by slice sampling (Neal 2003).
"""

import math

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.moves.abundances import SMALLEST
from unmixcore.numerics.compiled import compiled

_WINDOW = 12.0  # of log g, times the number of samples
_FACTORS = 8  # are multiplied before a logarithm is taken; so few cannot underflow
_MOST_TRIES = 30


@compiled
def stretch(
    rng: np.random.Generator,
    corners: Floats,
    curves: Floats,
    abundances: Floats,
    alphas: Floats,
    firmness: Floats,
    shrinkage: float,
) -> None:
    """`curves` are the corners' own, and are kept so."""
    samples, count = abundances.shape
    for j in range(count):
        for l in range(count):
            if l == j:
                continue
            low = -rng.random() * _WINDOW / samples
            high, log_g, level = low + _WINDOW / samples, 0.0, 0.0
            for attempt in range(_MOST_TRIES):
                g = math.exp(log_g)
                # The Jacobian, the prior of the volume, and the Dirichlet factor of j.
                height, product = (count - 1 - samples * alphas[j]) * log_g, 1.0
                for i in range(samples):
                    product *= max(abundances[i, l] + abundances[i, j] * (1 - 1 / g), 0.0)
                    if i % _FACTORS == _FACTORS - 1 or i == samples - 1:
                        height += (alphas[l] - 1) * math.log(product) if product > 0 else -math.inf
                        product = 1.0
                for m in range(len(firmness)):
                    height -= (
                        0.5 * firmness[m] * min(curves[l, m] + g * (curves[j, m] - curves[l, m]), 0.0) ** 2
                    )
                for m in range(corners.shape[1]):
                    height -= 0.5 * shrinkage * (corners[l, m] + g * (corners[j, m] - corners[l, m])) ** 2
                if attempt == 0:
                    level = height - rng.standard_exponential()
                elif height > level:
                    _slide(corners, j, l, g)
                    _slide(curves, j, l, g)
                    for i in range(samples):
                        abundances[i, l] = max(abundances[i, l] + abundances[i, j] * (1 - 1 / g), SMALLEST)
                        abundances[i, j] /= g
                    break
                else:
                    low, high = (log_g, high) if log_g < 0 else (low, log_g)
                log_g = low + (high - low) * rng.random()


@compiled
def _slide(rows: Floats, j: int, l: int, g: float) -> None:
    for m in range(rows.shape[1]):
        rows[j, m] = rows[l, m] + g * (rows[j, m] - rows[l, m])
