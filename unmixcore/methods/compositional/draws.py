"""Answers that are all plausible: other corners, other errors of the mean curves, and each sample's own.

For a draw T of equation 3, with e and z standard normal, r the residuals and g the gains of the regression
of the samples on their abundances,

    end members   T (M + sum_i (c1 g_i e_i + c2 e'_i / sqrt N) r_i)
    abundances    (a_i + c3 cov(a_i)^(1/2) z_i) T^-1

The first term in r is a wild bootstrap (Wu 1986). The second does not shrink with more samples: a source
that changes with its own abundance tilts the plane, and no residual shows it.

Equation 3 was fitted to err little, and its tails are too light for the cores on which it errs much. So T is
drawn from a power of it, at which intervals hold as often as they say (Syring and Martin 2019). That power
and the c are fitted in advance, to cores of known truth.
"""

from collections.abc import Iterator

import numpy as np

from unmixcore.base.aliases import Floats, Progress
from unmixcore.methods.compositional.coefficients import fitted
from unmixcore.methods.compositional.corners import CornerPosterior, aligned
from unmixcore.methods.compositional.estimate import Estimate
from unmixcore.numerics.closure import close

ERRORS = ("sampling of curves", "tilt of the plane", "abundances")
_CHAINS, _WARM_UP, _SWEEPS = 16, 16, 64
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_STORED = 512, 48, 20_000_000


class Answers:
    """Turns draws of T into end members, and abundances for each sample of `data`."""

    def __init__(self, found: Estimate, data: Floats) -> None:
        self.found, self.multiples, plane = found, fitted("errors", ERRORS), found.plane
        self._residuals = plane.data - plane.placed.abundances @ plane.end_members
        self._gains = np.linalg.pinv(plane.placed.abundances)
        places, roots, self._by_variation = [], [], np.zeros((plane.count, plane.count))
        for placed in found.placed(data):
            values, vectors = np.linalg.eigh(plane.errors_of(placed))
            places.append(placed.abundances)
            roots.append(vectors * np.sqrt(np.maximum(values, 0))[:, None])
            varying = np.tensordot(placed.squares / placed.weights[:, None], plane.spread.covariances, 1)
            self._by_variation += (placed.gains @ varying @ placed.gains.transpose(0, 2, 1)).sum(0) / len(
                data
            )
        self._places, self._roots = np.vstack(places), np.concatenate(roots)

    @property
    def affordable(self) -> int:
        """How many draws to store."""
        return int(np.clip(_MOST_STORED // self._places.size, _FEWEST_DRAWS, _MOST_DRAWS))

    def end_members(self, matrices: Floats, rng: np.random.Generator) -> Floats:
        (count, samples), (sampling, tilt, _) = self._gains.shape, self.multiples
        weights = sampling * self._gains * rng.standard_normal((len(matrices), 1, samples))
        weights += tilt / np.sqrt(samples) * rng.standard_normal((len(matrices), count, samples))
        return close(matrices @ (self.found.plane.end_members + weights @ self._residuals))

    def abundances(self, matrices: Floats, rng: np.random.Generator) -> np.ndarray:
        drawn = np.empty((len(matrices), *self._places.shape), np.float32)
        for each, inverse in zip(drawn, np.linalg.inv(matrices), strict=True):
            errors = np.einsum("nab,nb->na", self._roots, rng.standard_normal(self._places.shape))
            each[:] = close((self._places + self.multiples[2] * errors) @ inverse)
        return drawn

    def variances(self, matrices: Floats) -> Floats:
        """An abundance's mean variance (3 x k): from T, from the sources' variation, and from noise."""
        inverse = self.multiples[2] * np.linalg.inv(self.found.mean)
        own = ((inverse.T @ self._roots) ** 2).sum(2).mean(0)
        varying = np.minimum(np.diag(inverse.T @ self._by_variation @ inverse), own)
        some = self._places[:: 1 + len(self._places) // 500]
        return np.array([(some @ np.linalg.inv(matrices)).var(0).mean(0), varying, own - varying])


def corner_sweeps(
    found: Estimate, chains: int, warm_up: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Without end, each chain's T and log posterior. The chains start far apart, and tune for `warm_up`."""
    while found.plane.count == 1:
        yield np.ones((chains, 1, 1)), np.zeros(chains)
    posterior = CornerPosterior(found.plane, *fitted("draws", ["power"]))
    seen = found.matrices.reshape(-1, *found.mean.shape)
    starts = found.mean + 1.5 * (seen[rng.integers(len(seen), size=chains)] - found.mean)
    for positions, heights in posterior.chains(starts, rng).run(warm_up):
        yield aligned(posterior.matrices(positions), found.mean), heights


def corner_draws(found: Estimate, draws: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """At most `draws` of T, chain after chain."""
    visited = []
    for sweep, (matrices, _) in zip(
        range(_WARM_UP + _SWEEPS), corner_sweeps(found, _CHAINS, _WARM_UP, rng), strict=False
    ):
        progress(sweep / (_WARM_UP + _SWEEPS))
        visited.append(matrices)
    kept = np.linspace(_WARM_UP, len(visited) - 1, draws // _CHAINS).astype(int)
    return np.concatenate(np.array(visited)[kept].swapaxes(0, 1))
