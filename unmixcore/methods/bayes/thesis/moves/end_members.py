"""Gibbs update of the end members (Yu 2015, equation 3.12).

Given the rest, an end member is normal on its simplex. It is drawn along one line after another,
each of which carries mass between two classes, or two smooth bumps, and so keeps the sum at 1.
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.numerics import truncated_normal
from unmixcore.numerics.compiled import compiled


def update_end_members(model: Model, state: State, rng: np.random.Generator) -> None:
    weighted = state.abundances.T * state.weights
    gram = weighted @ state.abundances
    pulls = weighted @ model.data - gram @ state.end_members
    given = (state.end_members, gram, pulls, model.end_member_prior.centre, model.end_member_prior.precision)
    _between_classes(rng, *given, state.noise.precision)
    for bumps in model.bumps:
        _between_bumps(rng, *given, bumps, bumps @ state.noise.precision, np.empty(model.classes))


@compiled
def _between_classes(
    rng: np.random.Generator,
    end_members: Floats,
    gram: Floats,
    pulls: Floats,
    centre: Floats,
    prior_precision: float,
    precision: Floats,
) -> None:
    """`gram` is C'WC, and `pulls` is C'W(Y - CS) and is kept so."""
    count, classes = end_members.shape
    for k in range(count):
        for a in range(classes):
            b = (a + 1 + int(rng.random() * (classes - 1))) % classes
            slope = prior_precision * (centre[a] - end_members[k, a] - centre[b] + end_members[k, b])
            for j in range(classes):
                slope += (precision[a, j] - precision[b, j]) * pulls[k, j]
            bend = (
                gram[k, k] * (precision[a, a] + precision[b, b] - 2 * precision[a, b]) + 2 * prior_precision
            )
            step = truncated_normal.draw(rng, slope, bend, -end_members[k, a], end_members[k, b])
            end_members[k, a] = max(end_members[k, a] + step, 0.0)
            end_members[k, b] = max(end_members[k, b] - step, 0.0)
            for other in range(count):
                pulls[other, a] -= gram[other, k] * step
                pulls[other, b] += gram[other, k] * step


@compiled
def _between_bumps(
    rng: np.random.Generator,
    end_members: Floats,
    gram: Floats,
    pulls: Floats,
    centre: Floats,
    prior_precision: float,
    bumps: Floats,
    images: Floats,
    line: Floats,
) -> None:
    """`images` is the bumps times the error precision, and `line` is scratch space."""
    count, classes = end_members.shape
    for k in range(count):
        for a in range(len(bumps)):
            b = (a + 1 + int(rng.random() * (len(bumps) - 1))) % len(bumps)
            slope, bend = 0.0, 0.0
            for j in range(classes):
                along, image = bumps[a, j] - bumps[b, j], images[a, j] - images[b, j]
                slope += image * pulls[k, j] + prior_precision * along * (centre[j] - end_members[k, j])
                bend += along * (gram[k, k] * image + prior_precision * along)
                line[j] = along
            low, high = -1e30, 1e30
            for j in range(classes):
                if end_members[k, j] + low * line[j] < 0:
                    low = -end_members[k, j] / line[j]
                if end_members[k, j] + high * line[j] < 0:
                    high = -end_members[k, j] / line[j]
            step = truncated_normal.draw(rng, slope, bend, low, high)
            for j in range(classes):
                end_members[k, j] = max(end_members[k, j] + step * line[j], 0.0)
            for other in range(count):
                pulled = gram[other, k] * step
                for j in range(classes):
                    pulls[other, j] -= pulled * line[j]
