"""A first fit at one count, by expectation-maximisation. It sizes the variation and weighs the count.

    scores_i = plane[0] + position_i @ plane[1:] + error_i,    error_i ~ N(0, covariance_i / weight_i)

A standard normal position stands in for the Dirichlet abundances, so that it can be integrated out.
"""

from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.components import Components
from unmixcore.methods.bayes.natural.precisions import PackedPrecisions
from unmixcore.methods.bayes.natural.variation import Variation, instrument_term
from unmixcore.numerics.closure import close
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.simplex.max_volume import max_volume_simplex
from unmixcore.numerics.simplex.min_volume import min_volume_simplex

_ROUNDS, _NEW_SHAPES_AT = 12, (0, 4)
_FINEST = 7e-4  # white error on a component, over a curve's length; no reading is taken to be better
_STRAY_WEIGHT = 0.05  # of the median sample's; such a sample does not shape the simplex
_ALLOWANCE = 2.0  # standard errors below zero, for the purest simplex
_LARGEST_STEP = 10.0  # factor on a strength in one round


@dataclass(frozen=True, eq=False)
class Samples:
    """The data, and what every count's fit needs of them. `blur` is the least white variance."""

    curves: Floats
    components: Components
    scores: Floats
    instrument: Floats
    blur: float

    @classmethod
    def of(cls, data: Floats, count: int) -> "Samples":
        components = Components.of(data, count)
        blur = _FINEST**2 * float((data**2).sum(1).mean())
        return cls(data, components, components.scores(data), instrument_term(components, data), blur)


@dataclass(frozen=True, eq=False)
class Pilot:
    """`plane` is a point and k - 1 axes, and `corners` the tightest simplex on it, all as scores."""

    plane: Floats
    corners: Floats
    covariances: Floats
    weights: Floats
    log_likelihoods: Floats


@dataclass(frozen=True, eq=False)
class Positions:
    """Each sample's position given the plane: normal, with these means and covariances."""

    means: Floats
    covariances: Floats
    residuals: Floats
    pulls: Floats  # the residuals times the precisions
    images: Floats  # the plane's axes times the precisions

    @classmethod
    def given(cls, scores: Floats, plane: Floats, precisions: Floats) -> "Positions":
        images = plane[1:] @ precisions
        covariances: np.ndarray = np.linalg.inv(images @ plane[1:].T + np.eye(len(plane) - 1))
        means = np.einsum("iab,ib->ia", covariances, np.einsum("iad,id->ia", images, scores - plane[0]))
        residuals = scores - plane[0] - means @ plane[1:]
        return cls(means, covariances, residuals, np.einsum("ide,ie->id", precisions, residuals), images)

    def log_likelihoods(self, precisions: Floats) -> Floats:
        """Of each sample, with its position integrated out."""
        log_det = np.linalg.slogdet(precisions / (2 * np.pi))[1] + np.linalg.slogdet(self.covariances)[1]
        return 0.5 * (log_det - (self.pulls * self.residuals).sum(1) - (self.means**2).sum(1))


def fit_pilot(samples: Samples, count: int, freedom: float) -> Pilot:
    scores, size = samples.scores, samples.scores.shape[1]
    start = fit_plane(scores, count)
    spread = start.coordinates(scores[start.inliers]).std(0)
    plane = np.vstack([start.mean, start.basis * spread[:, None]])
    places, weights = start.coordinates(scores) / spread, np.where(start.inliers, 1.0, _STRAY_WEIGHT / 5)
    for done in range(_ROUNDS):
        if done in _NEW_SHAPES_AT:
            variation = _variation(samples, plane, places, weights, start.noise)
        if done == 0:  # every term starts with an equal share of the typical misfit
            sizes = variation.traces(np.broadcast_to(np.eye(size), (len(scores), size, size))) / len(scores)
            strengths = np.median(start.distances) ** 2 / len(sizes) / (sizes + samples.blur)
        covariances = variation.covariances(np.append(strengths[:-1], strengths[-1] + samples.blur))
        precisions = np.linalg.inv(covariances) * weights[:, None, None]
        found = Positions.given(scores, plane, precisions)
        blurred = samples.blur * np.einsum("ijj->i", precisions)
        if done == _ROUNDS - 1:
            break
        strengths = strengths * _rescaling(variation, found, precisions, weights)
        plane, places = _best_plane(scores, found, precisions)
        uncertain = count - 1 - np.einsum("ijj->i", found.covariances)
        misfits = ((found.pulls * found.residuals).sum(1) + blurred + uncertain) / weights
        weights = (freedom + size) / (freedom + misfits)
        strengths, weights = strengths / weights.mean(), weights / weights.mean()
    of_weights = freedom / 2 * (np.log(weights) - weights + 1)
    corners = _tightest(plane, found.means, weights, start.noise)[0]
    return Pilot(
        plane, corners, covariances, weights, found.log_likelihoods(precisions) - blurred / 2 + of_weights
    )


def _rescaling(variation: Variation, found: Positions, precisions: Floats, weights: Floats) -> Floats:
    """The misfit seen along each term over that expected, which is 1 at the likeliest strengths."""
    seen = found.pulls[:, :, None] * found.pulls[:, None]
    expected = precisions - found.images.mT @ found.covariances @ found.images
    seen, expected = (variation.traces(each / weights[:, None, None]) for each in (seen, expected))
    return np.clip(seen / (expected + 1e-300), 1 / _LARGEST_STEP, _LARGEST_STEP)


def _best_plane(scores: Floats, found: Positions, precisions: Floats) -> tuple[Floats, Floats]:
    """Generalised least squares, and the positions. Both are rescaled to make those standard again."""
    lifted = np.column_stack([np.ones(len(scores)), found.means])
    moments = lifted[:, :, None] * lifted[:, None]
    moments[:, 1:, 1:] += found.covariances
    targets = lifted.T @ np.einsum("ide,ie->id", precisions, scores)
    plane = np.linalg.solve(PackedPrecisions(precisions).regression(moments), targets.ravel()).reshape(
        targets.shape
    )
    root = np.linalg.cholesky(moments.mean(0))
    return root.T @ plane, np.linalg.solve(root, lifted.T).T[:, 1:]


def _tightest(plane: Floats, places: Floats, weights: Floats, noise: float) -> tuple[Floats, Floats]:
    """Corners and abundances of the smallest simplex round these positions."""
    axes, scales = np.linalg.qr(plane[1:].T)
    points = places @ scales.T
    vertices = min_volume_simplex(points[_shaping(weights, len(plane))], noise)
    lifted = [np.column_stack([each, np.ones(len(each))]) for each in (points, vertices)]
    return plane[0] + vertices @ axes.T, close(lifted[0] @ np.linalg.inv(lifted[1]))


def _variation(samples: Samples, plane: Floats, places: Floats, weights: Floats, noise: float) -> Variation:
    """The simplex is not known yet, so the tightest and the purest both lend their shapes."""
    corners, abundances = _tightest(plane, places, weights, noise)
    tightest = close(samples.components.curves(corners))
    fits = [(tightest, abundances)]
    if len(plane) > 1:
        kept = _shaping(weights, len(plane))
        purest = max_volume_simplex(samples.curves[kept], tightest, abundances[kept], _ALLOWANCE)
        fits.append((close(purest), close(abundances @ tightest @ np.linalg.pinv(purest))))
    return Variation.of(samples.components, fits, samples.instrument)


def _shaping(weights: Floats, count: int) -> np.ndarray:
    kept = weights > _STRAY_WEIGHT * np.median(weights)
    return kept if kept.sum() > 2 * count else np.ones_like(kept)
