"""Hamiltonian update of the corners, given the abundances.

But for their prior they are normal, and that normal shapes the steps.
"""

import numpy as np
from scipy.linalg import lapack

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.model import Model, State
from unmixcore.methods.bayes.natural.moves.matrices import log_volume, overlaps, times
from unmixcore.methods.bayes.natural.moves.step_size import StepSize
from unmixcore.numerics.compiled import compiled

_REACH, _MOST_STEPS = 2.0, 25


class CornerMove:
    def __init__(self, model: Model) -> None:
        self.model, self.step = model, StepSize(_REACH, _MOST_STEPS)

    def attempt(self, state: State, rng: np.random.Generator, tuning: bool) -> None:
        model, corners = self.model, state.corners.copy()
        precision, targets = corner_normal(model, state)
        lower, failed = lapack.dpotrf(precision.T, lower=True)
        if failed:  # an end member that no sample holds; the other moves will bring it back
            return
        prior = model.components.mean, model.components.axes, model.firmness
        momentum = rng.standard_normal(corners.size)
        gain = _travel(
            corners, corners.ravel(), momentum, *self.step.draw(rng), lower.T, precision, targets, *prior
        )
        if self.step.accepts(gain, rng, tuning):
            state.corners = corners


def corner_normal(model: Model, state: State) -> tuple[Floats, Floats]:
    """The precision of the flat corners, and that times their mean, from likelihood and shrinkage."""
    weighted = state.abundances * state.weights[:, None]
    precision = model.packed.regression(weighted[:, :, None] * state.abundances[:, None])
    precision.flat[:: len(precision) + 1] += model.shrinkage
    return precision, (weighted.T @ model.pulls).ravel()


@compiled
def _travel(
    corners: Floats,
    flat: Floats,
    momentum: Floats,
    size: float,
    steps: int,
    upper: Floats,
    precision: Floats,
    targets: Floats,
    centre: Floats,
    axes: Floats,
    firmness: Floats,
) -> float:
    """The gain from moving `corners` (`flat` is its view) by leapfrog steps. The mass is upper' upper."""
    count, width = corners.shape
    cells, gain = count * width, 0.0
    edges, force = np.zeros((count - 1, width)), np.zeros((1, cells))[0]
    for step in range(steps + 1):
        slopes = times(corners, axes)
        height = below_zero(slopes, centre, firmness)
        slopes = overlaps(slopes, axes)
        for k in range(1, count):
            for j in range(width):
                edges[k - 1, j] = corners[k, j] - corners[0, j]
        volume, of_volume = log_volume(edges)
        power = width - count + 1  # as in Model.log_volume_prior
        height -= power * volume
        for k in range(1, count):
            for j in range(width):
                slopes[k, j] -= power * of_volume[k - 1, j]
                slopes[0, j] += power * of_volume[k - 1, j]
        for j in range(cells):
            pulled = 0.0
            for l in range(cells):
                pulled += precision[j, l] * flat[l]
            height += flat[j] * (targets[j] - pulled / 2)
            force[j] = slopes[j // width, j % width] + targets[j] - pulled
        gain += height if step == steps else -height if step == 0 else 0.0
        kick = size if 0 < step < steps else size / 2
        for j in range(cells):
            whitened, row, rest = force[j] / upper[j, j], upper[j, j + 1 :], force[j + 1 :]
            for l in range(len(row)):
                rest[l] -= whitened * row[l]
            gain -= kick * whitened * (momentum[j] + kick * whitened / 2)
            momentum[j] += kick * whitened
        if step < steps:
            for j in range(cells - 1, -1, -1):  # the velocity takes the force's place
                velocity, row, rest = momentum[j], upper[j, j + 1 :], force[j + 1 :]
                for l in range(len(row)):
                    velocity -= row[l] * rest[l]
                force[j] = velocity / upper[j, j]
                flat[j] += size * force[j]
    return gain


@compiled
def below_zero(offsets: Floats, centre: Floats, firmness: Floats) -> float:
    """The log prior of the end members `centre + offsets`. The offsets are replaced by its slopes."""
    height = 0.0
    for k in range(offsets.shape[0]):
        for j in range(offsets.shape[1]):
            below = min(centre[j] + offsets[k, j], 0.0)
            offsets[k, j] = -firmness[j] * below
            height += 0.5 * offsets[k, j] * below
    return height
