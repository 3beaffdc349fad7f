"""Slide one end member along an edge of the simplex, and let the abundances make up for it.

    s_j <- s_l + g (s_j - s_l),    c_j <- c_j / g,    c_l <- c_l + c_j - c_j / g

The fit does not change, so this crosses in one step the ridge that Gibbs updates creep along. It
is a generalised Gibbs step (Liu and Sabatti 2000): log g has the density of the Jacobian,
g^(L - 1 - N), wherever end_members and abundances stay non-negative.
"""

import math

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.numerics import truncated_normal
from unmixcore.numerics.compiled import compiled


def stretch(model: Model, state: State, rng: np.random.Generator) -> None:
    _draw(
        rng,
        state.end_members,
        state.abundances,
        model.end_member_prior.centre,
        model.end_member_prior.precision,
    )


@compiled
def _draw(
    rng: np.random.Generator, end_members: Floats, abundances: Floats, centre: Floats, prior_precision: float
) -> None:
    count, classes = end_members.shape
    samples = abundances.shape[0]
    for j in range(count):
        for l in range(count):
            if l == j:
                continue
            least, most = 0.0, math.inf
            for i in range(samples):
                if abundances[i, j] > least * (abundances[i, j] + abundances[i, l]):
                    least = abundances[i, j] / (abundances[i, j] + abundances[i, l])
            along, length = 0.0, 0.0
            for m in range(classes):
                edge = end_members[j, m] - end_members[l, m]
                if edge < 0:
                    most = min(most, -end_members[l, m] / edge)
                along += edge * (end_members[l, m] - centre[m])
                length += edge * edge
            if least == 0 or most == math.inf:  # an unused or a repeated end member
                continue
            power = float(classes - 1 - samples)
            g = math.exp(truncated_normal.draw(rng, power, 0.0, math.log(least), math.log(most)))
            # Under the uniform prior this loss is zero, and the draw is exact.
            if rng.standard_exponential() < prior_precision * (g - 1) * (along + 0.5 * (g + 1) * length):
                continue
            total = 0.0
            for m in range(classes):
                end_members[j, m] = max(end_members[l, m] + g * (end_members[j, m] - end_members[l, m]), 0.0)
                total += end_members[j, m]
            for m in range(classes):
                end_members[j, m] /= total  # repeated stretches would blow up the rounding error in the sum
            for i in range(samples):
                abundances[i, l] = max(abundances[i, l] + abundances[i, j] * (1 - 1 / g), 0.0)
                abundances[i, j] /= g
