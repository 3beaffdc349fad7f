"""The log weight of one simplex in the mixing plane: compiled terms for its faces and its corners.

The abundances are taken as closed draws from a generalised gamma law, which holds the Dirichlet
(skew 1), the logistic normal (skew 0) and a quiet background with floods (skew below 0). Its location
and scale are those of the samples. Natural curves tend to end, to have one main peak, and to bend in
few places; a blend of sources does less of each.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.numerics.compiled import compiled_part
from unmixcore.numerics.fast_math import fast_exp, fast_log, single


class Weights(NamedTuple):
    """How much each line of evidence counts. Those of likelihoods are below 1, since neither the
    samples of a core nor the classes of a curve are independent."""

    spread: float = 0.0  # the likelihood of the abundances' log ratios, were they normal
    skew: float = 0.0  # what the law's skew adds to that
    independence: float = 0.0  # against end members that rise and fall together
    evenness: float = 0.0  # against log ratios of a very wide spread
    blending: float = 0.0  # against a share of every end member in every sample
    volume: float = 0.0  # the likelihood of samples spread evenly
    compactness: float = 0.0  # against a large simplex, where nothing else is
    enclosure: float = 0.0  # against samples outside the simplex
    positivity: float = 0.0  # against classes below zero
    low_tails: float = 0.0
    empty_tails: float = 0.0
    one_peak: float = 0.0
    few_bends: float = 0.0
    formula: float = 0.0  # for a curve that one peak of a known family describes
    variation: float = 0.0  # the likelihood of the variation of the sources


class Plane(NamedTuple):
    """What a chain reads. Curves are heights per unit of ln size; `k x k` parts go by the first corners."""

    abundance_errors: Any  # k x samples
    heights: Any  # k x classes
    height_covariances: Any  # k x k x classes
    widths: Any
    inverse_steps: Any  # between neighbouring classes
    formula_misfits: Floats  # [j] is a quadratic form in corner j
    gradient: Floats  # of the variation's evidence, k x k
    information: Floats  # k² x k²


# Samples beyond about this many say more about the law's misfit than about the simplex.
_ENOUGH_SAMPLES = 400
_LEAST_SKEW = 0.12  # the law is computed no nearer to its normal limit
_NEGLIGIBLE_HEIGHT = 2e-4
_SMALL_SECOND_PEAK = 0.03
_NEAR_FORMULA = math.radians(1.5) ** 2
_SMALL_BLEND = 0.002
TYPICAL_SKEW = 0.3


@compiled_part
def _beyond(deviations: Any) -> Any:
    """A penalty for being below zero: quadratic at first, then linear, so that one stray cannot rule."""
    below = min(deviations, single(0))
    return np.sqrt(single(4) + below * below) - single(2)


@compiled_part
def face_terms(j: int, blend: float, abundances: Any, errors: Any, logs: Any, terms: Floats) -> None:
    """Fill row j of `logs` with the centred log abundances, and of `terms` with their two sums.

    An abundance a with error s counts as (a + sqrt(a² + s²)) / 2, which is positive and one to one.
    """
    count, samples = abundances.shape
    total = jacobian = outside = single(0)
    for i in range(samples):
        value, error = abundances[j, i] - single(blend / count), errors[j, i]
        root = np.sqrt(value * value + error * error)
        larger = single(0.5) * (root + abs(value))
        logs[j, i] = fast_log(larger if value > 0 else single(0.25) * error * error / larger)
        total += logs[j, i]
        jacobian += fast_log(root)
        outside += _beyond(value / error)
    for i in range(samples):
        logs[j, i] -= total / single(samples)
    terms[j, 0], terms[j, 1] = jacobian / samples, outside


@compiled_part
def law_weight(
    logs: Any,
    terms: Floats,
    log_volume: float,
    skew: float,
    blend: float,
    w: Weights,
    gram: Floats,
    sums: Any,
) -> float:
    """The evidence of how the samples are spread. `gram` and `sums` are scratch space."""
    count, samples = logs.shape
    last, trace, total, jacobian, outside = count - 1, 0.0, 0.0, 0.0, 0.0
    for a in range(count):
        for b in range(a + 1):
            product = single(0)
            for i in range(samples):
                product += logs[a, i] * logs[b, i]
            gram[a, b] = product / samples
            total += 2 * gram[a, b]
        trace += gram[a, a]
        jacobian += terms[a, 0]
        outside += terms[a, 1]
    variance = max((trace - (total - trace) / count) / last, 1e-12)
    log_independent, log_correlated = last * math.log(variance) + math.log(count), 0.0
    for a in range(last):  # Cholesky's factor of the covariance of the log ratios to the last
        for b in range(a + 1):
            entry = gram[a, b] - gram[last, a] - gram[last, b] + gram[last, last]
            for c in range(b):
                entry -= gram[a, c] * gram[b, c]
            gram[a, b] = entry / gram[b, b] if b < a else math.sqrt(max(entry, 1e-12))
        log_correlated += 2 * math.log(gram[a, a])

    # Each abundance to this power is a closed gamma variate of this shape.
    shape = 1 / max(skew * skew, _LEAST_SKEW**2)
    far = shape + 3
    trigamma = (
        1 / shape**2 + 1 / (shape + 1) ** 2 + 1 / (shape + 2) ** 2 + (1 + (0.5 + 1 / (6 * far)) / far) / far
    )
    power = math.copysign(math.sqrt(trigamma / variance), skew)
    for i in range(samples):
        sums[i] = 0
    for a in range(count):
        for i in range(samples):
            sums[i] += fast_exp(single(power) * logs[a, i])
    log_means = single(0)
    for i in range(samples):
        log_means += fast_log(sums[i] * single(1 / count))
    skewed = last * math.log(abs(power)) + math.lgamma(count * shape) - count * math.lgamma(shape)
    skewed -= count * shape * (log_means / samples + math.log(count))
    normal = -0.5 * (log_independent + last * math.log(2 * math.pi * math.e))

    each = w.spread * (math.log(1 - blend) - 0.5 * log_correlated - jacobian - log_volume)
    each += w.skew * (skewed - normal) - w.volume * log_volume
    return (
        each * samples / (1 + samples / _ENOUGH_SAMPLES)
        - w.independence * (log_independent - log_correlated)
        - w.evenness * math.log(variance)
        - w.compactness * count * log_volume
        - w.enclosure * outside
        - w.blending * math.log(blend + _SMALL_BLEND)
        - 0.5 * (skew - TYPICAL_SKEW) ** 2
    )


@compiled_part
def corner_weight(j: int, corners: Floats, plane: Plane, w: Weights, heights: Any, variances: Any) -> float:
    """The evidence of end member j's own curve. `heights` and `variances` are scratch space."""
    count, classes = plane.heights.shape
    from_formula, small = 0.0, single(_NEGLIGIBLE_HEIGHT)
    for c in range(classes):
        heights[c], variances[c] = 0, 1e-10
    for a in range(count):
        share = single(corners[j, a])
        for c in range(classes):
            heights[c] += share * plane.heights[a, c]
        for b in range(a + 1):
            product = corners[j, a] * corners[j, b] * (1 if a == b else 2)
            from_formula += product * plane.formula_misfits[j, a, b]
            for c in range(classes):
                variances[c] += single(product) * plane.height_covariances[a, b, c]
    negative = logs = empty = rises = bends = top = single(0)
    for c in range(classes):
        height, variance = heights[c], max(variances[c], single(1e-10))
        negative += _beyond(height / np.sqrt(variance))
        logs += plane.widths[c] * fast_log(max(height, single(0)) + np.sqrt(variance) + small)
        empty += plane.widths[c] / (single(1) + single(0.25) * height * height / (variance + small * small))
    for c in range(classes - 2):
        before, after = heights[c + 1] - heights[c], heights[c + 2] - heights[c + 1]
        bend = abs(after * plane.inverse_steps[c + 1] - before * plane.inverse_steps[c])
        bends += np.sqrt(plane.widths[c + 1] * (bend + small))
        rises += abs(before)
    for c in range(classes):
        top = max(top, heights[c])
    # A single peak rises once and falls once.
    second_peaks = max(float(rises / (2 * top + 1e-12)) - 1, 0.0)
    return float(
        w.empty_tails * empty
        - w.positivity * negative
        - w.low_tails * logs
        - w.one_peak * math.log(second_peaks + _SMALL_SECOND_PEAK)
        - w.few_bends * math.log(bends + 1e-12)
        + w.formula * math.log(1 + (_NEAR_FORMULA / max(from_formula, 1e-12)) ** 2)
    )


@compiled_part
def variation_weight(corners: Floats, plane: Plane) -> float:
    count, total = len(corners), 0.0
    for j in range(count):
        for m in range(count):
            curvature = 0.0
            for a in range(count):
                for b in range(count):
                    curvature += plane.information[j * count + m, a * count + b] * corners[a, b]
            total += corners[j, m] * (plane.gradient[j, m] - 0.5 * curvature)
    return total
