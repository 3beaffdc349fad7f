"""Draw simplices in a fitted plane, each as often as the evidence supports it."""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.natural.chain import Chain
from unmixcore.methods.natural.evidence import Plane, Weights
from unmixcore.methods.natural.formulas import Formulas, nearest_formulas
from unmixcore.methods.natural.variation import VariationFit
from unmixcore.numerics.least_squares import sum_to_one_least_squares
from unmixcore.numerics.simplex.max_volume import headroom, without_background

# Set for the least error on synthetic cores of nine laws of abundance, mixed from formulas and from
# measured sediments; docs/methods.md says how they were confirmed on others.
ALL_EVIDENCE = Weights(
    spread=0.7,
    skew=0.35,
    independence=6,
    evenness=3,
    blending=0.85,
    enclosure=0.6,
    positivity=0.8,
    low_tails=1,
    empty_tails=1.8,
    one_peak=1.6,
    few_bends=13,
    formula=1.5,
    variation=0.8,
)
# The tightest simplex, as far as the variation of the sources does not say otherwise.
TIGHTEST = Weights(volume=0.2, blending=10, enclosure=0.7, positivity=0.8, variation=1.2)

# Where the classes show no shape, the samples' spread must do all the work.
SHAPELESS = Weights(
    spread=0.7,
    skew=0.6,
    independence=6,
    blending=2,
    compactness=2,
    enclosure=0.6,
    positivity=0.8,
    variation=0.8,
)

# A shape is judged in full from this many classes on. With few, almost any formula would fit.
_CLASSES_FOR_SHAPE, _CLASSES_FOR_FORMULA = 40, 20
_LEAST_ABUNDANCE_ERROR = 0.004
_MOST_ERROR_BELOW_ZERO = 0.015  # of a typical sample's peak, where the misfit is not understood
_FORMULA_START_DEGREES = 1.0
_FLATTEST_START = 0.05
_TRIAL_SWEEPS = 12


def regression_gains(fit: VariationFit) -> Floats:
    """k x samples: how much each sample's residual moves each end member."""
    weighted = fit.placed.abundances.T * fit.placed.weights
    return np.linalg.pinv(weighted @ fit.placed.abundances) @ weighted


def draw_simplices(
    fit: VariationFit, weights: Weights, warm_up: int, sweeps: int, rng: np.random.Generator
) -> Floats:
    """Sweeps x k x k. Row j of a draw is its end member j, as a blend of the fit's end members."""
    count, classes = fit.count, fit.data.shape[1]
    if count == 1:
        return np.ones((sweeps, 1, 1))
    if weights.few_bends:
        share = fit.axis.is_curve * min(1, classes / _CLASSES_FOR_SHAPE)
        blended = Weights._make(share * np.array(weights) + (1 - share) * np.array(SHAPELESS))
        weights = blended._replace(formula=blended.formula * (classes >= _CLASSES_FOR_FORMULA))
    abundances = fit.placed.abundances
    formulas = _formulas(fit) if weights.formula else None
    plane = _plane(fit, formulas)
    chains = [Chain(plane, abundances, weights, *start) for start in _starts(fit, formulas)]
    chain = chains[0]
    if len(chains) > 1:  # a formula's peak of weight is too narrow to be found by walking
        chain = max(chains, key=lambda each: each.run(2 * _TRIAL_SWEEPS, rng, True)[1][_TRIAL_SWEEPS:].mean())
    chain.run(warm_up, rng, tune=True)
    return chain.run(sweeps, rng)[0]


def _formulas(fit: VariationFit) -> Formulas:
    curves = fit.end_members
    widened = without_background(
        curves, headroom(fit.data, np.maximum(curves, 0), fit.placed.abundances, 2.0)
    )
    return nearest_formulas(fit.sharp_end_members, widened, fit.axis)


def _starts(fit: VariationFit, formulas: Formulas | None) -> list[tuple[Floats, float]]:
    here = np.eye(fit.count)
    if formulas is None or not (near := formulas.degrees < _FORMULA_START_DEGREES).any():
        return [(here, 0.0)]
    corners = np.where(near[:, None], sum_to_one_least_squares(formulas.curves, fit.end_members), here)
    if abs(np.linalg.det(corners)) < _FLATTEST_START:
        return [(here, 0.0)]
    least = np.quantile((fit.placed.abundances @ np.linalg.inv(corners)).min(1), 0.02)
    return [(here, 0.0), (corners, 0.0), (corners, float(np.clip(fit.count * least, 0, 0.9)))]


def _plane(fit: VariationFit, formulas: Formulas | None) -> Plane:
    count, axis, curves = fit.count, fit.axis, fit.end_members
    widths = axis.widths if axis.is_curve else axis.relative_widths
    gains, residuals = regression_gains(fit), fit.data - fit.placed.abundances @ curves
    covariances = (gains[:, None] * gains) @ residuals**2  # the sandwich form
    # Misfit is no licence to go below zero: clipping such a curve would take it off the plane.
    most = (_MOST_ERROR_BELOW_ZERO * (fit.data / widths).max(1).mean() * widths) ** 2
    covariances *= np.minimum(1, most / (np.einsum("jjl->l", covariances) / count + 1e-300)) ** fit.doubt
    errors = np.sqrt(np.abs(np.einsum("njj->jn", fit.placed.errors)) + _LEAST_ABUNDANCE_ERROR**2)
    slides, evidence = np.flatnonzero(1 - np.eye(count)), fit.corner_evidence()
    gradient, information = np.zeros(count**2), np.zeros((count**2, count**2))
    gradient[slides], information[np.ix_(slides, slides)] = evidence.gradient, evidence.information
    singles = errors, curves / widths, covariances / widths**2, widths, 1 / np.diff(axis.centres)
    return Plane._make(
        [
            *(np.ascontiguousarray(part, np.float32) for part in singles),
            np.ones((count, count, count)) if formulas is None else formulas.misfits,
            gradient.reshape(count, count),
            information,
        ]
    )
