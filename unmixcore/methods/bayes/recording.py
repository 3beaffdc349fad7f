"""What is kept of a chain: traces to watch, burn-in included, and draws to average."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from unmixcore.base.aliases import Bools, Ints
from unmixcore.measures.traces import LiveTraces

COUNT, LOG_POSTERIOR, NOISE = "Count", "Log posterior", "Noise (%)"
END_MEMBERS, ABUNDANCES = "end_members", "abundances"

MOST_TRACED_SAMPLES = 500
# Over all chains. The draws are copied once when the chains are joined.
TRACE_BYTES, DRAW_BYTES = 20e6, 160e6
_BLOCK = 10


@dataclass(frozen=True, eq=False)
class Draw:
    """A chain's state, with its end members in the order that all chains share. `noise` is in percent."""

    end_members: np.ndarray
    abundances: np.ndarray
    noise: float
    log_posterior: float

    @property
    def count(self) -> int:
        return len(self.end_members)


def traced_samples(samples: int) -> Ints:
    """The samples whose abundances have traces and R-hat: all, or an even spread of a large set."""
    return np.linspace(0, samples - 1, min(samples, MOST_TRACED_SAMPLES)).round().astype(np.intp)


class Tracer:
    """Feeds `live`. End members and abundances are in percent, padded to `width` end members with NaN.

    `occupied` marks, among all classes, those that the model has.
    """

    def __init__(self, live: LiveTraces, occupied: Bools, samples: int) -> None:
        self.live, self.occupied = live, occupied
        self.rows = traced_samples(samples)

    def begin(self, chains: int, width: int, burn_in: int) -> None:
        self.width, self.thin, self._burn_in = width, 1, burn_in
        self._waiting: list[list[dict[str, Any]]] = [[] for _ in range(chains)]
        self.live.begin(chains, 0, 0)

    def plan(self, sweeps: int) -> None:
        """Make room for so many sweeps in all. Only call it while the chains stand still."""
        step_bytes = 4 * len(self._waiting) * self.width * (len(self.occupied) + len(self.rows))
        self.thin *= math.ceil(sweeps * step_bytes / TRACE_BYTES / self.thin)
        self.live.replan(math.ceil(sweeps / self.thin), math.ceil(self._burn_in / self.thin), self.thin)

    def add(self, chain: int, draw: Draw) -> None:
        """Note a chain's state after a multiple of `thin` sweeps."""
        end_members = np.full((self.width, len(self.occupied)), np.nan, np.float32)
        end_members[: draw.count] = 0
        end_members[: draw.count, self.occupied] = 100 * draw.end_members
        abundances = np.full((len(self.rows), self.width), np.nan, np.float32)
        abundances[:, : draw.count] = 100 * draw.abundances[self.rows]
        numbers = {COUNT: draw.count, LOG_POSTERIOR: draw.log_posterior, NOISE: draw.noise}
        self._waiting[chain].append({**numbers, END_MEMBERS: end_members, ABUNDANCES: abundances})
        if len(self._waiting[chain]) == _BLOCK:
            self.flush(chain)

    def flush(self, chain: int) -> None:
        if waiting := self._waiting[chain]:
            self.live.extend(chain, {name: np.array([step[name] for step in waiting]) for name in waiting[0]})
            waiting.clear()


@dataclass
class Record:
    """One chain after burn-in: every count, and as many evenly spaced draws as both limits allow."""

    most_bytes: float
    most_draws: float = math.inf
    counts: list[int] = field(default_factory=list)
    draws: list[Draw] = field(default_factory=list)
    thin: int = 1
    _bytes: int = 0

    @property
    def wants_a_draw(self) -> bool:
        """Whether the next sweep is one to keep."""
        return len(self.counts) % self.thin == 0

    def add(self, count: int, draw: Draw | None) -> None:
        if draw is not None and self.wants_a_draw:
            curves, shares = draw.end_members.astype(np.float32), draw.abundances.astype(np.float32)
            self.draws.append(replace(draw, end_members=curves, abundances=shares))
            self._bytes += curves.nbytes + shares.nbytes
            if self._bytes > self.most_bytes or len(self.draws) > self.most_draws:
                self.draws, self.thin = self.draws[::2], 2 * self.thin
                self._bytes = sum(kept.end_members.nbytes + kept.abundances.nbytes for kept in self.draws)
        self.counts.append(count)

    def at(self, count: int) -> list[Draw]:
        return [draw for draw in self.draws if draw.count == count]
