"""Hamiltonian Monte Carlo (Neal 2011), for several chains at once."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from unmixcore.base.aliases import Floats

LogDensity = Callable[[Floats], tuple[Floats, Floats]]
"""Takes chains x dimensions, and returns each chain's log density and its gradient."""

_LEAPS = 5
_ACCEPTANCE = 0.7
_FIRST_STEP, _LONGEST_STEP = 0.4, 1.2  # in standard deviations
_CHAINS_FOR_CURVATURE = 3
_SPACING = 9  # sweeps between measurements, in the first half of a long warm-up
_STUCK = 3.0  # standard deviations of the log density, below that of the second highest of several chains


class Hamiltonian:
    """Chains at `positions`. No direction of the density is expected to be wider than `widest`."""

    def __init__(
        self, density: LogDensity, positions: Floats, widest: float, rng: np.random.Generator
    ) -> None:
        self._density, self._widest, self._rng = density, widest, rng
        self.positions = positions
        self.heights, self._gradients = density(positions)
        self._steps = np.full(len(positions), _FIRST_STEP)
        self._scale = 0.05 * widest * np.eye(positions.shape[1])

    def run(self, warm_up: int) -> Iterator[tuple[Floats, Floats]]:
        """Without end, the positions and their log densities. The first `warm_up` tune, and are no draws."""
        curvatures = []
        for sweep in count():
            yield self.positions, self.heights
            if sweep == warm_up // 2:
                self._regroup()
            if sweep == 0 or (sweep <= warm_up // 2 and (warm_up // 2 - sweep) % _SPACING == 0):
                curvatures.append(self._curvature())
                self._set_scale(np.mean(curvatures[(len(curvatures) + 1) // 3 :], axis=0))
            if sweep == warm_up:
                self._steps = np.full_like(self._steps, np.median(self._steps))
            self._sweep(tune=sweep < warm_up)

    def _regroup(self) -> None:
        """Move each chain that is stuck far below the others to the place of a better one."""
        order, size = np.argsort(-self.heights), self.positions.shape[1]
        stuck = self.heights < self.heights[order[int(len(order) > 2)]] - _STUCK * np.sqrt(size / 2)
        chosen = np.where(stuck, order[np.arange(len(order)) % (~stuck).sum()], np.arange(len(order)))
        self.positions, self.heights, self._gradients, self._steps = (
            each[chosen] for each in (self.positions, self.heights, self._gradients, self._steps)
        )

    def _curvature(self) -> Floats:
        """The density's mean curvature at some chains, the lowest left out."""
        size = self.positions.shape[1]
        ranks = np.arange(_CHAINS_FOR_CURVATURE) * len(self.heights) // (_CHAINS_FOR_CURVATURE + 1)
        chosen = np.argsort(-self.heights)[ranks]
        # Differences across half a standard deviation feel a wall that the curvature at a point would miss.
        nudges = np.vstack([self._scale, -self._scale]) / 2
        gradients = self._density((self.positions[chosen, None] + nudges).reshape(-1, size))[1]
        ahead, behind = gradients.reshape(len(chosen), 2, size, size).mean(0)
        return np.linalg.solve(self._scale, behind - ahead)

    def _set_scale(self, curvature: Floats) -> None:
        """The mass matrix is the curvature, averaged over all but the first third of its measurements."""
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        self._scale = (vectors / np.sqrt(np.abs(values) + self._widest**-2)).T

    def _sweep(self, tune: bool) -> None:
        """One trajectory of every chain. With `tune`, the step sizes adapt."""
        rng, scale, positions, gradients = self._rng, self._scale, self.positions, self._gradients
        steps = (self._steps * rng.uniform(0.5, 1.5, len(positions)))[:, None]
        momenta = rng.standard_normal(positions.shape)
        start = self.heights - (momenta**2).sum(1) / 2
        for leap in range(_LEAPS):
            momenta = momenta + (steps if leap else steps / 2) * (gradients @ scale.T)
            positions = positions + steps * (momenta @ scale)
            heights, gradients = self._density(positions)
        momenta += steps / 2 * (gradients @ scale.T)
        chance = np.exp(np.minimum(heights - (momenta**2).sum(1) / 2 - start, 0))
        accepted = rng.random(len(chance)) < chance
        self.positions = np.where(accepted[:, None], positions, self.positions)
        self._gradients = np.where(accepted[:, None], gradients, self._gradients)
        self.heights = np.where(accepted, heights, self.heights)
        if tune:
            self._steps = np.minimum(self._steps * np.exp(0.7 * (chance - _ACCEPTANCE)), _LONGEST_STEP)
