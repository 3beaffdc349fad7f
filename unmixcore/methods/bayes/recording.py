"""What is kept of a chain: traces to watch, burn-in included, and draws to average."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from unmixcore.aliases import Bools, Floats, Ints
from unmixcore.measures.traces import LiveTraces
from unmixcore.methods.bayes.model import State

COUNT, LOG_POSTERIOR, NOISE = "Count", "Log posterior", "Noise (%)"
END_MEMBERS, ABUNDANCES = "end_members", "abundances"

MOST_TRACED_SAMPLES = 500
# Over all chains. The draws are copied once when the chains are joined.
TRACE_BYTES, DRAW_BYTES = 20e6, 160e6
_BLOCK = 10


def traced_samples(samples: int) -> Ints:
    """The samples whose abundances have traces and R-hat: all, or an even spread of a large set."""
    return np.linspace(0, samples - 1, min(samples, MOST_TRACED_SAMPLES)).round().astype(np.intp)


def noise_percent(state: State) -> float:
    """Standard deviation of the error in one class of a sample of mean weight."""
    return 100 * math.sqrt(state.noise.variance / state.weights.mean())


class Tracer:
    """Feeds `live`. End members and abundances are in percent, padded to `width` end members with NaN.

    `occupied` marks, among all classes, those that the model has.
    """

    def __init__(self, live: LiveTraces, occupied: Bools, samples: int, width: int) -> None:
        self.live, self.occupied, self.width = live, occupied, width
        self.rows = traced_samples(samples)

    def begin(self, chains: int, burn_in: int, draws: int) -> None:
        step_bytes = 4 * chains * self.width * (len(self.occupied) + len(self.rows))
        self.thin = math.ceil((burn_in + draws) * step_bytes / TRACE_BYTES)
        self.steps = math.ceil((burn_in + draws) / self.thin)
        self._waiting: list[list[dict[str, Any]]] = [[] for _ in range(chains)]
        self.live.begin(chains, self.steps, math.ceil(burn_in / self.thin), self.thin)

    def add(self, chain: int, done: int, state: State, log_posterior: float) -> None:
        """Note a chain's state after `done` sweeps, a multiple of `thin`."""
        sources = np.full((self.width, len(self.occupied)), np.nan, np.float32)
        sources[: state.count] = 0
        sources[: state.count, self.occupied] = 100 * state.sources
        fractions = np.full((len(self.rows), self.width), np.nan, np.float32)
        fractions[:, : state.count] = 100 * state.fractions[self.rows]
        waiting = self._waiting[chain]
        numbers = {COUNT: state.count, LOG_POSTERIOR: log_posterior, NOISE: noise_percent(state)}
        waiting.append({**numbers, END_MEMBERS: sources, ABUNDANCES: fractions})
        if len(waiting) == _BLOCK or done // self.thin == self.steps - 1:
            self.live.extend(chain, {name: np.array([step[name] for step in waiting]) for name in waiting[0]})
            waiting.clear()


@dataclass(frozen=True, eq=False)
class Draw:
    sources: np.ndarray
    fractions: np.ndarray
    noise: float
    log_posterior: float


@dataclass
class Record:
    """One chain after burn-in: every count, and as many evenly spaced draws as fit in `most_bytes`."""

    most_bytes: float
    counts: list[int] = field(default_factory=list)
    draws: list[Draw] = field(default_factory=list)
    summed_weights: Floats = field(default_factory=lambda: np.zeros(1))
    thin: int = 1
    _bytes: int = 0

    def add(self, state: State, log_posterior: float) -> None:
        if len(self.counts) % self.thin == 0:
            sources, fractions = state.sources.astype(np.float32), state.fractions.astype(np.float32)
            self.draws.append(Draw(sources, fractions, noise_percent(state), log_posterior))
            self._bytes += sources.nbytes + fractions.nbytes
            if self._bytes > self.most_bytes:
                self.draws, self.thin = self.draws[::2], 2 * self.thin
                self._bytes = sum(draw.sources.nbytes + draw.fractions.nbytes for draw in self.draws)
        self.counts.append(state.count)
        self.summed_weights = self.summed_weights + state.weights

    def at(self, count: int) -> list[Draw]:
        return [draw for draw in self.draws if len(draw.sources) == count]
