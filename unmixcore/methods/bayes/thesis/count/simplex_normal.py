"""A stand-in for the normal on simplices, whose draws come with their exact density.

Coordinates are drawn last to first, each from its conditional normal cut to the room that is left
on its simplex. This is the Geweke-Hajivassiliou-Keane simulator.
"""

import math
from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics import truncated_normal
from unmixcore.numerics.compiled import compiled


@dataclass(frozen=True, eq=False)
class SimplexNormal:
    """A batch of vectors x with `roots` @ x ~ N(`targets`, I), the roots being upper triangular.

    Coordinates are non-negative, and those that share a number in `simplices` sum to at most 1.
    """

    roots: Floats
    targets: Floats
    simplices: Ints

    def draw(self, rng: np.random.Generator) -> tuple[Floats, float]:
        values = np.zeros_like(self.targets)
        return values, self._run(rng, values, True)

    def log_density(self, values: Floats) -> float:
        return self._run(_UNUSED, np.ascontiguousarray(values), False)

    def _run(self, rng: np.random.Generator, values: Floats, drawing: bool) -> float:
        room = np.ones((len(values), self.simplices.max(initial=0) + 1))
        roots, targets = np.ascontiguousarray(self.roots), np.ascontiguousarray(self.targets)
        return _walk(rng, roots, targets, self.simplices, room, values, drawing)


_UNUSED = np.random.default_rng(0)


@compiled
def _walk(
    rng: np.random.Generator,
    roots: Floats,
    targets: Floats,
    simplices: Ints,
    room: Floats,
    values: Floats,
    drawing: bool,
) -> float:
    batch, size = values.shape
    total = -0.5 * batch * size * math.log(2 * math.pi)
    for b in range(batch):
        for back in range(size):
            j = size - 1 - back
            root, target, left = roots[b, j, j], targets[b, j], room[b, simplices[j]]
            for later in range(j + 1, size):
                target -= roots[b, j, later] * values[b, later]
            if drawing:
                values[b, j] = truncated_normal.draw(rng, root * target, root * root, 0.0, left)
            score = root * values[b, j] - target
            total += math.log(root) - 0.5 * score * score
            total -= truncated_normal.log_mass(-target, root * left - target)
            room[b, simplices[j]] = left - values[b, j]
    return total
