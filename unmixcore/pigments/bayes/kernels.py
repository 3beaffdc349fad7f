"""The compiled loops of the sampler.

The chain does not hold the biomass C itself. It holds offsets z, from which each sample's biomass
follows by a smooth one-to-one map that depends on the ratios F: roughly, the least-squares biomass
for F plus z standard errors, bent so that it stays positive. A move of F at fixed z then carries
every sample's biomass along with it. At fixed C, F could hardly move at all. The map's Jacobian is
part of the density, so the map changes only how fast the chain mixes, and not what it samples.

Each sample takes its taxa in its own `order`, the one nearest to zero last.
"""

import math

from unmixcore.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled

LOGISTIC = 0.6  # a logistic of this scale is a little wider than a unit normal, with heavier tails
_SHARPNESS = 1.5  # of the bend at zero; with this value it follows a truncated normal closely
_KNEE = 1.0  # standard errors above zero, below which the map follows the least-squares value ever less


@compiled
def factorise(gram: Floats, targets: Floats, order: Ints, factors: Floats) -> None:
    """Each sample's Cholesky factor, with its diagonal inverted and the solved targets as a last row."""
    count = order.shape[1]
    for i in range(order.shape[0]):
        for a in range(count + 1):
            for b in range(min(a + 1, count)):
                entry = gram[i, order[i, a], order[i, b]] if a < count else targets[i, order[i, b]]
                for c in range(b):
                    entry -= factors[i, a, c] * factors[i, b, c]
                factors[i, a, b] = 1 / math.sqrt(entry) if a == b else entry * factors[i, b, b]


@compiled
def place(offsets: Floats, factors: Floats, order: Ints, biomass: Floats, densities: Floats) -> None:
    """The biomass that the offsets stand for, and the log Jacobian from offsets to total and shares."""
    count = order.shape[1]
    for i in range(order.shape[0]):
        total = 0.0
        jacobian, logged = 1.0, 0.0
        for back in range(count):
            a = count - 1 - back
            centre = factors[i, count, a]
            for b in range(a + 1, count):
                centre -= factors[i, b, a] * biomass[i, order[i, b]]
            if centre < _KNEE:
                centre = _KNEE - math.log(1 + _SHARPNESS * (_KNEE - centre)) / _SHARPNESS
            value = centre + offsets[i, a]
            if value < 20:  # beyond this the softplus is the identity, to rounding
                grown = math.exp(_SHARPNESS * value)
                value = math.log1p(grown) / _SHARPNESS
                jacobian *= grown / (1 + grown)
            biomass[i, order[i, a]] = value * factors[i, a, a]
            total += value * factors[i, a, a]
            jacobian *= factors[i, a, a]
            if jacobian < 1e-150:  # one logarithm for many factors, but never an underflow
                logged += math.log(jacobian)
                jacobian = 1.0
        densities[i] = logged + math.log(jacobian) - (count - 1) * math.log(total)


@compiled
def add_likelihood(model: Floats, values: Floats, weights: Floats, densities: Floats) -> None:
    """Add each sample's gamma log-likelihood (equation 15), less the terms that hold no parameter."""
    for i in range(model.shape[0]):
        total = 0.0
        for j in range(model.shape[1]):
            if weights[i, j] == 0:
                continue
            shape = model[i, j] * model[i, j] * weights[i, j]
            ratio = values[i, j] / model[i, j]
            log_ratio = math.log(ratio)
            if shape > 10:  # Stirling's series, in which the large terms cancel before they are rounded
                inverse = 1 / shape
                total += shape * (log_ratio + 1 - ratio) - log_ratio - inverse * (1 / 12 - inverse**2 / 360)
            else:
                exact = shape * (log_ratio - ratio) + (shape - 0.5) * math.log(shape) - math.lgamma(shape)
                total += exact - log_ratio + 0.9189385332046727  # log(2 pi) / 2, as the series leaves out
        densities[i] += total


@compiled
def redraw(
    offsets: Floats, centre: Floats, scale: Floats, uniform: Floats, trial: Floats, correction: Floats
) -> None:
    """Propose fresh logistic offsets for some taxa of each sample, with the log Hastings correction.

    `uniform` has two numbers for each taxon and one more. Mostly many taxa are redrawn, close to what
    is expected. One time in four it is a single taxon, far more widely, to reach and leave the tails.
    """
    count = offsets.shape[1]
    for i in range(offsets.shape[0]):
        mood = uniform[i, 2 * count]
        single = int(4 * mood * count)  # no taxon, if mood is over a quarter
        width = 4 * LOGISTIC if single < count else LOGISTIC
        odds = 1.0
        correction[i] = 0.0
        for a in range(count):
            trial[i, a] = offsets[i, a]
            if a == single or (single >= count and uniform[i, count + a] < mood + 0.1):
                u = uniform[i, a]
                trial[i, a] = centre[i, a] + width * scale[i, a] * math.log(u / (1 - u))
                distance = abs(offsets[i, a] - centre[i, a]) / (width * scale[i, a])
                odds *= u * (1 - u) * (1 + math.exp(-distance)) ** 2
                correction[i] -= distance
        correction[i] -= math.log(odds)
