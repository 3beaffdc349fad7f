"""Several chains on one problem, advanced together a block at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.pigments.bayes import warm_up
from unmixcore.pigments.bayes.chain import Chain
from unmixcore.pigments.bayes.model import Model
from unmixcore.pigments.whiten.problem import Problem, Solution


@dataclass(frozen=True, eq=False)
class Block:
    """One chain's next steps; each array has them along its first axis."""

    log_likelihood: Floats
    ratios: Floats  # the free ones
    alphas: Floats
    biomass: Floats


class Sampler:
    """`pause` is called often during long work, and may raise to end it. A step is `thin` sweeps."""

    def __init__(
        self,
        problem: Problem,
        fit: Solution,
        chains: int,
        thin: int,
        learn_alphas: bool,
        rng: np.random.Generator,
        pause: Callable[[], None],
    ) -> None:
        self._model, self._thin, self._pause = Model(problem, fit), thin, pause
        self._chains: list[Chain] = []
        with np.errstate(all="ignore"):
            self._proposal, found = warm_up.pilot(self._model, fit, rng, learn_alphas, pause)
            for own in rng.spawn(chains):
                # Starts twice as scattered as the posterior, so that R-hat has something to detect.
                position = found.position + self._proposal.axes @ own.normal(0, 2, len(found.position))
                offsets = found.offsets + own.normal(0, 2, found.offsets.shape)
                state = self._model.state(position, offsets, found.alphas)
                start = state if np.isfinite(state.log_density) else found
                self._chains.append(Chain(self._model, start, own, learn_alphas))
        self.forget()

    def advance(self, number: int, steps: int) -> Block:
        """Run one chain on. Different chains may run in different threads."""
        chain, states = self._chains[number], []
        with np.errstate(all="ignore"):  # a wild proposal overflows, and is refused
            for _ in range(steps):
                for _ in range(self._thin):
                    chain.sweep(self._proposal)
                    if chain.tuning:
                        self._seen[number].add(chain.state)
                states.append(chain.state)
        return Block(
            np.array([self._model.log_likelihood(state) for state in states]),
            np.array([state.ratios[self._model.problem.free] for state in states]),
            np.array([state.alphas for state in states]),
            np.array([state.biomass for state in states]),
        )

    def forget(self) -> None:
        """Learn nothing from the steps so far."""
        self._seen = [warm_up.Moments(chain.state.offsets.shape) for chain in self._chains]

    def adapt(self, last: bool) -> None:
        """Fit the proposal to the steps since the last call. After the `last`, nothing is tuned again."""
        with np.errstate(all="ignore"):
            self._proposal = warm_up.refined(self._proposal, self._chains[0], self._seen, self._pause)
        self.forget()
        if last:
            for chain in self._chains:
                chain.end_tuning()
