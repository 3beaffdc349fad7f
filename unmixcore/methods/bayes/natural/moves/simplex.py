"""Hamiltonian move (Neal 2011) of the whole simplex within its plane, together with the Dirichlet.

This is the direction in which fits are equally good, and in which Gibbs updates only creep.
"""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.model import Model, State
from unmixcore.methods.bayes.natural.moves.abundances import SMALLEST
from unmixcore.methods.bayes.natural.moves.simplex_density import Held, coordinates_of, log_density, mixing_of
from unmixcore.methods.bayes.natural.moves.step_size import StepSize
from unmixcore.numerics.compiled import compiled

_SOFTNESS = 0.7  # of an abundance's standard error; the median of a half-normal
_MEMORY = 0.8  # share of the curvature that is kept at each new look
_PROBE = 1e-6
_REACH, _MOST_STEPS = 3.0, 30


class SimplexMove:
    """Simplices are measured against the corners `reference`. `adapt` must come before the first move."""

    def __init__(self, model: Model, reference: Floats) -> None:
        self.model, self.step = model, StepSize(_REACH, _MOST_STEPS)
        self._origin, self._unmixing = reference[0].copy(), np.linalg.pinv(reference[1:] - reference[0])
        self._curvature: Floats | None = None

    def adapt(self, state: State, grams: Floats, targets: Floats) -> None:
        """Fit the softness of the faces, and the shape of the steps, to the posterior round this state."""
        count = len(state.corners)
        edges = np.column_stack([-np.ones(count - 1), np.eye(count - 1)])
        precisions = edges @ (grams * state.weights).transpose(2, 0, 1) @ edges.T
        # The Dirichlet bounds an error that the data leave open.
        errors = np.linalg.inv(precisions + count**2 * edges @ edges.T)
        self._softness = _SOFTNESS * np.sqrt(np.einsum("ak,iab,bk->ki", edges, errors, edges, order="C"))

        point, _, held = self.split(state, grams, targets)
        gradient = log_density(point, held)[1]
        probes = point + _PROBE * np.eye(count * count).reshape(-1, count, count)
        bends = np.array([(gradient - log_density(probe, held)[1]).ravel() for probe in probes]) / _PROBE
        values, axes = np.linalg.eigh(bends + bends.T)
        curvature = axes * (np.abs(values) / 2 + 1) @ axes.T
        if self._curvature is not None:
            curvature += _MEMORY * (self._curvature - curvature)
        self._curvature = curvature
        self._root = np.linalg.inv(np.linalg.cholesky(curvature)).reshape(-1, count, count)

    def attempt(
        self, state: State, grams: Floats, targets: Floats, rng: np.random.Generator, tuning: bool
    ) -> None:
        """`grams` and `targets` are the model's `quadratics` of the state's corners."""
        point, base, held = self.split(state, grams, targets)
        abundances, gain = _travel(
            point, rng.standard_normal(point.size), *self.step.draw(rng), self._root, held
        )
        if self.step.accepts(gain, rng, tuning):
            state.corners, state.log_excess = mixing_of(point) @ base, point[:, 0].copy()
            state.abundances = np.maximum(abundances.T, SMALLEST, order="C")

    def split(self, state: State, grams: Floats, targets: Floats) -> tuple[Floats, Floats, Held]:
        model, point = self.model, np.empty((len(state.corners),) * 2)
        point[:, 0], point[:, 1:] = state.log_excess, (state.corners - self._origin) @ self._unmixing
        mixing = mixing_of(point)
        inverse = np.linalg.inv(mixing)
        base, targets = inverse @ state.corners, inverse @ targets
        grams = (inverse @ (inverse @ grams).reshape(len(inverse), -1)).reshape(grams.shape)
        places = mixing.T @ coordinates_of(state.abundances.T, self._softness)
        prior = base @ model.components.axes, model.components.mean, model.firmness, model.shrinkage
        return (
            point,
            base,
            Held(places, self._softness, grams * state.weights, targets * state.weights, *prior),
        )


@compiled
def _travel(
    point: Floats, momentum: Floats, size: float, steps: int, root: Floats, held: Held
) -> tuple[Floats, float]:
    """Move `point` by leapfrog steps. Returns the abundances there and the gain in log density."""
    count, gain = len(point), 0.0
    for step in range(steps + 1):
        height, gradient, abundances = log_density(point, held)
        gain += height if step == steps else -height if step == 0 else 0.0
        kick, stride = size if 0 < step < steps else size / 2, size if step < steps else 0.0
        for j in range(len(momentum)):
            push = 0.0
            for k in range(count):
                for l in range(count):
                    push += kick * root[j, k, l] * gradient[k, l]
            gain -= push * (momentum[j] + push / 2)
            momentum[j] += push
            for k in range(count):
                for l in range(count):
                    point[k, l] += stride * momentum[j] * root[j, k, l]
    return abundances, gain
