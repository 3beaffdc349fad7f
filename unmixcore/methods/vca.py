"""Vertex component analysis (Nascimento and Bioucas-Dias 2005)."""

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.numerics.closure import close
from unmixcore.numerics.plane import fit_plane


class Vca(Unmixer):
    """The most extreme samples, projected on the mixing plane, are the end members.

    Compositions already share one scale, so the affine projection serves at any noise level.
    Of `n_init` random runs, the one with the largest simplex is kept.
    """

    def __init__(self, n_components: int = 3, n_init: int = 10, random_state: int | None = 0) -> None:
        self.n_components = n_components
        self.n_init = n_init
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        plane = fit_plane(data, self.n_components, robust=False)
        points = plane.coordinates(data)
        height = np.linalg.norm(points, axis=1).max() or 1.0
        lifted = np.column_stack([points, np.full(len(points), height)])
        rng = np.random.default_rng(self.random_state)
        runs = [_vertices(lifted, rng) for _ in range(self.n_init)]
        best = max(runs, key=lambda chosen: np.linalg.slogdet(lifted[chosen])[1])
        return Solution(close(plane.curves(points[best])))


def _vertices(lifted: Floats, rng: np.random.Generator) -> Ints:
    """Each vertex is the extreme along a random direction at right angles to those found so far."""
    count = lifted.shape[1]
    found = np.eye(count)[-1:]
    chosen: list[int] = []
    for _ in range(count):
        direction = (np.eye(count) - np.linalg.pinv(found) @ found) @ rng.standard_normal(count)
        chosen.append(int(np.abs(lifted @ direction).argmax()))
        found = lifted[chosen]
    return np.array(chosen)
