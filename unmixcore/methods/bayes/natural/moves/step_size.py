"""The step of a Hamiltonian move, tuned in burn-in."""

import math
from dataclasses import dataclass

import numpy as np

_AIM = 0.8  # share of moves accepted
_LARGEST = 0.8  # in posterior standard deviations


@dataclass
class StepSize:
    """A move travels about `reach` posterior standard deviations, in at most `most_steps` steps."""

    reach: float
    most_steps: int
    size: float = 0.2
    _tuned: int = 0

    def draw(self, rng: np.random.Generator) -> tuple[float, int]:
        """A size and a number of steps. Both vary, so that no path keeps ending where it began."""
        size = self.size * (0.4 + 0.8 * rng.random())
        return size, min(math.ceil(self.reach * (0.5 + rng.random()) / size), self.most_steps)

    def accepts(self, gain: float, rng: np.random.Generator, tuning: bool) -> bool:
        """Judge a move that raised the log density, momentum included, by `gain`."""
        chance = math.exp(min(gain, 0.0)) if math.isfinite(gain) else 0.0
        if tuning:
            self._tuned += 1
            self.size = min(self.size * math.exp((chance - _AIM) * 2 / math.sqrt(self._tuned + 4)), _LARGEST)
        return rng.random() < chance
