"""The posterior along the simplices of one plane, with the abundances not centred.

The corners are `mixing @ base`, and each row of `mixing` sums to 1. A sample keeps its place in the plane,
whose coordinates x = place @ inverse(mixing) may fall outside the simplex. Its abundances follow as

    h = (x + r) / 2,    r = sqrt(x^2 + 4 softness^2),    abundances = h / sum(h),

with the Jacobian prod(abundances / r) sum(r). Well inside, the abundances are x and the fit is unchanged.
A face that moves pushes the samples near it along, much as their errors would let it, so no one
sample stops it. Arrays have the samples along their last axis, which lets the loops vectorise.
"""

import math
from typing import NamedTuple

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.model import LEAST_ALPHA
from unmixcore.methods.bayes.natural.moves.corners import below_zero
from unmixcore.methods.bayes.natural.moves.matrices import log_volume, overlaps, times
from unmixcore.numerics.compiled import compiled

_FACTORS = 8  # are multiplied before a logarithm is taken; so few cannot underflow
_NUDGE = 1e-5  # for the slope of the log gamma function; an error in a slope costs only acceptances


class Held(NamedTuple):
    """What the move leaves alone. `grams` and `targets` are the base's, times each sample's weight.

    `offsets` are the base's curves less the mean sample, `centre`.
    """

    places: Floats
    softness: Floats
    grams: Floats
    targets: Floats
    offsets: Floats
    centre: Floats
    firmness: Floats
    shrinkage: float


def coordinates_of(abundances: Floats, softness: Floats) -> Floats:
    """The x that gives these abundances."""
    ratios = softness**2 / abundances
    total = 0.5 + np.sqrt(0.25 + ratios.sum(0))
    return abundances * total - ratios / total


@compiled
def mixing_of(point: Floats) -> Floats:
    """A point is the mixing matrix with log(alphas - LEAST_ALPHA) in place of its first column."""
    mixing = np.zeros(point.shape)
    for k in range(len(point)):
        mixing[k, 0] = 1.0
        for l in range(1, len(point)):
            mixing[k, l] = point[k, l]
            mixing[k, 0] -= point[k, l]
    return mixing


@compiled
def log_density(point: Floats, held: Held) -> tuple[float, Floats, Floats]:
    """The log density at a point, its gradient, and the abundances there."""
    count, samples = held.places.shape
    mixing = mixing_of(point)
    log_det, unmixing = log_volume(mixing)
    x = times(unmixing, held.places)
    abundances, r, totals = np.zeros(x.shape), np.zeros(x.shape), np.zeros((3, samples))
    for k in range(count):
        for i in range(samples):
            soft = 2 * held.softness[k, i] ** 2
            r[k, i] = math.sqrt(x[k, i] ** 2 + 2 * soft)
            abundances[k, i] = max(x[k, i], 0.0) + soft / (r[k, i] + abs(x[k, i]))  # h, with no cancellation
            totals[0, i] += abundances[k, i]
            totals[1, i] += r[k, i]
    for k in range(count):
        for i in range(samples):
            abundances[k, i] /= totals[0, i]

    fitted, pulls = np.zeros(x.shape), np.zeros(x.shape)
    for k in range(count):
        for l in range(count):
            share = mixing[l, k]
            for i in range(samples):
                fitted[k, i] += share * abundances[l, i]
    height = _sum_of_logs(totals[1]) - samples * log_det
    for k in range(count):
        for l in range(count):
            for i in range(samples):
                pulls[k, i] -= held.grams[k, l, i] * fitted[l, i]
        for i in range(samples):
            pulls[k, i] += held.targets[k, i]
            height += 0.5 * fitted[k, i] * (held.targets[k, i] + pulls[k, i])

    slopes, total = times(mixing, pulls), 0.0  # by the abundances, then their logarithms, then x
    for k in range(count):
        alpha = LEAST_ALPHA + math.exp(point[k, 0])
        total += alpha
        for i in range(samples):
            slopes[k, i] = slopes[k, i] * abundances[k, i] + alpha
            totals[2, i] += slopes[k, i]
    for k in range(count):
        for i in range(samples):
            from_jacobian = x[k, i] * (1 / totals[1, i] - 1 / r[k, i])
            slopes[k, i] = (slopes[k, i] - abundances[k, i] * totals[2, i] + from_jacobian) / r[k, i]

    curves, walls = times(mixing, held.offsets), times(mixing, held.offsets)
    height += below_zero(walls, held.centre, held.firmness)
    for k in range(count):
        for j in range(curves.shape[1]):
            height -= 0.5 * held.shrinkage * curves[k, j] ** 2
            walls[k, j] -= held.shrinkage * curves[k, j]

    gradient, of_prior = overlaps(abundances, pulls), overlaps(walls, held.offsets)
    of_x = times(overlaps(x, slopes), unmixing)
    height += samples * math.lgamma(total)
    for k in range(count):
        for l in range(count):
            gradient[k, l] += of_prior[k, l] - of_x[k, l] - samples * unmixing[k, l]
        for l in range(1, count):
            gradient[k, l] -= gradient[k, 0]
        logs, alpha = _sum_of_logs(abundances[k]), LEAST_ALPHA + math.exp(point[k, 0])
        height += alpha * logs - _sum_of_logs(r[k]) - samples * math.lgamma(alpha) - point[k, 0] ** 2 / 2
        by_alpha = logs + samples * (_digamma(total) - _digamma(alpha))
        gradient[k, 0] = by_alpha * (alpha - LEAST_ALPHA) - point[k, 0]
    return height, gradient, abundances


@compiled
def _digamma(value: float) -> float:
    return (math.lgamma(value + _NUDGE) - math.lgamma(value - _NUDGE)) / (2 * _NUDGE)


@compiled
def _sum_of_logs(values: Floats) -> float:
    total, product = 0.0, 1.0
    for i in range(len(values)):
        product *= values[i]
        if i % _FACTORS == _FACTORS - 1:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)
