"""Jump to any other count, with every parameter proposed afresh from a pilot fit at that count.

This is Green's (1995) reversible jump with independent proposals. The Jacobian is 1, and the
acceptance ratio is that of the two states' weights (posterior over proposal density), times the
odds of choosing each count.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import softmax

from unmixcore.methods.bayes.thesis.count.pilot import Pilot
from unmixcore.methods.bayes.thesis.model import State

_CLOSE = 20.0  # in log evidence


class PilotJump:
    """Half of the choices of a count follow the pilots' evidence, and half are uniform.

    `interval` is the number of sweeps between attempts: they are costly, and futile unless counts are close.
    """

    def __init__(self, pilots: Mapping[int, Pilot]) -> None:
        self.pilots = pilots
        evidence = np.array([pilot.log_evidence for pilot in pilots.values()])
        self.interval = 1 if (evidence > evidence.max() - _CLOSE).sum() > 1 else 10
        likely = softmax(evidence)
        self.odds = dict(zip(pilots, (likely + 1 / len(pilots)) / 2, strict=True))

    def choose_count(self, rng: np.random.Generator) -> int:
        return int(rng.choice(list(self.odds), p=list(self.odds.values())))

    def attempt(self, state: State, count: int, rng: np.random.Generator) -> State:
        """The next state: `state` itself if the jump is refused."""
        proposal, new = self.pilots[count].approximation.propose(rng)
        old = self.pilots[state.count].approximation.log_weight(state)
        if -rng.standard_exponential() < new - old + np.log(self.odds[state.count] / self.odds[count]):
            return proposal.relabelled(rng.permutation(count))  # the proposal stands for every order
        return state
