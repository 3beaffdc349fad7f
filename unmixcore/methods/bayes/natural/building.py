"""From a pilot fit to the model that the chains sample, and to their starts."""

from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.model import Model, State
from unmixcore.methods.bayes.natural.moves.corners import corner_normal
from unmixcore.methods.bayes.natural.pilot import Pilot, Samples
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.simplex.min_volume import min_volume_simplex

# Ever less trust in the pilot's errors: the share of each covariance that is replaced by one white
# variance for all samples, and the least degrees of freedom. The last is all but least squares.
_DOUBTS = ((0.02, 4.0), (0.1, 10.0), (0.3, 30.0), (0.6, 100.0), (0.85, 300.0), (0.98, 1000.0))
_MOST_FOR_FEW = 0.6
_R2_TO_SPARE = 0.005
_WILD_MEDIANS = 8.0  # a sample this far off the plane is a faulty one, and no fit is expected of it
_ALLOWANCE = 2.5  # the prior's width below zero, in standard errors
_SPREAD = 0.25  # a dispersed end member moves by up to this share of the way to the others
_INSIDE = 1e-3  # starts are kept this far off the simplex's faces
_ROUNDS = 6
_FLAT = 0.05  # a simplex's thinnest spread, over that of the samples on their last axis


@dataclass(frozen=True, eq=False)
class Anchor:
    """The model, the pilot's tightest simplex, and the share of white errors that the model was given.

    `fitted` is each sample's likeliest curve on the best plane, which no choice of simplex changes.
    """

    model: Model
    corners: Floats
    weights: Floats
    doubt: float
    fitted: Floats

    def dispersed(self, chain: int, rng: np.random.Generator) -> State:
        """A start far from the pilot: a smaller simplex for even chains, a larger for odd."""
        count = len(self.corners)
        reach = _SPREAD * rng.uniform(0.3, 1, (count, 1)) * (-1) ** chain
        towards = rng.dirichlet(np.ones(count), count) @ self.corners - self.corners
        return self.state_at(self.corners + reach * towards)

    def state_at(self, corners: Floats) -> State:
        curves = self.model.components.curves
        abundances = close(fcls(curves(self.model.scores), curves(corners)) + _INSIDE)
        return State(corners, abundances, np.zeros(len(corners)), self.weights.copy())


def build_anchor(samples: Samples, pilot: Pilot, freedom: float, shrinkage: float) -> Anchor:
    """Trust the pilot's errors as far as the fit stays close to that of least squares.

    Real sediments vary in ways that no model names. Weighted by errors that are wrong, a fit can give
    up the main peaks to follow the tails.
    """
    scores, count = samples.scores, len(pilot.corners)
    distances = fit_plane(scores, count).distances
    sound = distances <= _WILD_MEDIANS * np.median(distances) + np.sqrt(samples.blur)
    least = (fit_plane(scores[sound], count, robust=False).distances ** 2).sum()
    allowed = least + _R2_TO_SPARE * samples.curves[sound].var() * samples.curves[sound].size
    white = (least / sound.sum() / scores.shape[1] + samples.blur) * np.eye(scores.shape[1])
    # The fewer samples there are to a component, the less the pilot can have learnt of the errors.
    least_doubt = min((scores.shape[1] / len(scores)) ** 2, _MOST_FOR_FEW)
    start = _with_volume(pilot.corners, scores)
    for doubt, least_freedom in (step for step in _DOUBTS if step[0] >= least_doubt):
        precisions = np.linalg.inv((1 - doubt) * pilot.covariances + doubt * white)
        firmness = np.zeros(samples.curves.shape[1])
        model = Model(
            samples.components,
            scores,
            precisions,
            firmness,
            max(freedom, least_freedom),
            shrinkage,
            samples.blur,
        )
        corners, weights, scale, residuals = _refit(model, start, pilot.weights)
        if (residuals[sound] ** 2).sum() <= allowed:
            break
    model = replace(model, precisions=model.precisions / scale)
    anchor = Anchor(model, corners, weights, doubt, close(samples.components.curves(scores - residuals)))
    return replace(anchor, model=replace(model, firmness=_firmness(model, anchor.state_at(corners))))


def _with_volume(corners: Floats, scores: Floats) -> Floats:
    """The pilot flattens an axis that its errors can explain. Then least squares gives the start."""
    count = len(corners)
    if count == 1:
        return corners
    thinnest, of_samples = (
        np.linalg.svd(rows - rows.mean(0), compute_uv=False)[count - 2] / np.sqrt(len(rows))
        for rows in (corners, scores)
    )
    if thinnest > _FLAT * of_samples:
        return corners
    plane = fit_plane(scores, count, robust=False)
    return plane.curves(min_volume_simplex(plane.coordinates(scores), _FLAT * of_samples))


def _refit(model: Model, corners: Floats, weights: Floats) -> tuple[Floats, Floats, float, Floats]:
    """The plane that fits best: corners, weights, the factor that the covariances need, and residuals."""
    (count, size), samples = corners.shape, len(weights)
    left = max((samples - count) * (size - count + 1), 1) / samples  # degrees of freedom in a sample
    blurred = model.blur * np.einsum("ijj->i", model.precisions)
    for _ in range(_ROUNDS):
        edges = corners[1:] - corners[0]
        images = edges @ model.precisions
        shares = np.linalg.solve(images @ edges.T, images @ (model.scores - corners[0])[:, :, None])[:, :, 0]
        abundances = np.column_stack([1 - shares.sum(1), shares])
        weighted = abundances * weights[:, None]
        precision = model.packed.regression(weighted[:, :, None] * abundances[:, None])
        corners = np.linalg.solve(precision, (weighted.T @ model.pulls).ravel()).reshape(count, size)
        misfits = np.maximum(model.misfits(abundances, *model.quadratics(corners)) - blurred, 0)
        variances = misfits / left + blurred / size
        scale = float(np.average(variances, weights=weights))
        weights = (model.freedom + size) / (model.freedom + size * variances / scale)
    return corners, weights, scale, model.scores - abundances @ corners


def _firmness(model: Model, state: State) -> Floats:
    """An end member may dip below zero by about its error, of which the components' cut-off is a part."""
    (count, size), axes = state.corners.shape, model.components.axes
    covariance = np.linalg.inv(corner_normal(model, state)[0]).reshape(count, size, count, size)
    variances = (np.einsum("kdke->de", covariance) / count @ axes * axes).sum(0)
    return 1 / (_ALLOWANCE**2 * variances + model.components.left_over**2 + model.blur / 100)
