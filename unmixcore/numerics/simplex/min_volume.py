"""The smallest simplex round a noisy cloud: the start of HALS-NMF.

This is the problem of SISAL (Bioucas-Dias 2009), with the softness of the faces taken from the
noise. For samples spread evenly in a simplex, the log-likelihood is close to

    -N log(volume) + sum over samples and faces of log Phi(distance inside the face / noise).
"""

import numpy as np
from scipy.special import log_ndtr

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics.simplex.moves import newton_step, weighted_grams

# In abundance units. Soft faces first, since they have the fewest local optima.
_SOFTNESS_STEPS = (0.06, 0.015, 0.004, 0.001)
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def extreme_samples(points: Floats) -> Ints:
    """One more sample than there are dimensions, each the furthest from the span of those before."""
    chosen = [int(np.einsum("ij,ij->i", points, points).argmax())]
    rest = points - points[chosen[0]]
    for _ in range(points.shape[1]):
        lengths = np.einsum("ij,ij->i", rest, rest)
        chosen.append(int(lengths.argmax()))
        direction = rest[chosen[-1]]
        rest = rest - np.outer(rest @ direction / lengths[chosen[-1]], direction)
    return np.array(chosen)


def min_volume_simplex(points: Floats, noise: float) -> Floats:
    """Vertices (k x k - 1) for `points` (N x k - 1) that scatter by `noise` along each axis."""
    if points.shape[1] == 0:
        return np.empty((1, 0))
    lifted = np.vstack([points.T, np.ones(len(points))])
    faces = np.linalg.inv(lifted[:, extreme_samples(points)])  # abundances = faces @ lifted
    for floor in _SOFTNESS_STEPS:
        measured = noise * np.linalg.norm(faces[:, :-1], axis=1)
        softness = np.clip(measured, floor, _SOFTNESS_STEPS[0])
        last = floor == _SOFTNESS_STEPS[-1] or bool((measured >= floor).all())
        faces = _ascend(faces @ lifted, softness[:, None], 1e-6 if last else 1e-3) @ faces
        if last:
            break
    return np.linalg.inv(faces).T[:, :-1]


def _ascend(abundances: Floats, softness: Floats, tolerance: float) -> Floats:
    """The matrix T, its columns summing to 1, for which T @ abundances is most likely."""
    count, samples = abundances.shape
    total = identity = np.eye(count)
    log_inside = log_ndtr(abundances / softness)
    for _ in range(60):
        depth = abundances / softness
        hazard = np.exp(-0.5 * depth * depth - _LOG_ROOT_TWO_PI - log_inside)
        bend = np.clip(hazard * (hazard + depth), 0, 1) / softness**2
        gradient = hazard / softness @ abundances.T
        step, promised = newton_step(gradient / samples, weighted_grams(bend, abundances) / samples)
        for _ in range(20):
            move = identity + step
            moved = move @ abundances
            trial = log_ndtr(moved / softness)
            sign, log_det = np.linalg.slogdet(move)
            if sign > 0 and samples * log_det + trial.sum() >= log_inside.sum():
                break
            step *= 0.4
        else:
            break
        abundances, log_inside, total = moved, trial, move @ total
        if promised < tolerance:
            break
    return total
