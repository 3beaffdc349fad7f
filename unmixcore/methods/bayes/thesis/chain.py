"""One Markov chain (Yu 2015, table 1): jumps between counts if it may, and a sweep of all else."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.measures.matching import match
from unmixcore.methods.bayes.recording import Draw
from unmixcore.methods.bayes.thesis.model import State
from unmixcore.methods.bayes.thesis.moves.birth_death import birth_or_death
from unmixcore.methods.bayes.thesis.moves.pilot_jump import PilotJump
from unmixcore.methods.bayes.thesis.starts import Anchor
from unmixcore.methods.bayes.thesis.sweep import sweep

PILOT_JUMP, BIRTH_DEATH = "Jump to a pilot", "Birth or death"
# A chain that settles at a surplus count drifts from its pilot, and then the way back is rarely proposed.
_OPENING_JUMPS = 12


class Chain:
    """`anchors` has an entry for each count that the chain may visit; `jump` is None if that is one.

    `tried` and `accepted` count jumps by (move, whether burn-in was over).
    """

    def __init__(
        self,
        anchors: Mapping[int, Anchor],
        state: State,
        rng: np.random.Generator,
        burn_in: int,
        stretching: bool = True,
        jump: PilotJump | None = None,
    ) -> None:
        self.anchors, self.state, self.rng, self.stretching, self.jump = anchors, state, rng, stretching, jump
        self.models = {count: anchor.model for count, anchor in anchors.items()}
        self.burn_in, self._swept = burn_in, 0
        self._misfits: Floats | None = None
        self.tried: Counter[tuple[str, bool]] = Counter()
        self.accepted: Counter[tuple[str, bool]] = Counter()

    @property
    def count(self) -> int:
        return self.state.count

    def sweep(self) -> None:
        if self.jump is not None and self._swept % self.jump.interval == 0:
            for _ in range(1 if self._swept else _OPENING_JUMPS):
                self._try_jumps(self.jump, self._swept >= self.burn_in)
        self._misfits = sweep(self.models[self.count], self.state, self.rng, self.stretching)
        self._swept += 1

    def draw(self) -> Draw:
        state, reference = self.state, self.anchors[self.count].state.end_members
        labelled = state.relabelled(match(reference, state.end_members)[0])
        log_posterior = self.models[self.count].log_posterior(state, self._misfits)
        return Draw(labelled.end_members, labelled.abundances, noise_percent(state), log_posterior)

    def _try_jumps(self, jump: PilotJump, burnt_in: bool) -> None:
        count = jump.choose_count(self.rng)
        if count != self.state.count:
            self._move_to(jump.attempt(self.state, count, self.rng), (PILOT_JUMP, burnt_in))
        self._move_to(birth_or_death(self.models, self.state, self.rng), (BIRTH_DEATH, burnt_in))

    def _move_to(self, state: State, kind: tuple[str, bool]) -> None:
        self.tried[kind] += 1
        self.accepted[kind] += state is not self.state
        self.state = state


def noise_percent(state: State) -> float:
    """Standard deviation of the error in one class of a sample of mean weight."""
    return 100 * float(np.sqrt(state.noise.variance / state.weights.mean()))
