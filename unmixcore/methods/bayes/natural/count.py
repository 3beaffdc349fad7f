"""The probability of each count, from how much better each further end member makes the pilot's fit.

No model of the errors is exactly right, and with enough samples the evidence proper would buy an end member
for every flaw. So each has a price in log-likelihood per sample. Part of it is read from the data: twice
what counts that are surely too high still gain (the slope heuristic of Birgé and Massart 2007).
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
    likelihoods = np.array(fits)
    means = likelihoods.mean(1)
    slope = max(means[-1] - means[-1 - _SURPLUS], 0) / _SURPLUS if has_surplus else 0.0
    price = _LEAST_PRICE + 2 * slope
    each = count_probabilities(likelihoods, price, rng, _roughness(np.diff(means), has_surplus))
    probability = np.bincount(np.minimum(np.arange(top), most - 1), each, most)
    gains = pd.Series(np.diff(means), range(2, top + 1))
    table = pd.DataFrame({"probability": probability}, pd.RangeIndex(1, most + 1, name="count"))
    text = (
        f"Every count from 1 to {top} was fitted, with end members that may drift and change shape from "
        f"sample to sample. A further end member counts if it makes the typical sample {np.exp(price):.1f} "
        "times as likely. The probabilities allow for doubt about that bar, and for the luck of sampling "
        "and fitting."
    )
    return CountReport("fits", text, table.assign(gain=gains, price=price), pd.DataFrame(), ())


def _roughness(gains: Floats, has_surplus: bool) -> float:
    """The error of one count's mean log-likelihood.

    Exact fits would never lose by a further end member, and surplus ones would all gain much the same.
    """
    scatter = gains[-_SURPLUS:].std(ddof=1) if has_surplus else 0.0
    return max(scatter, -gains.min(initial=0)) / np.sqrt(2)


def count_probabilities(
    likelihoods: Floats, price: float, rng: np.random.Generator, roughness: float = 0.0
) -> Floats:
    """From counts x samples log-likelihoods: averaged over the price, the fits' errors and a bootstrap."""
    counts, samples = likelihoods.shape
    means = rng.dirichlet(np.ones(samples), _RESAMPLES) @ likelihoods.T
    means += rng.normal(0, roughness, means.shape)
    prices = price * rng.lognormal(0, _PRICE_DOUBT, (_RESAMPLES, 1))
    return softmax(samples * (means - prices * np.arange(counts)), axis=1).mean(0)
