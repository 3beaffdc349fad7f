"""The part of equation 3 that describes the abundances.

Its core is the likelihood of a logistic normal distribution (Aitchison 1986) with its mean and variance at
their best values. An abundance a with the error s enters as log(a + sqrt(a^2 + s^2)), which is defined on
both sides of zero. With Z the centred log ratios, v their mean variance and n the effective sample size:

    likelihood    n (-(k - 1)/2 log v - mean_i sum_j log sqrt(a^2 + s^2) - log det T)
    dependence    ((k - 1) log v - log det cov Z) / 2, which is 0 if the sources vary each on its own
    skew, tails   the difference and the sum of mean_i log sum_j exp(+-Z / sqrt v)

A Dirichlet distribution is skewed one way, and a quiet background with floods the other.
"""

import numpy as np

from unmixcore.base.aliases import Floats

TERMS = (
    "likelihood",
    "dependence by sample",
    "dependence",
    "squared skew by sample",
    "skew",
    "tails by sample",
    "log variance",
    "squared log variance",
    "unevenness",
    "log volume by sample",
    "log volume",
)
# Further samples say more about the distribution's misfit than about the corners.
_ENOUGH_SAMPLES = 300
_EVEN = 0.5  # sources whose typical abundances differ by much more, in ln, are no longer held together


def abundance_terms(
    abundances: Floats, errors: Floats, log_volume: Floats, w: list[float]
) -> tuple[Floats, Floats, float]:
    """The `TERMS` of each chain, and the gradient of their sum, weighted by `w`.

    `abundances` are chains x k x samples. The gradient is in them, with their precision, and in `log_volume`.
    """
    (_, k, samples), kind = abundances.shape, abundances.dtype
    n, by_sample = samples / (1 + samples / _ENOUGH_SAMPLES), np.full(samples, 1 / samples, kind)
    roots = np.sqrt(abundances * abundances + errors * errors)
    centring = np.eye(k) - 1 / k
    logs = centring.astype(kind) @ np.log(np.maximum(abundances + roots, 1e-12))
    means = logs @ by_sample
    Z = logs - means[..., None]
    covariance = Z @ Z.transpose(0, 2, 1) / samples + 1e-6 * centring
    v = covariance.trace(axis1=1, axis2=2) / (k - 1)
    log_v, full = np.log(v), covariance + 1 / k
    dependence = ((k - 1) * log_v - np.linalg.slogdet(full)[1]) / 2
    likelihood = -(k - 1) / 2 * log_v - (np.log(roots) @ by_sample).sum(1) - log_volume

    to_unit = (v**-0.5).astype(kind)[:, None, None]
    U = Z * to_unit
    rising = np.exp(U)
    falling = 1 / rising
    ones = np.ones((1, k), kind)  # a product is quicker than a sum over so short an axis
    highs, lows = ones @ rising, ones @ falling
    high, low = np.log(highs[:, 0]) @ by_sample, np.log(lows[:, 0]) @ by_sample
    # Scaled so that n skew^2 is, to first order, the likelihood that a skewed distribution would gain.
    to_skew = (0.75 * k**3 / max((k - 1) * (k - 2), 1)) ** 0.5
    skew, uneven = to_skew * (high - low), 1 + (means / _EVEN) ** 2

    terms = [n * likelihood, n * dependence, dependence, n * skew**2, skew, n * k * (high + low)]
    terms += [(k - 1) * log_v, (k - 1) * log_v**2, np.log(uneven).sum(1), n * log_volume, k * log_volume]

    of_dependence, of_skew = n * w[1] + w[2], (to_skew * (2 * n * w[3] * skew + w[4]))[:, None, None]
    of_U = (n * k * w[5] + of_skew) / highs * rising - (n * k * w[5] - of_skew) / lows * falling
    of_log_v = (k - 1) * ((of_dependence - n * w[0]) / 2 + w[6] + 2 * w[7] * log_v)
    of_log_v -= np.vecdot(of_U.reshape(len(U), -1), U.reshape(len(U), -1)) / (2 * samples)
    of_Z = (2 * of_log_v / ((k - 1) * v))[:, None, None] * np.eye(k) - of_dependence * np.linalg.inv(full)
    of_U *= to_unit
    of_means = 2 * w[8] / _EVEN**2 * means / uneven - of_U @ by_sample
    of_logs = (centring / samples).astype(kind) @ (of_Z.astype(kind) @ Z + of_U + of_means[..., None])
    gradient = (of_logs - n * w[0] / samples * abundances / roots) / roots
    return np.array(terms).T, gradient, n * (w[9] - w[0]) + k * w[10]
