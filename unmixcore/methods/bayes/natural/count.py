"""The probability of each count, from how much better each further end member makes the pilot's fit.

No model of the errors is exactly right, and with enough samples the evidence proper would buy an end member
for every flaw. So each has a price in log-likelihood per sample. Part of it is read from the data: twice
what the highest counts still gain (the slope heuristic of model selection), and the error of such a fit.
"""

import numpy as np
import pandas as pd
from scipy.special import softmax

from unmixcore.aliases import Floats, Progress
from unmixcore.methods.bayes.natural.pilot import Samples, fit_pilot
from unmixcore.methods.bayes.result import CountReport
from unmixcore.methods.support.checks import largest_count

# An end member must make the typical sample about twice as likely, which a pattern does whose spread is
# about twice that of the errors along it.
_LEAST_PRICE = 0.75
_PRICE_DOUBT = 0.3  # standard deviation of the price's logarithm
_SURPLUS, _USUAL_TOP = 4, 10  # the slope is that of the last so many counts, which run at least this far
_SURELY_REAL = 3.0  # a gain that no surplus end member brings: the typical sample is 20 times as likely
# Without a limit, one end member that varies wildly explains any mixture. A miss of this share of a sample
# is about what a narrow peak leaves when it drifts by a tenth of its size.
_USUAL_MISS = 0.15
_EXCESS_COST = 4.0  # in log-likelihood per sample, for each further squared usual miss
_MOST_SAMPLES = 250  # the price is per sample, so more would change little
_RESAMPLES = 2000


def weigh_counts(
    data: Floats, most: int, freedom: float, rng: np.random.Generator, progress: Progress
) -> CountReport:
    """The probability of `most` is that of so many end members or more."""
    data = data[np.linspace(0, len(data) - 1, min(len(data), _MOST_SAMPLES)).round().astype(int)]
    top, rank = max(most + 2, _USUAL_TOP), largest_count(data)
    has_surplus = top <= 2 * rank // 3  # near the rank, any fit gains by having nothing left to miss
    top = top if has_surplus else min(most, rank)
    samples, fits = Samples.of(data, top), []
    for count in range(1, top + 1):
        progress((count - 1) / top)
        fits.append(fit_pilot(samples, count, freedom).log_likelihoods)
    likelihoods = np.array(fits) + _log_prior_of_variation(samples, top)[:, None]
    gains = np.diff(likelihoods.mean(1))
    slope, roughness = _surplus_gain(gains) if has_surplus else (0.0, 0.0)
    price = _LEAST_PRICE + 2 * slope + roughness
    each = count_probabilities(likelihoods, price, rng, roughness)
    probability = np.bincount(np.minimum(np.arange(top), most - 1), each, most)
    table = pd.DataFrame({"probability": probability}, pd.RangeIndex(1, most + 1, name="count"))
    text = (
        f"Every count from 1 to {top} was fitted, with end members that may drift and change shape from "
        f"sample to sample. A further end member counts if it makes the typical sample {np.exp(price):.1f} "
        "times as likely. The probabilities allow for doubt about that bar, and for the luck of sampling "
        "and fitting."
    )
    table = table.assign(gain=pd.Series(gains, range(2, top + 1)), price=price)
    return CountReport("fits", text, table, pd.DataFrame(), ())


def _log_prior_of_variation(samples: Samples, top: int) -> Floats:
    """Per sample and by count: it falls once the closest plane misses the typical sample unusually far."""
    squares = ((samples.curves - samples.components.mean) ** 2).sum(1, keepdims=True)
    explained = np.pad(samples.scores**2, ((0, 0), (1, 0))).cumsum(1)[:, :top]
    misses = np.median((squares - explained) / (samples.curves**2).sum(1, keepdims=True), axis=0)
    return -_EXCESS_COST * np.maximum(misses / _USUAL_MISS**2 - 1, 0)


def _surplus_gain(gains: Floats) -> tuple[float, float]:
    """What an end member too many gains, and the error of one count's mean log-likelihood."""
    surplus = gains[-_SURPLUS:][gains[-_SURPLUS:] < _SURELY_REAL]
    if len(surplus) < 2:
        return 0.0, 0.0
    return max(surplus.mean(), 0.0), surplus.std(ddof=1) / np.sqrt(2)  # a gain holds the errors of two fits


def count_probabilities(
    likelihoods: Floats, price: float, rng: np.random.Generator, roughness: float = 0.0
) -> Floats:
    """From counts x samples log-likelihoods: averaged over the price, the fits' errors and a bootstrap."""
    counts, samples = likelihoods.shape
    means = rng.dirichlet(np.ones(samples), _RESAMPLES) @ likelihoods.T
    means += rng.normal(0, roughness, means.shape)
    prices = price * rng.lognormal(0, _PRICE_DOUBT, (_RESAMPLES, 1))
    return softmax(samples * (means - prices * np.arange(counts)), axis=1).mean(0)
