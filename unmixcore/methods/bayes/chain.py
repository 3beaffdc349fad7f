"""One Markov chain (Yu 2015, table 1): jumps between counts if it may, and a sweep of all else."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from unmixcore.measures.matching import match
from unmixcore.methods.bayes.model import State
from unmixcore.methods.bayes.moves.birth_death import birth_or_death
from unmixcore.methods.bayes.moves.pilot_jump import PilotJump
from unmixcore.methods.bayes.recording import Record, Tracer
from unmixcore.methods.bayes.starts import Anchor
from unmixcore.methods.bayes.sweep import sweep
from unmixcore.numerics.chains import Task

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
        stretching: bool = True,
        jump: PilotJump | None = None,
    ) -> None:
        self.anchors, self.state, self.rng, self.stretching, self.jump = anchors, state, rng, stretching, jump
        self.models = {count: anchor.model for count, anchor in anchors.items()}
        self.tried: Counter[tuple[str, bool]] = Counter()
        self.accepted: Counter[tuple[str, bool]] = Counter()

    def run(
        self, number: int, burn_in: int, draws: int, record: Record, tracer: Tracer | None
    ) -> Task[Record]:
        """The first step of the trace is the start itself."""
        misfits = None
        for done in range(burn_in + draws):
            traced = tracer is not None and done % tracer.thin == 0
            if traced or done >= burn_in:
                log_posterior = self.models[self.state.count].log_posterior(self.state, misfits)
                reference = self.anchors[self.state.count].state.sources
                labelled = self.state.relabelled(match(reference, self.state.sources)[0])
                if tracer is not None and traced:
                    tracer.add(number, done, labelled, log_posterior)
                if done >= burn_in:
                    record.add(labelled, log_posterior)
            if self.jump is not None and done % self.jump.interval == 0:
                for _ in range(1 if done else _OPENING_JUMPS):
                    self._try_jumps(self.jump, done >= burn_in)
            misfits = sweep(self.models[self.state.count], self.state, self.rng, self.stretching)
            yield
        return record

    def _try_jumps(self, jump: PilotJump, burnt_in: bool) -> None:
        count = jump.choose_count(self.rng)
        if count != self.state.count:
            self._move_to(jump.attempt(self.state, count, self.rng), (PILOT_JUMP, burnt_in))
        self._move_to(birth_or_death(self.models, self.state, self.rng), (BIRTH_DEATH, burnt_in))

    def _move_to(self, state: State, kind: tuple[str, bool]) -> None:
        self.tried[kind] += 1
        self.accepted[kind] += state is not self.state
        self.state = state
