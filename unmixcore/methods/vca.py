"""Vertex component analysis (Nascimento and Bioucas-Dias 2005).

With y_i the samples on the mixing plane, E the vertices found so far and w a random direction, the next is

    argmax_i |y_i . (I - E+ E) w|
"""

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.numerics.closure import close
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.seeds import Seed


class Vca(Unmixer):
    """The most extreme samples, projected on the mixing plane, are the end members.

    Compositions already share one scale, so the affine projection serves at any noise level.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    n_init : int, default 10
        The number of random runs. The one with the largest simplex is kept.
    random_state : int, RandomState or None, default 0
        Seeds the directions along which extremes are sought.

    Examples
    --------
    >>> from unmixcore.methods.vca import Vca
    >>> Vca(2).fit_transform([[8, 2, 0], [6, 2, 2], [0, 2, 8]]).round(2)
    array([[1.  , 0.  ],
           [0.75, 0.25],
           [0.  , 1.  ]])
    """

    def __init__(self, n_components: int = 3, n_init: int = 10, random_state: Seed = 0) -> None:
        self.n_components = n_components
        self.n_init = n_init
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        plane = fit_plane(data, self.n_components, robust=False)
        points = plane.coordinates(data)
        height = np.linalg.norm(points, axis=1).max() or 1.0
        lifted = np.column_stack([points, np.full(len(points), height)])
        rng = np.random.default_rng(self.seed_)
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
