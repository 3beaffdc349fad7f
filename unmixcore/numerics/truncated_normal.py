"""The normal distribution on an interval, safe however far in a tail the interval lies.

Draws are by the rejection samplers of Robert (1995), so no distribution function is inverted.
"""

import math

import numpy as np

from unmixcore.numerics.compiled import compiled

_ROOT_HALF = math.sqrt(0.5)
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@compiled
def draw(rng: np.random.Generator, slope: float, precision: float, low: float, high: float) -> float:
    """A draw from the density proportional to exp(slope x - precision x^2 / 2) on [low, high].

    The mean of the whole normal is slope / precision. The precision may be 0 if the ends are finite.
    """
    width = high - low
    if not (width > 0 and abs(slope) + precision < math.inf):  # NaN would never be accepted
        return low
    # Measure from the densest point of the interval, so that nothing large is subtracted.
    if slope <= precision * low:
        peak, inward, fall = low, 1.0, precision * low - slope
    elif slope >= precision * high:
        peak, inward, fall = high, -1.0, slope - precision * high
    else:
        peak, inward, fall = slope / precision, 0.0, 0.0
    if width * (fall + 0.25 * precision * width) < 1.5:  # nearly flat: a uniform envelope
        while True:
            x = low + width * rng.random()
            distance = abs(x - peak)
            if rng.standard_exponential() >= distance * (fall + 0.5 * precision * distance):
                return x
    if inward == 0:
        deviation = 1 / math.sqrt(precision)
        while True:
            x = peak + deviation * rng.standard_normal()
            if low <= x <= high:
                return x
    rate = 0.5 * (fall + math.sqrt(fall * fall + 4 * precision))  # the best exponential envelope
    while True:
        distance = rng.standard_exponential() / rate
        miss = distance - 1 / rate
        if distance <= width and rng.standard_exponential() >= 0.5 * precision * miss * miss:
            return peak + inward * distance


@compiled
def log_mass(low: float, high: float) -> float:
    """Logarithm of the probability that a standard normal lies between `low` and `high`."""
    if low + high < 0:
        low, high = -high, -low
    if low < -8:
        return 0.0
    if not high > low:
        return -math.inf
    if (high - low) * (1 + abs(low)) < 1e-5:
        return math.log(high - low) - 0.125 * (low + high) ** 2 - _LOG_ROOT_TWO_PI
    if low < 30:
        beyond = math.erfc(high * _ROOT_HALF) if high < abs(low) + 8 else 0.0
        return math.log(0.5 * (math.erfc(low * _ROOT_HALF) - beyond))
    # erfc underflows out here. Mills's ratio is 1 / (x + 1 / (x + 2 / x)) to eight digits.
    near, far = low + 1 / (low + 2 / low), high + 1 / (high + 2 / high)
    share_beyond = math.exp(-0.5 * (high - low) * (high + low)) * near / far
    return -0.5 * low * low - _LOG_ROOT_TWO_PI - math.log(near) + math.log1p(-share_beyond)
